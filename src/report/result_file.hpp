// A result file's ending picks its format. Each is written whole or not at all.
#pragma once

#include <string>

#include "amphib/result.hpp"
#include "files/atomic_file.hpp"

namespace amphib {
struct NetworkStatistics;
}

namespace amphib::report {

std::string json(const Result& result);
std::string json(const Sweep& sweep);
std::string json(const Forecast& forecast);
std::string json(const NetworkStatistics& network);

/// One table. Its `kind` column tells the plan's providers and users from the rows that explain them.
std::string csv(const Result& result);
/// One row for each pair of budgets.
std::string csv(const Sweep& sweep);

/// Throws InputError unless `path` ends in .json, .csv, .h5 or .html.
void check_result_name(const std::string& path);

/// The bytes of the file.
std::string result_content(const std::string& path, const Result& result);
std::string result_content(const std::string& path, const Sweep& sweep);

template <class Answer>
void write_result(const std::string& path, const Answer& answer) {
  write_atomically(path, result_content(path, answer));
}

// Whether the start of a text file is that of a result, in any format, or of a network's statistics.
bool starts_as_result(std::string_view start);
bool starts_as_statistics(std::string_view start);

}  // namespace amphib::report
