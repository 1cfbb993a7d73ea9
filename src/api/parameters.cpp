#include "api/parameters.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cluster/messages.hpp"
#include "cluster/text_exchange.hpp"
#include "network/fingerprint.hpp"
#include "options/values.hpp"
#include "support/hash.hpp"

namespace amphib {
namespace {

// Leaves each rank a run of all the ranks' rows, in order.
void sort_across(const Communicator& ranks, std::vector<std::string>& rows) {
  std::ranges::sort(rows);
  if (ranks.size() == 1) return;
  constexpr std::size_t kSamples = 16;
  std::vector<std::string> samples(kSamples);
  for (std::size_t i = 0; i < kSamples; ++i) samples[i] = rows[i * rows.size() / kSamples];
  for (const std::string& packed : ranks.all_gather(pack(std::exchange(samples, {}))))
    std::ranges::move(unpack<std::vector<std::string>>(packed), std::back_inserter(samples));
  std::ranges::sort(samples);
  const TextExchange sent(
      ranks, rows.size(), [&](std::size_t i) { return std::string_view(rows[i]); },
      [&](std::size_t i) {
        return (std::lower_bound(samples.begin(), samples.end() - 1, rows[i]) - samples.begin()) / kSamples;
      });
  rows.clear();
  sent.for_each([&](std::size_t /*number*/, std::string_view row) { rows.emplace_back(row); });
  std::ranges::sort(rows);
}

// Row order is left out, as it is of the answer. Each of the `holders` has some of the rows.
std::string digest(std::vector<std::string> rows, const Communicator& holders = Communicator()) {
  if (rows.empty()) return "";
  sort_across(holders, rows);
  int sender = 0;
  std::size_t skipped = 1;  // a zero byte stands between rows, and not before the first
  const std::uint64_t hash = hash_stream([&]() -> std::optional<std::string> {
    if (sender == holders.size()) return std::nullopt;
    std::string joined;
    for (std::size_t i = 0; i < rows.size() && sender == holders.rank(); ++i)
      joined.append(1, 0).append(rows[i]);
    holders.broadcast_resized(joined, sender++);
    return joined.empty() ? joined : joined.substr(std::exchange(skipped, 0));
  });
  return fmt::format("{} rows with hash {:016x}", holders.sum(rows.size()), hash);
}

std::string digest_of_table(const Record& record, SolveOptions& options, const Communicator& ranks) {
  const auto of_rows = [&](const auto& rows, const auto& text_of) {
    std::vector<std::string> texts;
    std::ranges::transform(rows, std::back_inserter(texts), text_of);
    const std::uint64_t* divided = record.divided_rows_in(options);
    return digest(std::move(texts), divided != nullptr && *divided > 0 ? ranks : Communicator());
  };
  const Overloaded visit{
      [](std::monostate) { return std::string(); },
      [&](std::vector<std::string>* ids) { return of_rows(*ids, std::identity()); },
      [&](std::vector<IdValue>* rows) {
        return of_rows(*rows, [](const IdValue& row) { return fmt::format("{:a} {}", row.value, row.id); });
      },
      [&](std::vector<SegmentMember>* rows) {
        return of_rows(*rows, [](const SegmentMember& row) { return row.user + '\n' + row.segment; });
      },
      [](std::optional<Plan>* warm_start) { return digest(warm_start->value_or(Plan()).providers); },
      [](Plan* plan) {
        return digest(plan->users) + (plan->providers.empty() ? "" : " and " + digest(plan->providers));
      }};
  return std::visit(visit, record.rows(options));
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
    add(record->id,
        record->rows ? digest_of_table(*record, options, ranks) : fmt::to_string(fmt::join(texts, ", ")));
  }
  return identity;
}

}  // namespace amphib
