// What a file is taken for. The first row of kFormats whose test holds reads it. Failing that, the first row
// of kLookalikes whose test holds refuses it. Only what passes both tables is an edge list.
#include "formats/detection.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "amphib/error.hpp"
#include "formats/list_title.hpp"
#include "formats/lookalikes.hpp"
#include "formats/readers.hpp"
#include "text/words.hpp"

namespace amphib {
namespace {

using enum Format::Layers;

constexpr Format kEdges{"edges", nullptr, read_edge_list, both};

// clang-format off
constexpr std::array kFormats{
    kEdges,
    // These say what they are.
    Format{"mtx",         is_matrix_market,  read_matrix_market,  both},
    Format{"gexf",        is_gexf,           read_gexf,           both},
    Format{"graphml",     is_graphml,        read_graphml,        both},
    Format{"json",        is_json,           read_json,           both},
    Format{"pajek",       is_pajek,          read_pajek,          both},
    Format{"gml",         is_gml,            read_gml,            both},
    Format{"dot",         is_graphviz,       read_graphviz,       both},
    Format{"dl",          is_ucinet,         read_ucinet,         both},
    Format{"gdf",         is_gdf,            read_gdf,            both},
    Format{"leda",        is_leda,           read_leda,           both},
    Format{"dimacs",      is_dimacs,         read_dimacs,         graph},
    // These are known by their shape or their name, so the reading is announced.
    Format{"communities", is_communities,    read_communities,    links},
    Format{"multiline",   is_multiline_list, read_multiline_list, both, "NetworkX's multiline adjacency list"},
    Format{"tgf",         is_tgf,            read_tgf,            both, "TGF: nodes, a line '#', then edges"},
    Format{"lgl",         is_lgl,            read_lgl,            both, "LGL: '# node', then its neighbours"},
    Format{"netinf",      is_netinf,         read_netinf,         graph, "NetInf: nodes, an empty line, then arcs"},
    Format{"matrix",      is_matrix,         read_matrix,         both, "a matrix"},
    Format{"metis",       is_metis,          read_metis,          graph},
    Format{"sif",         is_sif,            read_sif,            both, "SIF: a source, a relation, then targets"},
    Format{"adjacency",   is_adjacency_list, read_adjacency_list, both, "adjacency lists: an id, then those it reaches"},
};
// clang-format on

struct Lookalike {
  bool (*recognises)(const Evidence&);
  std::string_view advice;
};

constexpr std::array kLookalikes{
    Lookalike{is_graph6,
              "is in graph6 or sparse6. Convert it, with read_sparse6 for the latter: python3 -c \"import "
              "networkx as n; "
              "n.write_gml(n.read_graph6('{file}'), 'graph.gml')\""},
    Lookalike{is_harwell_boeing,
              "is a Harwell-Boeing matrix. Convert it: python3 -c \"import scipy.io as s; "
              "s.mmwrite('graph.mtx', s.hb_read('{file}'))\""},
    Lookalike{is_drawing, "is LaTeX or a drawing in text. Export the network itself, as CSV or GraphML"},
    Lookalike{is_python_text,
              "holds Python's tuples, lists or dictionaries as they print. Save them with json.dump, or "
              "write one pair "
              "on each line without brackets"},
    Lookalike{
        is_table_of_nodes,
        "looks like a table of nodes: each row has an id of its own, and no other node beside it. Give the "
        "file of "
        "edges as {graph}, and this one as {names}. If arcs follow below an empty line, add {format} "
        "netinf; if these rows are arcs, add {format} edges"},
    Lookalike{is_broken_matrix,
              "looks like a matrix, but holds more than labels and numbers. Keep one row of labels above, "
              "one column of them at the left, and a number or nothing in each cell"},
    Lookalike{is_square_of_numbers,
              "is a square of numbers. Say what it is with {format}: matrix, or edges (the first columns "
              "alone count)"},
    Lookalike{may_be_id_lists,
              "has rows that may be lists of ids rather than pairs; see line {line}. Say what it is with "
              "{format}: {lists}, "
              "adjacency (an "
              "id, then those it reaches), or edges (the first columns alone count; put ids with spaces in "
              "quotes)"},
};

bool serves(const Format& format, const LayerSink& sink) {
  return format.layers == both || format.layers == (sink.is_graph() ? graph : links);
}

/// The first line with more than two fields.
std::size_t first_wide_line(const Evidence& file) {
  const auto is_wide = [](const std::string& line) {
    return !is_comment(line) && std::ranges::count_if(line, [](char byte) {
                                  return contains(" \t,;", {&byte, 1});
                                }) > 1;
  };
  return std::ranges::find_if(file.lines, is_wide) - file.lines.begin() + 1;
}

}  // namespace

const Format& format_named(std::string_view name, const LayerSink& sink) {
  const std::string wanted = lowercase(name) == "konect" ? "edges" : lowercase(name);
  std::string choices;
  for (const Format& format : kFormats) {
    if (!serves(format, sink)) continue;
    if (format.name == wanted) return format;
    choices += fmt::format("{}{}", choices.empty() ? "" : ", ", format.name);
  }
  throw InputError(fmt::format("{} must be one of {}, not {}", sink.format_option(), choices, excerpt(name)));
}

const Format& detect_format(LineReader& lines, const LayerSink& sink) {
  const Evidence file(lines, sink);
  // The tests for lists of ids look under a title. Tables and matrices find their own.
  std::optional<Evidence> under_title;
  if (LineReader preview = lines.preview(); !file.json && skip_list_title(preview, sink))
    under_title.emplace(preview, sink).whole &= file.whole;
  const auto holds = [&](bool (*test)(const Evidence&)) {
    return test(file) ||
           (under_title && (test == is_adjacency_list || test == may_be_id_lists) && test(*under_title));
  };
  for (const Format& format : kFormats) {
    if (format.recognises == nullptr || !serves(format, sink) || !holds(format.recognises)) continue;
    if (!format.description.empty())
      lines.notice(
          fmt::format("read as {}; {} chooses another format", format.description, sink.format_option()));
    return format;
  }
  for (const auto& [recognises, advice] : kLookalikes) {
    if (!holds(recognises)) continue;
    const char* lists = sink.is_graph() ? "metis" : "communities (the users of one provider on each line)";
    throw InputError(lines.name() + ' ' +
                     fmt::format(fmt::runtime(advice), fmt::arg("file", lines.name()),
                                 fmt::arg("format", sink.format_option()), fmt::arg("lists", lists),
                                 fmt::arg("graph", Option::graph), fmt::arg("names", Option::user_names),
                                 fmt::arg("line", first_wide_line(file))));
  }
  return kEdges;
}

}  // namespace amphib
