// The HTML report: one file that asks for nothing from the network and reads well without scripts.
#pragma once

#include <string>

#include "amphib/result.hpp"

namespace amphib::report::html {

std::string page(const Result& result);
std::string page(const Sweep& sweep);

// Its parts. Each is empty when the result has nothing to put in it.
std::string answer_section(const Result& result);
std::string outcomes_section(const Result& result);
std::string scenarios_section(const Result& result);
std::string budget_section(const Result& result);
std::string budget_section(const Sweep& sweep);
std::string comparison_section(const Result& result);
std::string segments_section(const Result& result);
std::string changes_section(const Result& result);
std::string providers_section(const Result& result);
std::string links_section(const Result& result);
std::string users_section(const Result& result);
std::string baselines_section(const Result& result);
std::string notices_section(const Result& result);
std::string reproduce_section(const Result& result);

/// For an axis.
std::string reach_title(const Result& result);

}  // namespace amphib::report::html
