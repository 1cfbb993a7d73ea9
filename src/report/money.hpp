// What a plan costs, in the words that the summary and the HTML report share.
#pragma once

#include <string>

#include "amphib/result.hpp"

namespace amphib::report {

/// "€1,250" or "1,250 USD", in the campaign's currency if it has one.
std::string money(const Result& result, const std::string& digits);

/// "4,998 of 5,000 in all: 1,200 for providers, and 3,798 for seed users". Empty where budgets are mere
/// counts.
std::string cost_words(const Result& result);

/// Under a target: "7,000 is met; no plan that costs less than 4,610 reaches it", or that the target was
/// missed. Else empty.
std::string target_words(const Result& result);

/// In a sweep over sums: what each unit of money adds on the way from this cell to the next.
double reach_per_unit(const Sweep& sweep, std::size_t cell);

}  // namespace amphib::report
