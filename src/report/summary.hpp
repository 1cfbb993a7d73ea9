// The few lines that a person reads when a command ends.
#pragma once

#include <string>

#include "amphib/learn.hpp"
#include "amphib/result.hpp"
#include "network/statistics.hpp"

namespace amphib::report {

std::string summary(const Result& result);
std::string summary(const Sweep& sweep);
std::string summary(const Forecast& forecast);
std::string summary(const Learnt& learnt);
std::string summary(const NetworkStatistics& network);

/// One line of a summary. Empty if the text is.
std::string line(const std::string& heading, const std::string& text);

}  // namespace amphib::report
