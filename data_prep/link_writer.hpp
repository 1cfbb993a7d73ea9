#pragma once

#include <string>
#include <string_view>

#include "files/atomic_file.hpp"

namespace amphib::data_prep {

/// Writes a table for `--links` or `--graph`, whole or not at all: with commas if its name ends in .csv, else
/// with tabs.
class LinkWriter {
 public:
  /// Throws now what the constructor would.
  static void check_writable(const std::string& path);

  /// "-" is standard output.
  LinkWriter(const std::string& path, std::string_view value_heading,
             std::string_view from_heading = "provider", std::string_view to_heading = "user");

  void add(std::string_view provider, std::string_view user, std::string_view value);
  void commit();

 private:
  void add_id(std::string_view id);

  AtomicFile file_;
  char delimiter_;
  std::string pending_;
};

}  // namespace amphib::data_prep
