#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "builder/id_pool.hpp"
#include "builder/scratch.hpp"
#include "support/buffer.hpp"

namespace amphib {

struct KeyPair {
  IdKey from;
  IdKey to;
};

/// Some rows, and the unit of parallel work on them.
struct RowChunk {
  Buffer<KeyPair> pairs;
  Buffer<float> values;  ///< beside `pairs` if every row has one
  bool undirected = false;
};

/// What the rules for probabilities need to know of a value column, and the first line against each rule.
struct ValueFacts {
  struct FirstValue {
    std::uint64_t line = 0;  ///< 0 when there is none
    double value = 0;
  };

  double least = std::numeric_limits<double>::infinity();
  double greatest = -std::numeric_limits<double>::infinity();
  FirstValue missing;
  FirstValue negative;
  FirstValue outside_unit;
  bool has_fractions = false;  ///< between 0 and 1

  bool any() const { return least <= greatest; }
  void note(std::optional<double> value, std::uint64_t line) {
    if (!value) {
      if (missing.line == 0) missing.line = line;
      return;
    }
    if (*value < 0 && negative.line == 0) negative = {line, *value};
    if ((*value < 0 || *value > 1) && outside_unit.line == 0) outside_unit = {line, *value};
    has_fractions |= *value > 0 && *value < 1;
    least = std::min(least, *value);
    greatest = std::max(greatest, *value);
  }
  /// Adds the facts of later rows, whose lines were counted from `lines_before`.
  void append(const ValueFacts& later, std::uint64_t lines_before);
};

/// The arcs or the links as they were read: 8 bytes a row, and 4 more for a value.
class RowList {
 public:
  /// Returns whether it has found what it looks for.
  using Search = std::function<bool(std::span<const KeyPair>)>;

  /// What was done to all the rows after they were read.
  struct Changes {
    bool swapped = false;
    bool undirected = false;
    bool counted = false;
  };

  /// `origin` and `unit` name a row in messages, as in "friends.txt, line 7".
  explicit RowList(std::string origin = "", std::string unit = "line")
      : origin_(std::move(origin)), unit_(std::move(unit)) {}

  /// From now on each chunk that fills up is in the keeping of `scratch`.
  void store_in(Scratch& scratch);
  /// Drops the rows and all that is known of them.
  void restart(std::string origin);

  /// `line` counts from 1. Throws InputError if the value is not a finite number.
  void add(KeyPair pair, std::optional<double> value, std::uint64_t line, bool undirected = false);
  /// Directed rows in bulk. `values` may be empty.
  void add(std::span<const KeyPair> pairs, std::span<const float> values, const ValueFacts& facts,
           std::uint64_t lines_before);
  /// A chunk of rows whose values need no checks.
  void add(RowChunk chunk);
  /// Counts rows that another rank has read and keeps.
  void add_remote(std::uint64_t count, const ValueFacts& facts, std::uint64_t lines_before);

  void swap_columns();
  void make_undirected();
  /// Gives rows that have no values the weight 1, to be added up.
  void count_rows();
  /// For the rank that keeps remote rows, to do to them what was done to their list.
  void repeat(Changes changes);

  /// Shows all the rows to `search`, remote ones included, until it is content.
  bool any(const Search& search);
  /// Calls visit(pairs, undirected) on each chunk that this rank keeps.
  void read_chunks(const std::function<void(std::span<const KeyPair>, bool)>& visit);
  /// Calls `visit` from several threads on runs of the rows that this rank keeps.
  void read_pairs(int threads, const std::function<void(std::span<const KeyPair>)>& visit);
  void change_pairs(int threads, const std::function<void(std::span<KeyPair>)>& change);
  /// A copy of one of the `chunk_count` chunks, or with `last_use` the chunk itself.
  RowChunk fetch_chunk(std::size_t chunk, bool last_use);

  std::uint64_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  /// Brings all that this rank keeps into memory. Some may be empty.
  std::vector<RowChunk>& chunks();
  std::size_t chunk_count() const { return stored_.size() + chunks_.size(); }
  /// Of the rows that this rank keeps.
  bool has_directed_rows() const { return has_rows(false); }
  bool has_undirected_rows() const { return has_rows(true); }
  Changes changes() const { return changes_; }
  const ValueFacts& values() const { return values_; }
  const std::string& origin() const { return origin_; }
  std::string place(std::uint64_t line) const;

  bool values_are_probabilities = false;  ///< the header says so
  bool values_may_be_labels = false;      ///< their column has a name that says nothing of weights
  bool adds_repeats = false;              ///< rather than keep the largest value
  bool orientation_is_stated = false;     ///< the file or the user says which end is which
  std::function<bool(const Search&)> search_remote;

 private:
  struct StoredChunk {
    Stored<KeyPair> pairs;
    Stored<float> values;
    std::size_t size = 0;
    bool undirected = false;
  };

  bool search_chunk(std::size_t chunk, const Search& search);
  void for_each_run(int threads, bool changes, const std::function<void(std::span<KeyPair>)>& visit);
  void close(RowChunk full);
  bool has_rows(bool undirected) const;
  RowChunk& open_chunk(bool undirected) { return chunks_[chunks_.size() - (undirected ? 1 : 2)]; }
  void close_if_full(RowChunk& open);

  std::string origin_;
  std::string unit_;
  // The last two take new rows. Keeping the file's order saves a sorted file from being sorted again.
  std::vector<RowChunk> chunks_ = {{{}, {}, false}, {{}, {}, true}};
  std::vector<StoredChunk> stored_;  // these come first
  Scratch* scratch_ = nullptr;
  // Both arrays of a full chunk are whole huge pages, so none is half used.
  std::size_t chunk_rows_ = std::size_t{1} << 20;
  Changes changes_;
  ValueFacts values_;
  std::uint64_t size_ = 0;
};

}  // namespace amphib
