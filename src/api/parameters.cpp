#include "api/parameters.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "network/fingerprint.hpp"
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

template <class Row>
std::string digest(const std::vector<Row>& rows, const auto& text_of) {
  std::vector<std::string> texts;
  std::ranges::transform(rows, std::back_inserter(texts), text_of);
  return digest(std::move(texts));
}

const Overloaded kDigestOfRows{
    [](std::monostate) { return std::string(); },
    [](std::vector<std::string>* ids) { return digest(*ids); },
    [](std::vector<IdValue>* rows) {
      return digest(*rows, [](const IdValue& row) { return fmt::format("{:a} {}", row.value, row.id); });
    },
    [](std::vector<SegmentMember>* rows) {
      return digest(*rows, [](const SegmentMember& row) { return row.user + '\n' + row.segment; });
    },
    [](std::optional<Plan>* warm_start) { return digest(warm_start->value_or(Plan()).providers); },
    [](Plan* plan) {
      return digest(plan->users) + (plan->providers.empty() ? "" : " and " + digest(plan->providers));
    }};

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
    if (const std::uint64_t rows = record->rows_in(options)) {
      parameters.emplace_back(record->parameter, record->lists_ids() ? Parameter(rows) : true);
    } else if (record->is_switch() || (!record->rows && record->value_in(options))) {
      parameters.emplace_back(record->parameter, record->value_in(options).value_or(false));
    }
  }
  return parameters;
}

std::vector<CampaignOption> campaign_of(const Holder& options) {
  std::vector<CampaignOption> campaign;
  for (const Record* record : records_for(options.command())) {
    if (record->travels == Travels::never || !record->has_effect_in(options)) continue;
    const std::vector<Parameter> values = record->values_in(options);
    const std::size_t rows = record->rows_in(options);
    if (values.empty() && rows > 0) campaign.push_back({.name = record->key(), .rows = rows});
    for (const Parameter& value : values) {
      campaign.push_back(record->is_path(to_text(value))
                             ? CampaignOption{.name = record->key(), .path = to_text(value), .rows = rows}
                             : CampaignOption{record->key(), value});
    }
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
RunIdentity identity_of(SolveOptions options, const Communicator& ranks, const NetworkData& network,
                        const BudgetGrid& grid) {
  const auto print_of = [&](const NetworkData& any) {
    return fmt::format("{:016x}", fingerprint(ranks, any));
  };
  for (Scenario& scenario : options.campaign.scenarios) {
    if (scenario.network) scenario.name = "network " + print_of(scenario.network->data());
  }
  RunIdentity identity = {{"network", print_of(network)}};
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
  const bool plans_by_segment =
      !options.campaign.floors.empty() || options.campaign.objective != Objective::total;
  for (const Record* record : records_for(Command::solve)) {
    const bool is_idle = !record->algorithms.empty() && options.algorithm == Algorithm::certified;
    if (record->id == Option::segments ? !plans_by_segment : !record->is(Trait::in_checkpoint) || is_idle)
      continue;
    std::vector<std::string> texts;
    std::ranges::transform(record->values_in(options), std::back_inserter(texts), to_text);
    add(record->id, record->rows ? std::visit(kDigestOfRows, record->rows(options))
                                 : fmt::to_string(fmt::join(texts, ", ")));
  }
  return identity;
}

}  // namespace amphib
