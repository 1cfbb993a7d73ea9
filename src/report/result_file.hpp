// A result file's ending picks its format. Each is written whole or not at all.
#pragma once

#include <string>
#include <variant>

#include "amphib/learn.hpp"
#include "amphib/result.hpp"
#include "cluster/communicator.hpp"
#include "files/atomic_file.hpp"
#include "network/network_data.hpp"
#include "network/statistics.hpp"
#include "text/line_reader.hpp"

namespace amphib::report {

std::string json(const Result& result);
std::string json(const Sweep& sweep);
std::string json(const Forecast& forecast);
std::string json(const Learnt& learnt);
std::string json(const NetworkStatistics& network);

/// One table. Its `kind` column tells the plan's providers and users from the rows that explain them.
std::string csv(const Result& result);
/// One row for each pair of budgets.
std::string csv(const Sweep& sweep);

/// Throws InputError unless `path` ends in .json, .csv, .h5 or .html.
void check_result_name(const std::string& path);

/// The bytes of the file, for a Result or a Sweep.
template <class Answer>
std::string result_content(const std::string& path, const Answer& answer);

template <class Answer>
void write_result(const std::string& path, const Answer& answer) {
  write_atomically(path, result_content(path, answer));
}

// Results and plans, read back. The content of a file tells its format. Not collective.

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

// Each user's chance of being reached, as a table or as a network for Gephi. The file's ending picks which.

/// Throws InputError unless `path` ends in .csv or .gexf.
void check_per_user_name(const std::string& path);

/// Rank 0 writes it, whole or not at all. Collective.
void write_per_user(const std::string& path, const NetworkData& network, const Result& result,
                    const Communicator& ranks);

}  // namespace amphib::report
