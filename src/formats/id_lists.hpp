// The small tables that describe a campaign: lists of ids, costs, audiences and plans. Not collective.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "amphib/options.hpp"
#include "options/option.hpp"
#include "support/notify.hpp"
#include "text/line_reader.hpp"

namespace amphib {

/// Whose ids a file holds.
enum class Side { providers, users };

/// One id a row; of a plan with a `kind` column, such as a CSV result, the ids of that side.
std::vector<std::string> read_ids(const std::string& path, Side side, const Notify& notify);

/// Rows of an id and a number that is not negative. `meaning` is "cost", or "value" for an audience, which
/// may also be ids alone, each worth 1. `columns` is what the user gave to `option`: "id,fee", "fee" or
/// nothing.
std::vector<IdValue> read_id_values(const std::string& path, Side side, const std::string& meaning,
                                    const Notify& notify, const std::string& columns = "",
                                    Option option = Option::audience_columns);

/// The ids of a file that is one list as a program prints it, such as [11, 13]. Reads nothing otherwise.
std::optional<std::vector<std::string>> read_printed_list(LineReader& lines);

/// Rows of `provider ID` and `user ID`, with or without the header `kind id`; or the columns `provider`
/// and `user` side by side; or one column of users.
Plan read_plan_table(LineReader lines);

}  // namespace amphib
