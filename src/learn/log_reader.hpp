#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "amphib/learn.hpp"
#include "builder/id_pool.hpp"
#include "text/line_reader.hpp"
#include "text/roles.hpp"

namespace amphib::learning {

/// A log as it was read: rows in any order, with repeats, and ids as positions in the pools.
struct LogDraft {
  static constexpr std::uint32_t kNoProvider = ~std::uint32_t{0};
  struct Row {
    std::uint32_t user;
    std::uint32_t item;
    std::uint32_t provider;
    double time;
  };

  /// `provider` may be empty.
  void add(std::string_view user, std::string_view item, double time, std::string_view provider);

  std::string origin;  ///< for messages
  IdPool users;
  IdPool items;
  IdPool providers;
  Buffer<Row> rows;
  std::uint64_t guest_rows = 0;  ///< name no user, and are not among `rows`
  bool has_dates = false;
};

/// Both throw an InputError that names the row at fault. Not collective.
LogDraft read_log(const ActionFile& file, const TextOptions& text);
LogDraft read_log(const std::vector<Action>& actions);

/// Reads a log that has a line for each item, as the data sets of diffusion research do. It moves nothing
/// unless the first lines have one of these forms:
///
///     [item] user,time user,time ...       pairs, with any two marks between and within them
///     [item;]user,time,user,time,...       NetInf's, under its nodes and an empty line or alone
///     item author start count a:0 a/b:60   repost paths, each with its delay after the start
bool read_cascades(LineReader& lines, LogDraft& draft);

struct LogColumns {
  std::size_t user = 0;
  std::size_t item = 0;
  /// The columns of the time, each with the text that goes before it to make one date: a date and a time of
  /// day, or a year, a month, a day and more.
  std::vector<std::pair<std::string_view, std::size_t>> time;
  Column provider;
};

/// Web analytics have words of their own for a visit that came through nobody.
bool names_nobody(std::string_view provider);

/// `choice` is ActionFile::columns.
Declaration log_roles(const std::string& choice);
LogColumns find_log_columns(const TableReader& table, Declaration roles);

}  // namespace amphib::learning
