// The small tables that describe a campaign: lists of ids, costs, audiences, segments and plans. Not
// collective.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "amphib/options.hpp"
#include "options/option.hpp"
#include "text/line_reader.hpp"

namespace amphib {

/// Whose ids a file holds.
enum class Side { providers, users };

/// Asks for one of several parts of a table; see TableReader::keep_to_part.
struct TablePart {
  std::size_t part;
  std::size_t parts;
  std::string spelling;  ///< is set to the state of its NumberSpelling
};

/// One id a row; of a plan with a `kind` column, such as a CSV result, the ids of that side.
std::vector<std::string> read_ids(Bytes bytes, Side side, const TextOptions& text, TablePart* part = nullptr);

/// Rows of an id and a number that is not negative. `meaning` is "cost", or "value" for an audience, which
/// may also be ids alone, each worth 1. A row whose cost is empty is passed over. `columns` is what the user
/// gave to `option`: "id,fee", "fee" or nothing.
std::vector<IdValue> read_id_values(Bytes bytes, Side side, const std::string& meaning,
                                    const TextOptions& text, const std::string& columns = "",
                                    Option option = Option::audience_columns, TablePart* part = nullptr);

/// Rows of a user and a segment, or several. A row whose segment is empty is passed over.
std::vector<SegmentMember> read_segments(Bytes bytes, const std::string& columns, const TextOptions& text,
                                         TablePart* part = nullptr);

/// The ids of a file that is one list as a program prints it, such as [11, 13]. Reads nothing otherwise.
std::optional<std::vector<std::string>> read_printed_list(LineReader& lines);

/// Rows of `provider ID` and `user ID`, with or without the header `kind id`; or the columns `provider`
/// and `user` side by side; or one column of users.
Plan read_plan_table(LineReader lines);

}  // namespace amphib
