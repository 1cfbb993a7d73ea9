#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "builder/draft.hpp"
#include "text/line_reader.hpp"

namespace amphib {

class SharedReading;
struct PartForm;

/// Where the reader of a format puts the rows of one layer, and what the user said about them. Its errors
/// name the current line of the file, or else the `line` that a call gives.
struct LayerSink {
  using Value = std::optional<double>;

  RowList& rows;
  DraftIds& from;  ///< the users for a graph, the providers for links
  DraftIds& to;
  std::vector<std::string> columns;  ///< the user's choice, if any
  bool wants_values = true;          ///< otherwise a value matters only if it is 0
  bool reversed = false;             ///< rows are said to mean "u follows v"
  int threads = 1;
  std::vector<IdKey> nodes;                 ///< the users that the file lists, with rows or without
  NameList labels;                          ///< of the nodes, in formats that have them
  bool labels_are_ids = false;              ///< by the custom of the format
  bool guesses_rule = false;                ///< the user named no rule for the probabilities
  bool format_was_named = false;            ///< by the user, so nothing is guessed from the cells
  SharedReading* sharing = nullptr;         ///< set if other ranks may read parts of the file
  std::size_t most_block_bytes = SIZE_MAX;  ///< of text that is parsed at once
  bool allows_truncation = false;
  std::uint64_t zero_rows = 0;  ///< that were left out
  const LineReader* file = nullptr;
  /// Set if further files follow, to be told this one's format and, for a table, its form.
  std::function<void(std::string_view, const PartForm*)> on_form;

  bool is_graph() const { return &from == &to; }
  Option columns_option() const { return is_graph() ? Option::graph_columns : Option::link_columns; }
  Option format_option() const { return is_graph() ? Option::graph_format : Option::link_format; }
  /// Whether the user chose "2,1" for a format that has two ends but no columns.
  bool ends_are_swapped() const {
    return columns.size() >= 2 && (columns[0] == "2" || columns[0] == "target");
  }
  /// Whether the user chose no columns, or only the order of the two ends.
  bool chooses_ends_only() const;
  /// Throws InputError unless the user's choice of columns makes sense in a `format` that is not a table.
  void check_choice_of_ends(std::string_view format) const;
  std::uint64_t rows_read() const { return rows.size() + zero_rows; }

  /// Checks the two ids, which come in the file's order, and adds their row.
  void add(std::string_view first, std::string_view second, Value value = {}, bool undirected = false,
           std::uint64_t line = 0);
  /// The same for ids that `node_number` gave.
  void add_numbered(IdKey first, IdKey second, Value value = {}, bool undirected = false);
  /// A row of value 0 passes no influence, so a rule that ignores values gets only its ids.
  void add_keys(KeyPair pair, Value value, bool undirected, std::uint64_t line);
  /// A node of a graph is a user even if it has no arc.
  void add_node(std::string_view id, std::string_view label = "", std::uint64_t line = 0);
  /// The same for the `count` nodes that a header states. Call it after the rows, which must make the count
  /// credible.
  void add_numbered_nodes(std::uint64_t count, std::uint64_t line, IdKey first = 1);

  /// For a file with fewer rows than it states. Throws InputError with the `finding`, unless that is allowed.
  void note_truncation(std::string_view finding, std::uint64_t line = 0) const;
  /// The same if the header at `line` states too many; too few are always an error.
  void check_count(std::string_view things, std::uint64_t stated, std::uint64_t found,
                   std::uint64_t line) const;

  // Each of these throws InputError if the word is something else.
  double number_in(std::string_view word, std::uint64_t line = 0) const;
  /// Nothing for an empty word. Unless values are wanted, it need not be a number.
  Value value_in(std::string_view word, std::uint64_t line = 0) const;
  std::uint64_t stated_nodes(std::string_view word) const;
  /// One of the `count` numbers from `first`.
  IdKey node_number(std::string_view word, std::uint64_t count, IdKey first = 1) const;

  /// How well an attribute's name fits the values: 0 if not at all.
  int value_rank(std::string_view name) const;
};

/// Picks an edge's value among its attributes: the last of those whose name fits best.
class BestValue {
 public:
  explicit BestValue(LayerSink& sink) : sink_(&sink) {}
  /// For an attribute that the file declares: an edge that lacks it does not fall back on a worse one.
  void expect(std::string_view name);
  void offer(std::string_view name, std::string_view text);
  LayerSink::Value number(std::uint64_t line = 0) const;

 private:
  LayerSink* sink_;
  int rank_ = 0;
  bool is_probability_ = false;
  std::string text_;
};

/// NetworkX writes an edge's attributes as {'weight': 0.5, 'colour': 'red'}.
LayerSink::Value value_in_attributes(std::string_view text, LayerSink& sink);

}  // namespace amphib
