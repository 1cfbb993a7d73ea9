#include "api/parameters.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "options/names.hpp"
#include "support/hash.hpp"

namespace amphib {
namespace {

Parameter number(double value) {
  if (value == std::floor(value) && value < 0x1p53) return static_cast<std::uint64_t>(value);
  return value;
}

template <class Enum>
Parameter word(Enum value) {
  return std::string(name_of(value));
}

template <class Options>
void add_shared(Parameters& list, const Options& options) {
  const Campaign& campaign = options.campaign;
  list.emplace_back("model", word(campaign.model));
  list.emplace_back("activation", word(campaign.activation));
  if (campaign.steps) list.emplace_back("steps", std::uint64_t{*campaign.steps});
  if (campaign.provider_budget) list.emplace_back("provider_budget", number(*campaign.provider_budget));
  if (campaign.user_budget) list.emplace_back("user_budget", number(*campaign.user_budget));
  if (campaign.budget) list.emplace_back("budget", number(*campaign.budget));
  for (const auto& [name, rows] : {std::pair("included_providers", campaign.include.providers.size()),
                                   {"excluded_providers", campaign.exclude.providers.size()},
                                   {"included_users", campaign.include.users.size()},
                                   {"excluded_users", campaign.exclude.users.size()}}) {
    if (rows > 0) list.emplace_back(name, std::uint64_t{rows});
  }
  if (!campaign.provider_costs.empty()) list.emplace_back("provider_costs", true);
  if (!campaign.user_costs.empty()) list.emplace_back("user_costs", true);
  if (!campaign.audience.empty()) list.emplace_back("audience", true);
  if (options.target_ratio) list.emplace_back("target_ratio", *options.target_ratio);
  list.emplace_back("delta", options.delta);
  list.emplace_back("seed", options.seed);
}

// Row order is left out, as it is of the answer.
std::string digest(std::vector<std::string> rows) {
  if (rows.empty()) return "none";
  std::sort(rows.begin(), rows.end());
  const std::string joined = fmt::format("{}", fmt::join(rows, std::string_view("\0", 1)));
  return fmt::format("{} rows with hash {:016x}", rows.size(), hash_bytes(std::as_bytes(std::span(joined))));
}

std::string digest(const std::vector<IdValue>& rows) {
  std::vector<std::string> texts;
  texts.reserve(rows.size());
  for (const auto& [id, value] : rows) texts.push_back(fmt::format("{:a} {}", value, id));
  return digest(std::move(texts));
}

}  // namespace

Parameters parameters_of(const SolveOptions& options) {
  Parameters list = {{"algorithm", word(options.algorithm)}};
  add_shared(list, options);
  if (options.warm_start) list.emplace_back("warm_start", true);
  if (options.algorithm == Algorithm::certified) return list;
  list.emplace_back("epsilon", options.epsilon);
  list.emplace_back("sample_rule", word(options.sample_rule));
  if (options.algorithm == Algorithm::aim) list.emplace_back("alpha", number(options.alpha));
  list.emplace_back("pruning", word(options.pruning));
  return list;
}

Parameters parameters_of(const EvaluateOptions& options) {
  Parameters list = {{"method", word(options.method)},
                     {"relative_error", options.relative_error},
                     {"certify", options.certify}};
  add_shared(list, options);
  return list;
}

RunIdentity identity_of(const SolveOptions& options, std::uint64_t network_fingerprint,
                        const BudgetGrid& grid) {
  const Campaign& campaign = options.campaign;
  const auto text = [](auto value) { return fmt::format("{}", value); };
  RunIdentity identity = {{"network", fmt::format("{:016x}", network_fingerprint)},
                          {"--algorithm", text(name_of(options.algorithm))},
                          {"--model", text(name_of(campaign.model))},
                          {"--activation", text(name_of(campaign.activation))},
                          {"--providers", fmt::format("{}", fmt::join(grid.provider_budgets(), ","))},
                          {"--users", fmt::format("{}", fmt::join(grid.user_budgets(), ","))},
                          {"--delta", text(options.delta)},
                          {"--seed", text(options.seed)},
                          {"--include-providers", digest(campaign.include.providers)},
                          {"--exclude-providers", digest(campaign.exclude.providers)},
                          {"--include-users", digest(campaign.include.users)},
                          {"--exclude-users", digest(campaign.exclude.users)},
                          {"--provider-costs", digest(campaign.provider_costs)},
                          {"--user-costs", digest(campaign.user_costs)},
                          {"--audience", digest(campaign.audience)}};
  if (campaign.steps) identity.emplace_back("--steps", text(*campaign.steps));
  if (options.algorithm == Algorithm::certified) {
    identity.insert(identity.end(),
                    {{"--target-ratio", options.target_ratio ? text(*options.target_ratio) : "none"},
                     {"--warm-start", digest(options.warm_start.value_or(Plan()).providers)}});
  } else {
    identity.insert(identity.end(), {{"--alpha", text(options.alpha)},
                                     {"--epsilon", text(options.epsilon)},
                                     {"--sample-rule", text(name_of(options.sample_rule))},
                                     {"--pruning", text(name_of(options.pruning))}});
  }
  if (!grid.sums().empty()) identity.emplace_back("--budget", fmt::format("{}", fmt::join(grid.sums(), ",")));
  if (const auto& reach = options.reach)
    identity.emplace_back("--reach", reach->is_share ? text(100 * reach->amount) + "%" : text(reach->amount));
  return identity;
}

}  // namespace amphib
