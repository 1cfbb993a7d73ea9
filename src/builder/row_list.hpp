#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "builder/id_pool.hpp"
#include "builder/scratch.hpp"

namespace amphib {

struct KeyPair {
  IdKey from;
  IdKey to;
};

struct KeyRange {
  IdKey least = 0;
  IdKey greatest = kFirstPooledKey - 1;
  bool holds(std::uint64_t number) const { return number >= least && number <= greatest; }
};

/// Some rows, and the unit of parallel work on them.
struct RowChunk {
  Stored<KeyPair> pairs;
  Stored<float> values;  ///< beside `pairs` if every row has one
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
};

/// The arcs or the links as they were read: 8 bytes a row, and 4 more for a value. Each rank keeps the rows
/// that it read, and rank 0 counts those of all.
class RowList {
 public:
  /// In a list from several `files`, the lines of file f count from f times this.
  static constexpr std::uint64_t kLinesPerFile = std::uint64_t{1} << 40;

  /// `origin` and `unit` name a row in messages, as in "friends.txt, line 7".
  explicit RowList(std::string origin = "", std::string unit = "line",
                   Scratch& scratch = Scratch::unlimited())
      : origin_(std::move(origin)), unit_(std::move(unit)), scratch_(&scratch) {}
  /// Drops the rows and all that is known of them.
  void restart(std::string origin) { *this = RowList(std::move(origin), "line", *scratch_); }

  /// `line` counts from 1. Throws InputError if the value is not a finite number.
  void add(KeyPair pair, std::optional<double> value, std::uint64_t line, bool undirected = false);
  /// Directed rows in bulk. `values` may be empty.
  void add(std::span<const KeyPair> pairs, std::span<const float> values, const ValueFacts& facts,
           std::uint64_t lines_before);
  /// Counts later rows that are kept elsewhere, and whose lines were counted from `lines_before`.
  void count(std::uint64_t rows, const ValueFacts& facts, std::uint64_t lines_before);
  /// Takes over the rows of `other`, without counting them.
  void keep(RowList& other);
  void make_undirected();

  // These see the rows that this rank keeps.
  std::vector<RowChunk>& chunks();
  /// They call `visit` from several threads.
  void read_pairs(int threads, const std::function<void(std::span<const KeyPair>)>& visit);
  void change_pairs(int threads, const std::function<void(std::span<KeyPair>)>& visit);
  /// How many rows start in `from` or end in `to`. It may stop at `enough`.
  std::uint64_t count_with(KeyRange from, KeyRange to, std::uint64_t enough);
  bool has_rows(bool undirected);

  std::uint64_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  bool was_made_undirected() const { return was_made_undirected_; }
  const ValueFacts& values() const { return values_; }
  const std::string& origin() const { return origin_; }
  std::string place(std::uint64_t line) const;
  Scratch& scratch() const { return *scratch_; }

  std::vector<std::string> files;         ///< if there are several
  bool values_are_probabilities = false;  ///< the header says so
  bool orientation_is_stated = false;     ///< the file or the user says which end is which

 private:
  struct OpenChunk {
    Buffer<KeyPair> pairs;
    Buffer<float> values;
  };
  void close(bool undirected);

  std::string origin_;
  std::string unit_;
  Scratch* scratch_;
  std::size_t chunk_rows_ = scratch_->chunk_rows();
  std::vector<RowChunk> chunks_;   // in the file's order, which saves a sorted file from being sorted again
  std::array<OpenChunk, 2> open_;  // of directed and of undirected rows
  ValueFacts values_;
  std::uint64_t size_ = 0;
  bool was_made_undirected_ = false;
};

}  // namespace amphib
