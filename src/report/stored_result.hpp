// Results and plans, read back. The content of a file tells its format. Not collective.
#pragma once

#include <string>
#include <variant>

#include "amphib/result.hpp"
#include "text/line_reader.hpp"

namespace amphib::report {

using StoredResult = std::variant<Result, Sweep>;

/// A JSON, CSV or HDF5 result. A plan of the user's own gives a Result with the plan alone.
StoredResult read_result(const std::string& path, const TextOptions& options);
/// The same for JSON in memory, which messages call `name`.
StoredResult parse_result(const std::string& json, const std::string& name);

/// Whether it came from a run, and is more than a plan.
inline bool is_result(const Result& result) { return !result.parameters.empty(); }

/// Of a sweep, the cell for the budgets of `campaign`, with the sweep's `run`.
Result one_plan(StoredResult stored, const Campaign& campaign, const std::string& name);

/// The options that a result was made with. Where it has no `campaign`, they come from its `parameters` and
/// its command, and a table has no path.
std::vector<CampaignOption> campaign_in(const StoredResult& stored);

/// Whether the first line has the columns of a result, or of a plan with its prices.
bool is_csv_result(LineReader lines);
Result read_csv_result(LineReader lines);

}  // namespace amphib::report
