// The formats of a layer's file. To add one, declare its test and its reader here, and give it a row in
// detection.cpp.
#pragma once

#include "formats/layer_sink.hpp"
#include "text/table.hpp"

namespace amphib {

/// By which a format is told.
constexpr std::size_t kMostLines = 1000;

/// The start of a file in the forms that the tests of formats look at. Gathering it moves nothing.
struct Evidence {
  Evidence(LineReader& file, const LayerSink& layer);

  /// Whether a part of the file's name between dots, other than the first, is one of `parts`.
  bool is_named(std::initializer_list<std::string_view> parts) const;
  /// Tests `squeezed`.
  bool starts_with(std::initializer_list<std::string_view> marks) const;

  const LayerSink& sink;
  std::string name;
  bool whole = false;  ///< nothing follows these lines
  bool json = false;
  std::vector<std::string> lines;  ///< trimmed, with the comments and the empty ones
  std::string squeezed;            ///< the first that are not comments, in lower case, with no white space
  TableLayout table;               ///< what the table reader would make of them
  std::vector<TextRow> rows;       ///< split as it would, with any title and header
  std::vector<TextRow> lists;      ///< split by `list_delimiter`, without them
};

using FormatTest = bool(const Evidence& file);
/// Reads a whole file into the sink, or throws InputError.
using FormatReader = void(LineReader& lines, LayerSink& sink);

FormatTest is_matrix_market, is_xml_graph, is_pajek, is_gml, is_graphviz, is_ucinet, is_gdf, is_leda,
    is_dimacs, is_multiline_list, is_tgf, is_lgl, is_netinf, is_matrix, is_metis, is_sif, is_adjacency_list;
/// The shape of an adjacency list, where it may be something else.
FormatTest may_be_id_lists;
FormatReader read_edge_list, read_matrix_market, read_xml_graph, read_json, read_pajek, read_gml,
    read_graphviz, read_ucinet, read_gdf, read_leda, read_dimacs, read_communities, read_multiline_list,
    read_tgf, read_lgl, read_netinf, read_matrix, read_metis, read_sif, read_adjacency_list;

struct Format {
  enum Trait : unsigned { graph = 1, links = 2, both = 3, states_direction = 4, labels_are_ids = 8 };

  std::string_view name;
  FormatTest* recognises;
  FormatReader* read;
  unsigned traits;
  std::string_view description;  ///< for the notice that it was detected, if there is to be one
};

/// The format that the user named, or null for none. Throws InputError, listing the choices, if the layer has
/// no such format.
const Format* format_named(std::string_view name, const LayerSink& sink);

/// Goes by the first lines, and by the file's name only where they leave a doubt. Throws InputError, with
/// a cure, for a shape that is not read or that could be several things.
const Format& detect_format(LineReader& lines, const LayerSink& sink);

/// Reads the file in the format that was named, or else in the one that it has.
void read_format(const Format* named, LineReader& lines, LayerSink& sink);

/// The delimiter of lines that hold any number of ids, so that most may have none.
char list_delimiter(LineReader preview);
/// Moves past the title above such lines, with a notice, if there is one.
bool skip_list_title(LineReader& lines, const LayerSink& sink);

}  // namespace amphib
