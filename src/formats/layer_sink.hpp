#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "builder/draft.hpp"
#include "options/option.hpp"
#include "text/line_reader.hpp"

namespace amphib {

class SharedReading;

/// Where the reader of a format puts the rows of one layer, and what the user said about them.
struct LayerSink {
  RowList& rows;
  DraftIds& from;  ///< the users for a graph, the providers for links
  DraftIds& to;
  std::vector<std::string> columns;  ///< the user's choice, if any
  bool wants_values = true;          ///< otherwise a value matters only if it is 0
  bool reversed = false;             ///< rows are said to mean "u follows v"
  int threads = 1;
  std::vector<IdKey> nodes;                 ///< the users that the file lists, with rows or without
  NameList labels;                          ///< of the nodes, in formats that have them; see node_labels.hpp
  bool labels_are_ids = false;              ///< by the custom of the format
  bool guesses_rule = false;                ///< the user named no rule for the probabilities
  bool format_was_named = false;            ///< by the user, so nothing is guessed from the cells
  SharedReading* sharing = nullptr;         ///< set if other ranks may read parts of the file
  std::size_t most_block_bytes = SIZE_MAX;  ///< of text that is parsed at once
  bool allows_truncation = false;
  std::uint64_t zero_rows = 0;  ///< that were left out

  bool is_graph() const { return &from == &to; }
  Option columns_option() const { return is_graph() ? Option::graph_columns : Option::link_columns; }
  Option format_option() const { return is_graph() ? Option::graph_format : Option::link_format; }
  /// Whether the user chose "2,1" for a format that has two ends but no columns.
  bool ends_are_swapped() const {
    return columns.size() >= 2 && (columns[0] == "2" || columns[0] == "target");
  }
  /// Whether the user chose no columns, or only the order of the two ends.
  bool chooses_ends_only() const;

  /// Checks the two ids, which come in the file's order, and adds their row.
  void add(std::string_view first, std::string_view second, std::optional<double> value,
           const LineReader& lines, std::uint64_t line, bool undirected = false);
  /// The same for keys. A row of value 0 passes no influence, so a rule that ignores values gets only its
  /// ids.
  void add(KeyPair pair, std::optional<double> value, std::uint64_t line, bool undirected = false);
  /// A node of a graph is a user even if it has no arc.
  void add_node(std::string_view id, std::string_view label, const LineReader& lines, std::uint64_t line);
  /// The same for the `count` nodes that the header at `line` states. Call it after the rows, which
  /// must make the count credible.
  void add_numbered_nodes(std::uint64_t count, const LineReader& lines, std::uint64_t line, IdKey first = 1);

  /// For a file with fewer rows than it states. Throws InputError with this `finding`, unless that is
  /// allowed.
  void note_truncation(const LineReader& lines, std::uint64_t line, std::string_view finding) const;

  /// An attribute's text as a value. It must be a number if values are wanted.
  std::optional<double> value_in(std::string_view text, const LineReader& lines, std::uint64_t line) const;
  /// How well an attribute's name fits the values: 0 if not at all. The reader takes the best.
  int value_rank(std::string_view name) const;
};

/// Picks an edge's value among its attributes. The texts must outlive it.
class BestValue {
 public:
  explicit BestValue(LayerSink& sink) : sink_(sink) {}
  void offer(std::string_view name, std::string_view text);
  std::optional<double> number(const LineReader& lines, std::uint64_t line) const;

 private:
  LayerSink& sink_;
  int rank_ = 0;
  std::string_view text_;
};

/// NetworkX writes an edge's attributes as {'weight': 0.5, 'colour': 'red'}.
std::optional<double> value_in_attributes(std::string_view text, const LineReader& lines, LayerSink& sink);

/// Throws InputError unless the user's choice of columns makes sense in a `format` that is not a table.
void check_choice_of_ends(std::string_view format, const LayerSink& sink);

// Each of these reads a word of the current line, and throws InputError if it is something else.
std::uint64_t stated_nodes(std::string_view word, const LineReader& lines);
/// One of the `nodes` numbers from `first`.
std::uint64_t node_number(std::string_view word, std::uint64_t nodes, const LineReader& lines,
                          IdKey first = 1);
double edge_value(std::string_view word, const LineReader& lines, std::uint64_t line);

}  // namespace amphib
