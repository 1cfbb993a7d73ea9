#include "api/parameters.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "options/values.hpp"
#include "support/hash.hpp"

namespace amphib {
namespace {

// Row order is left out, as it is of the answer.
std::string digest(std::vector<std::string> rows) {
  if (rows.empty()) return "";
  std::sort(rows.begin(), rows.end());
  const std::string joined = fmt::format("{}", fmt::join(rows, std::string_view("\0", 1)));
  return fmt::format("{} rows with hash {:016x}", rows.size(), hash_bytes(std::as_bytes(std::span(joined))));
}

std::string digest(const Rows& rows) {
  if (const auto* ids = std::get_if<std::vector<std::string>*>(&rows)) return digest(**ids);
  if (const auto* plan = std::get_if<std::optional<Plan>*>(&rows))
    return digest((*plan)->value_or(Plan()).providers);
  std::vector<std::string> texts;
  for (const auto& [id, value] : *std::get<std::vector<IdValue>*>(rows))
    texts.push_back(fmt::format("{:a} {}", value, id));
  return digest(std::move(texts));
}

std::array<std::pair<Option, std::string>, 3> lists_of(const BudgetGrid& grid) {
  const auto list = [](const std::vector<double>& budgets) {
    return fmt::to_string(fmt::join(budgets, ","));
  };
  return {{{Option::providers, list(grid.provider_budgets())},
           {Option::users, list(grid.user_budgets())},
           {Option::budget, list(grid.sums())}}};
}

}  // namespace

std::vector<std::pair<std::string, Parameter>> parameters_of(const Holder& options) {
  std::vector<std::pair<std::string, Parameter>> parameters;
  for (const Record* record : records_for(options.command())) {
    if (record->parameter.empty() || !record->has_effect_in(options)) continue;
    if (const auto rows = record->rows_in(options)) {
      parameters.emplace_back(record->parameter,
                              record->lists_ids() ? Parameter(std::uint64_t{*rows}) : true);
    } else if (const auto value = record->field.value ? record->field.value(options) : std::nullopt) {
      parameters.emplace_back(record->parameter, *value);
    }
  }
  return parameters;
}

std::vector<CampaignOption> campaign_of(const Holder& options) {
  std::vector<CampaignOption> campaign;
  for (const Record* record : records_for(options.command())) {
    if (record->travels == Travels::never || !record->has_effect_in(options)) continue;
    const std::optional<Parameter> value = record->value_in(options);
    const std::optional<std::size_t> rows = record->rows_in(options);
    if (!value && !rows) continue;
    campaign.push_back(record->is_path() ? CampaignOption{record->key(), std::nullopt,
                                                          value ? to_text(*value) : "", "", rows.value_or(0)}
                                         : CampaignOption{record->key(), value});
  }
  return campaign;
}

std::vector<CampaignOption> campaign_of(SolveOptions options, const BudgetGrid& grid) {
  std::vector<CampaignOption> campaign;
  for (const auto& [option, list] : lists_of(grid)) {
    if (!list.empty()) campaign.push_back({std::string(name_of(option)), list});
  }
  Budgets().apply_to(options.campaign);
  std::ranges::move(campaign_of(options), std::back_inserter(campaign));
  return campaign;
}

// The keys and the spelling of the values are part of the stored format.
RunIdentity identity_of(const SolveOptions& options, std::uint64_t network_fingerprint,
                        const BudgetGrid& grid) {
  RunIdentity identity = {{"network", fmt::format("{:016x}", network_fingerprint)}};
  const auto add = [&](Option option, const std::string& value) {
    identity.emplace_back(find_record(Command::solve, option)->flag(), value);
  };
  for (const auto& [option, list] : lists_of(grid)) add(option, list);
  if (const auto& reach = options.reach)
    add(Option::reach,
        reach->is_share ? fmt::format("{}%", 100 * reach->amount) : fmt::to_string(reach->amount));
  // Checkpoints of 0.1 gave such ids a cost of 1.
  if (const auto& unpriced = options.campaign.unpriced; unpriced && unpriced->cost != 1.0)
    add(Option::unpriced, unpriced->cost ? fmt::to_string(*unpriced->cost) : "exclude");
  for (const Record* record : records_for(Command::solve)) {
    const bool is_of_the_paper = !record->algorithms.empty();
    if (!record->is(Trait::in_checkpoint) || (is_of_the_paper && options.algorithm == Algorithm::certified))
      continue;
    add(record->id,
        record->rows ? digest(record->rows(options)) : to_text(record->value_in(options).value_or("")));
  }
  return identity;
}

}  // namespace amphib
