// The few lines that a person reads when a command ends.
#pragma once

#include <string>
#include <vector>

#include "amphib/result.hpp"
#include "network/statistics.hpp"

namespace amphib::report {

std::string summary(const Result& result);
std::string summary(const Sweep& sweep);
std::string summary(const Forecast& forecast);
std::string summary(const NetworkStatistics& network);
/// The last line of a summary; empty if no file was written.
std::string files_line(const std::vector<std::string>& files_written);

}  // namespace amphib::report
