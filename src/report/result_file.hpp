// A result file's ending picks its format. Each is written whole or not at all.
#pragma once

#include <string>

#include "amphib/learn.hpp"
#include "amphib/result.hpp"
#include "files/atomic_file.hpp"
#include "network/statistics.hpp"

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

}  // namespace amphib::report
