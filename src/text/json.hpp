// JSON as a read-only tree that is small enough for whole networks.
// Numbers stay as they were written, since they may be ids.
#pragma once

#include <cstdint>
#include <deque>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "text/line_reader.hpp"

namespace amphib {

enum class JsonKind : std::uint8_t { null, boolean, number, string, array, object };

/// The values in the order of the file. Each member of an object follows its key.
struct JsonTree {
  struct Node {
    std::uint64_t at;    ///< where its text starts, or the node after a container's last
    std::uint32_t size;  ///< of its text, or how many items it has
    std::uint32_t line;
  };
  std::deque<Node> nodes;
  std::vector<JsonKind> kinds;  ///< beside `nodes`
  std::string texts;
};

/// One value of a tree, which must outlive it.
class Json {
 public:
  Json(const JsonTree& tree, std::size_t index, bool has_key = false)
      : tree_(&tree), index_(index), has_key_(has_key) {}

  bool is(JsonKind kind) const { return tree_->kinds[index_] == kind; }
  bool is_container() const { return is(JsonKind::array) || is(JsonKind::object); }
  /// Empty for null and for a container.
  std::string_view text() const;
  /// Its name in the object that holds it; empty in an array.
  std::string_view key() const { return has_key_ ? Json(*tree_, index_ - 1).text() : ""; }
  std::uint64_t line() const { return node().line; }
  /// Of a container; 0 for any other value.
  std::size_t size() const { return is_container() ? node().size : 0; }
  std::vector<Json> items() const;
  /// The first item of a container that has any.
  Json front() const;
  /// The member with the first of these keys that an object has, in this case or else in any.
  std::optional<Json> find(std::initializer_list<std::string_view> keys) const;

 private:
  const JsonTree::Node& node() const { return tree_->nodes[index_]; }

  const JsonTree* tree_;
  std::size_t index_;
  bool has_key_;
};

/// Whether the text ahead starts as JSON does, rather than as a row whose first id has a bracket.
bool starts_as_json(LineReader& lines);

/// Reads to the end. The tree's first node is an array of the file's values: one, or those of JSON Lines.
JsonTree parse_json(LineReader& lines);
/// The file's one value, or the array of them all.
Json root_of(const JsonTree& tree);

/// The rows of records, JSON Lines, a list of rows, or any orientation that pandas writes, as delimited text,
/// so that one set of rules chooses the columns. Nothing for other JSON. `file` is where the JSON came from.
/// Unless `is_no_map`, what may be a map of ids is taken for one.
std::optional<LineReader> json_table(Json root, const LineReader& file, bool is_no_map);
/// Whether it suits both a table whose headings say nothing and a map from each id to others.
bool may_be_table_or_map(Json root, bool is_graph);
/// `lines` as they are, unless they hold JSON: then a table as above, or an object's keys and values.
LineReader as_delimited_text(LineReader lines);

}  // namespace amphib
