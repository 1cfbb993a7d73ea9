#pragma once

#include <string>

#include "amphib/result.hpp"
#include "text/line_reader.hpp"

namespace amphib::report {

/// One table. Its `kind` column tells the plan's providers and users from the rows that explain them.
std::string csv(const Result& result);
/// One row for each pair of budgets.
std::string csv(const Sweep& sweep);

/// Whether the first line has the columns of a result, or of a plan with its prices.
bool is_csv_result(LineReader lines);
Result read_csv_result(LineReader lines);

}  // namespace amphib::report
