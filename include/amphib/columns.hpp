// Networks from arrays in memory, without a string for each end of a row.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "amphib/context.hpp"
#include "amphib/network.hpp"

namespace amphib {

/// Ids in the caller's memory: number i is `numbers[i * stride]`.
struct IdColumn {
  const std::int64_t* numbers = nullptr;
  std::size_t size = 0;
  std::ptrdiff_t stride = 1;
  /// If there are labels, each number is the position of an id among them. Otherwise it is the id.
  std::vector<std::string> labels;
};

/// Arcs (`from` influences `to`) or links (provider `from` reaches user `to`).
struct RowColumns {
  IdColumn from;
  IdColumn to;
  const double* values = nullptr;         ///< none, or one for each row; NaN for a row that has none
  bool values_are_probabilities = false;  ///< even if all are 1; one outside [0, 1] is then an error
  bool orientation_is_stated = true;      ///< otherwise, rows that leave it in doubt are an error
  /// In place of all the above: the rows as CSV with a header, which is read as a file would be.
  std::string table;
};

struct NetworkColumns {
  std::optional<RowColumns> arcs;
  std::optional<RowColumns> links;
  IdColumn users;  ///< belong to the network even if no row has them
  /// Ids and their display names.
  std::vector<std::pair<std::string, std::string>> user_names;
  std::vector<std::pair<std::string, std::string>> provider_names;
  /// The parts that are in text files instead.
  NetworkFiles files;
};

/// Builds from the columns that rank 0 passes. The network is the one that the same rows give as text.
Network network_from_columns(const NetworkColumns& columns, const NetworkRules& rules = {},
                             const Context& context = {});

/// Every id, shorter ones first and then by bytes, which for plain numbers is numeric order.
std::vector<std::string> user_ids(const Network& network);
std::vector<std::string> provider_ids(const Network& network);

}  // namespace amphib
