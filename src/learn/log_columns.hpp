#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "text/table.hpp"

namespace amphib::learning {

struct LogColumns {
  std::size_t user = 0;
  std::size_t item = 0;
  std::size_t time = 0;
  /// The time of day, where it stands apart from the date.
  std::optional<std::size_t> clock;
  std::optional<std::size_t> provider;
};

/// The names by which a log's header is known. `choice` is ActionFile::columns.
TableHints log_hints(const std::string& choice);

/// By the user's choice, else by the header's names, else in the order user, item, time, provider. Throws
/// InputError where that order is in doubt.
LogColumns find_log_columns(TableReader& table, const std::string& choice);

}  // namespace amphib::learning
