#include "report/money.hpp"

#include <fmt/format.h>
#include <cctype>

#include "report/numbers.hpp"
#include "report/text.hpp"
#include "report/wording.hpp"
#include "text/words.hpp"

namespace amphib::report {
namespace {

std::optional<double> number(const Result& result, std::string_view name) {
  return parse_number(parameter(result, name).value_or(""));
}

std::string spent_of(const Result& result, double cost, std::optional<double> budget) {
  return money(result, price(cost)) + (budget ? " of " + money(result, price(*budget)) : "");
}

}  // namespace

std::string money(const Result& result, const std::string& digits) {
  const std::string currency = printable(campaign_text(result, Option::currency));
  const bool is_word = !currency.empty() && std::isalpha(static_cast<unsigned char>(currency.back())) != 0;
  return is_word ? digits + ' ' + currency : currency + digits;
}

std::string cost_words(const Result& result) {
  const bool is_one_sum = parameter(result, "budget") || parameter(result, "reach");
  const std::string total = spent_of(result, result.cost.total, number(result, "budget"));
  if (is_one_sum && result.network.providers == 0) return total + " for seed users";
  std::string words;
  const auto add = [&](const std::string& kind, const char* side, double cost) {
    if (!is_one_sum && !parameter(result, kind + "_costs")) return;
    words += fmt::format("{}{} for {}", words.empty() ? "" : ", and ",
                         spent_of(result, cost, number(result, kind + "_budget")), side);
  };
  add("provider", "providers", result.cost.providers);
  add("user", "seed users", result.cost.users);
  return is_one_sum ? total + " in all: " + words : words;
}

std::string target_words(const Result& result) {
  const std::optional<double> target = number(result, "reach");
  if (!target || !result.guarantee) return "";
  const std::optional<double> least = result.guarantee->least_cost;
  if (!least) {
    return fmt::format("{} is out of reach: no allowed plan reaches more than {}", price(*target),
                       amount(result.guarantee->optimum_upper_bound.value_or(0), Rounding::up));
  }
  const std::string proof = fmt::format("no plan that costs less than {} reaches it",
                                        money(result, amount(*least, Rounding::down)));
  return fmt::format("{} is {}; {}", price(*target), result.spread.lower >= *target ? "met" : "not proved",
                     proof);
}

double reach_per_unit(const Sweep& sweep, std::size_t cell) {
  const Sweep::Cell& from = sweep.cells[cell];
  const Sweep::Cell& to = sweep.cells[cell + 1];
  return (to.result.spread.estimate - from.result.spread.estimate) /
         (to.budget.value_or(0) - from.budget.value_or(0));
}

}  // namespace amphib::report
