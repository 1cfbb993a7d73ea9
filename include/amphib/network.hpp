#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "amphib/context.hpp"

namespace amphib {

struct NetworkSize {
  std::uint64_t users = 0;
  std::uint64_t arcs = 0;
  std::uint64_t providers = 0;
  std::uint64_t links = 0;
};

/// How rows become arcs and links. An empty string means "decide from the data".
struct NetworkRules {
  bool undirected = false;       ///< each row is two arcs
  bool reverse = false;          ///< rows mean "u follows v"
  std::string arc_probability;   ///< wc, file, normalized, capped, trivalency or a number
  std::string link_probability;  ///< file, uniform, scaled or a number
  std::uint64_t seed = 1;        ///< for trivalency and uniform
  bool sum_repeats = false;      ///< under capped, repeated rows add up, as under normalized and scaled
  bool directed = false;         ///< each row is one arc, from its first id to its second
  bool allow_truncated = false;  ///< a file may have fewer rows than it states
  /// For ids that look respelled or missing: "keep" them as they are, or also "merge" the likes of Bob and
  /// bob, or 12.0 and 12. Empty: they are an InputError.
  std::string odd_ids;
};

/// Text files to read. Only `graph` is required; formats and columns are detected when empty. `graph` and
/// `links` may be a folder, a pattern such as "part-*.csv.gz", or several paths, one on each line.
struct NetworkFiles {
  std::string graph;
  std::string links;
  std::string graph_format;
  std::string link_format;
  std::string graph_columns;
  std::string link_columns;
  std::string user_names;  ///< rows of id and display name
  std::string provider_names;
};

/// An arc (`from` influences `to`) or a link (provider `from` reaches user `to`).
struct Row {
  std::string from;
  std::string to;
  std::optional<double> value;
};

struct NetworkData;

/// A social graph with an optional provider layer. Read-only, cheap to copy, and held once per host.
/// Use it with the communicator that made it.
class Network {
 public:
  /// Reads a network file written by `save`, `amphib prepare` or `amphib generate`.
  static Network open(const std::string& path, const Context& context = {});
  static Network read(const NetworkFiles& files, const NetworkRules& rules = {}, const Context& context = {});
  /// Builds from the rows that rank 0 passes. No links means no provider layer.
  static Network from_rows(const std::vector<Row>& arcs, const std::vector<Row>& links = {},
                           const NetworkRules& rules = {}, const Context& context = {});

  explicit Network(std::shared_ptr<const NetworkData> data) : data_(std::move(data)) {}

  /// Writes an HDF5 network file, whole or not at all.
  void save(const std::string& path, const Context& context = {}) const;
  NetworkSize size() const;
  /// Amphib's own view of the network; not part of the stable interface.
  const NetworkData& data() const { return *data_; }

 private:
  std::shared_ptr<const NetworkData> data_;
};

}  // namespace amphib
