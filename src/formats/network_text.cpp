#include "formats/network_text.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "amphib/error.hpp"
#include "builder/probability_rule.hpp"
#include "formats/detection.hpp"
#include "formats/node_labels.hpp"
#include "formats/readers.hpp"
#include "formats/shared_reading.hpp"
#include "options/option.hpp"
#include "text/lists.hpp"
#include "text/roles.hpp"
#include "text/words.hpp"

namespace amphib {
namespace {

void read_layer(LineReader lines, const Format* format, LayerSink& sink, const Notify& notify) {
  const bool ends_were_chosen = sink.columns.size() >= 2;
  sink.rows.restart(lines.name());
  sink.format_was_named = format != nullptr;
  if (format == nullptr) format = &detect_format(lines, sink);
  if (format->read != read_edge_list && format->read != read_json) check_choice_of_ends(format->name, sink);
  format->read(std::move(lines), sink);
  if (sink.sharing != nullptr) sink.sharing->close(sink);
  if (sink.rows.empty() && (sink.nodes.empty() || !sink.is_graph())) {
    throw InputError(fmt::format("{} has no rows{}; check that it is the right file", sink.rows.origin(),
                                 sink.zero_rows > 0 ? " but those of value 0" : ""));
  }
  if (sink.zero_rows > 0)
    notify(fmt::format("{}: left out the rows of value 0, which pass nothing on ({} in all)",
                       sink.rows.origin(), sink.zero_rows));
  if (ends_were_chosen) sink.rows.orientation_is_stated = true;
}

void check_paths(const NetworkFiles& files) {
  if (files.graph.empty())
    throw InputError(fmt::format("no graph was given; name its file with {}", Option::graph));
  if (files.links.empty() && !files.provider_names.empty()) {
    throw InputError(fmt::format("there are names for providers but no providers; name their file with {}",
                                 Option::links));
  }
  const auto paths = {files.graph, files.links, files.user_names, files.provider_names};
  if (std::count(paths.begin(), paths.end(), "-") > 1) {
    throw InputError("only one file can come from standard input; use named pipes (mkfifo) for the others");
  }
}

}  // namespace

NameList read_names(LineReader lines, const std::function<void(std::uint64_t)>& claim) {
  const Declaration roles{
      {{"id", "id ids uid | user provider node vertex artist item group"},
       {"name", "name displayname fullname | label | title", "user provider screen", Role::anything}}};
  TableReader table(std::move(lines), roles.hints());
  // Without a header, a name may have any number of words.
  const Binding bound = table.header().empty() ? Binding{{0, 1}} : bind_columns(table, roles);
  const std::size_t id = bound[0];
  const std::size_t name = bound[1];
  const bool takes_rest =
      table.layout().delimiter == kBlanks && name > id && name + 1 >= table.header().size();

  NameList names;
  std::uint64_t text_bytes = 0;
  while (table.next()) {
    // The list is there twice while it grows, and the names are while their table does.
    constexpr std::size_t kRowsPerClaim = 256;
    if (names.size() % kRowsPerClaim == 0) claim(2 * names.size() * sizeof(names[0]) + 3 * text_bytes);
    text_bytes += table.lines().line().size();
    names.emplace_back(table.id(id), table[name]);
    for (std::size_t column = name + 1; takes_rest && column < table.size(); ++column) {
      names.back().second.append(" ").append(table[column]);
    }
  }
  if (names.empty())
    throw InputError(table.name() + " has no rows of an id and a name; check that it is the right file");
  return names;
}

namespace {

void read_files(NetworkDraft& draft, const NetworkFiles& files, const NetworkRules& rules, int threads,
                SharedReading* sharing, const TextOptions& text, const OpenBytes& open) {
  const Notify& notify = text.notify;
  // Mistakes in the options show before any file is read, which may take minutes.
  check_paths(files);
  LayerSink graph{draft.arcs,
                  draft.users,
                  draft.users,
                  split_list(files.graph_columns, ','),
                  ProbabilityRule::for_arcs(rules.arc_probability).reads_values(),
                  rules.reverse,
                  threads};
  LayerSink links{draft.links,
                  draft.providers,
                  draft.users,
                  split_list(files.link_columns, ','),
                  ProbabilityRule::for_links(rules.link_probability).reads_values(),
                  false,
                  threads};
  graph.guesses_rule = rules.arc_probability.empty();
  links.guesses_rule = rules.link_probability.empty();
  for (LayerSink* sink : {&graph, &links}) {
    sink->allows_truncation = rules.allow_truncated;
    if (sharing != nullptr) sharing->equip(*sink);
  }
  check_rules(rules);
  const auto chosen = [](const std::string& name, const LayerSink& sink) {
    return name.empty() || name == "auto" ? nullptr : &format_named(name, sink);
  };
  const Format* graph_format = chosen(files.graph_format, graph);
  const Format* link_format = chosen(files.link_format, links);
  const auto lines_of = [&](const std::string& path, std::string_view part) {
    return LineReader(open(path), text, part);
  };

  read_layer(lines_of(files.graph, "edges"), graph_format, graph, notify);
  if (rules.directed && draft.arcs.has_undirected_rows()) {
    notify(fmt::format(
        "{} says that rows are undirected, so they were read so; {} is for rows that state no direction",
        draft.arcs.origin(), Setting{Option::directed, true}));
  }
  if (!files.links.empty()) {
    read_layer(lines_of(files.links, "links"), link_format, links, notify);
    settle_labels(links, nullptr, notify);
    draft.users.declared.insert(draft.users.declared.end(), links.nodes.begin(), links.nodes.end());
  }
  settle_labels(graph, &draft.links, notify);
  graph.nodes.insert(graph.nodes.end(), draft.users.declared.begin(), draft.users.declared.end());
  draft.users.claim_declared(graph.nodes.size() * sizeof(IdKey));
  draft.users.declared = std::move(graph.nodes);

  const auto add_names = [&](const std::string& path, std::string_view part, DraftIds& ids) {
    if (path.empty()) return;
    NameList names = read_names(lines_of(path, part), ids.claim_names);
    names.insert(names.begin(), std::move_iterator(ids.names.begin()), std::move_iterator(ids.names.end()));
    ids.names = std::move(names);
  };
  add_names(files.user_names, "nodes", draft.users);
  add_names(files.provider_names, "providers", draft.providers);
}

}  // namespace

NetworkDraft read_draft(const NetworkFiles& files, const NetworkRules& rules, int threads,
                        const TextOptions& text, const OpenBytes& open) {
  NetworkDraft draft;
  read_files(draft, files, rules, threads, nullptr, text, open);
  return draft;
}

void read_into(NetworkDraft& draft, const NetworkFiles& files, const NetworkRules& rules,
               SharedReading& sharing, const TextOptions& text) {
  read_files(draft, files, rules, 1, &sharing, text, open_bytes);
}

}  // namespace amphib
