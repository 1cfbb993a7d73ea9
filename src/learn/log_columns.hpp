#pragma once

#include <string>
#include <vector>

#include "text/roles.hpp"

namespace amphib::learning {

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
