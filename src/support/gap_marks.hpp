// What stands in a cell whose value is not there. The more that a cell may hold, the fewer marks count.
#pragma once

#include <string_view>

namespace amphib {

/// In a column of names: empty, or what only a database or pandas writes. "NA" may be North America.
inline bool is_null(std::string_view text) {
  return text.empty() || text == "NULL" || text == "NaN" || text == "nan" || text == "<NA>" || text == "\\N";
}

/// Also those that could be a name, and so are asked about among ids.
inline bool may_be_null(std::string_view text) {
  return is_null(text) || text == "NA" || text == "N/A" || text == "n/a" || text == "null" ||
         text == "None" || text == "\"";
}

}  // namespace amphib
