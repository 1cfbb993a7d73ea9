// The checks of options that need no network: of the library's structs, and of a request.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <unordered_set>

#include "amphib/evaluate.hpp"
#include "amphib/solve.hpp"
#include "api/inputs.hpp"
#include "builder/probability_rule.hpp"
#include "files/paths.hpp"
#include "options/names.hpp"
#include "options/record.hpp"
#include "options/reject.hpp"
#include "problem/budget_grid.hpp"

namespace amphib {
namespace {

template <class... Values>
void require(bool holds, fmt::format_string<Values...> otherwise, Values&&... values) {
  if (!holds) reject(otherwise, std::forward<Values>(values)...);
}

void check_budget(std::optional<double> budget, const std::vector<IdValue>& costs, const LayerOptions& side) {
  for (const auto& [id, cost] : costs) {
    require(std::isfinite(cost) && cost >= 0, "the cost of {} '{}' is {}; a cost must be a number from 0 up",
            side.noun, id, cost);
  }
  if (!budget) return;

  require(!costs.empty() || *budget == std::floor(*budget),
          "{} must be a whole number, not {}, unless {} makes it a sum of costs", side.budget, *budget,
          side.costs);
}

template <class Options>
void check_shared(const Options& options) {
  const Campaign& campaign = options.campaign;
  check_bounds(options);
  check_budget(campaign.provider_budget, campaign.provider_costs, kProviderOptions);
  check_budget(campaign.user_budget, campaign.user_costs, kUserOptions);
  for (const auto& [id, value] : campaign.audience) {
    require(std::isfinite(value) && value >= 0,
            "the audience value of user '{}' is {}; it must be a number from 0 up", id, value);
  }
  const bool has_segments = !options.breakdown.segments.empty();
  const Setting by_segment{Option::objective, "worst-segment"};
  require(campaign.floors.empty() || has_segments, "{} needs {}", Option::floor, Option::segments);
  require(campaign.objective == Objective::total || has_segments, "{} needs {}", by_segment,
          Option::segments);
  require(campaign.objective == Objective::total || campaign.scenarios.empty(),
          "{} and {} each say what the plan's least share is of; give the segments a {} instead", by_segment,
          Option::scenario, Option::floor);
  std::unordered_set<std::string_view> floored;
  for (const auto& [segment, least] : campaign.floors) {
    require(floored.insert(segment).second, "{} names '{}' twice; keep one", Option::floor, segment);
    require(std::isfinite(least.amount) && least.amount >= 0 && (!least.is_share || least.amount <= 1),
            "{} for '{}' must be a number from 0 up, or a share up to 100%", Option::floor, segment);
  }
}

void check_sweep(Request& request) {
  const auto& [providers, users, sums] = request.sweep;
  if (users.empty() && sums.empty())
    reject("the user budgets are missing; give {}, or sums for both layers with {}", Option::users,
           Option::budget);
  if (!sums.empty() && (providers.size() > 1 || users.size() > 1))
    reject("beside {}, {} and {} are limits; give each at most one value", Option::budget, Option::providers,
           Option::users);
  const BudgetGrid grid(providers, users, sums);
  for (const std::size_t cell : {grid.size() - 1, std::size_t{0}}) {
    grid[cell].apply_to(request.solve.campaign);
    validate(request.solve);
  }
}

}  // namespace

void validate(const SolveOptions& options) {
  const Campaign& campaign = options.campaign;
  check_shared(options);
  require(campaign.user_budget || campaign.budget || options.reach,
          "the user budget is missing; give {}, one {} for both layers, or a target to {}", Option::users,
          Option::budget, Option::reach);
  if (const auto& reach = options.reach) {
    require(std::isfinite(reach->amount) && reach->amount > 0, "{} must be above 0", Option::reach);
    require(!reach->is_share || reach->amount <= 1, "{} must be at most 100%, not {:g}%", Option::reach,
            100 * reach->amount);
  }
  const std::optional<Option> joint = !campaign.floors.empty()      ? Option::floor
                                      : !campaign.scenarios.empty() ? Option::scenario
                                      : campaign.objective != Objective::total
                                          ? std::optional(Option::objective)
                                          : std::nullopt;
  if (joint) {
    require(!options.reach, "no least cost is proved under {}; give a {} in place of {}", *joint,
            Option::budget, Option::reach);
    require(options.algorithm == Algorithm::certified, "{} needs {}", *joint,
            Setting{Option::algorithm, "certified"});
  }
  if (options.algorithm == Algorithm::certified) return;

  require(!options.reach, "{} needs {}", Option::reach, Setting{Option::algorithm, "certified"});
  require(!campaign.budget,
          "the paper's algorithms need a count for each layer; give {} and {} in place of {}, or use {}",
          Option::providers, Option::users, Option::budget, Setting{Option::algorithm, "certified"});
  require(campaign.provider_costs.empty() && campaign.user_costs.empty(),
          "the paper's algorithms count providers and users, and take no costs; use {}",
          Setting{Option::algorithm, "certified"});
  require(!options.target_ratio, "{} needs {}", Option::target_ratio,
          Setting{Option::algorithm, "certified"});
  require(!options.warm_start, "{} needs {}", Option::warm_start, Setting{Option::algorithm, "certified"});
  require(options.algorithm != Algorithm::sdg || campaign.activation != Activation::max,
          "SDG adds up a user's links, so its ratio does not hold under {}; use {}",
          Setting{Option::activation, "max"}, Setting{Option::algorithm, "certified"});
  if (options.algorithm == Algorithm::aim && campaign.provider_budget) {
    require(options.alpha <= *campaign.provider_budget, "{} is above {}; lower it",
            Setting{Option::alpha, options.alpha}, Setting{Option::providers, *campaign.provider_budget});
  }
}

void validate(const EvaluateOptions& options) {
  check_shared(options);
  require(options.certify || !options.target_ratio, "{} needs {}", Option::target_ratio,
          Setting{Option::certify, true});
  require(!options.certify || options.method == Method::reverse, "{} needs {}",
          Setting{Option::certify, true}, Setting{Option::method, "reverse"});
}

void check_given(const Request& request) {
  std::vector<std::string> piped;
  for (const Record* record : records_for(request.command)) {
    const bool is_given = request.has(record->id) || request.documents.contains(record->key());
    if (record->is(Trait::required) && !is_given) reject("{} is required. {}", record->id, record->help);
    if (record->columns && request.has(*record->columns) && !is_given && record->rows_in(request) == 0)
      reject("{} is given without its file", *record->columns);
    if (record->is(Trait::input) && request.text(record->id) == "-") piped.push_back(mention(record->id));
  }
  if (piped.size() > 1)
    reject("only one file can come from standard input, not {}; use named pipes (mkfifo) for the others",
           fmt::join(piped, " and "));
}

void check_scenarios(const Request& request) {
  const Record& record = *find_record("scenario");
  for (const std::string& name : request.texts(record.id)) {
    if (!record.is_path(name)) {
      ProbabilityRule::for_arcs(name);
    } else if (!request.documents.contains(name) && !is_hdf5(name)) {
      reject("{} is neither a network file, as 'amphib prepare' writes, nor a rule: a number, or one of {}",
             Setting{record.id, name}, record.suggested);
    }
  }
}

void check_network_options(const Request& request) {
  if (!request.has(Option::network)) {
    if (request.has(Option::graph) || request.network_is_in_memory) return;
    reject("no network given: name a network file, or text files with {} and {}", Option::graph,
           Option::links);
  }
  for (const Record* record : records_for(request.command)) {
    if (!record->is(Trait::text_network) || !record->value_in(request)) continue;
    reject(
        "{} is for text input, but '{}' is given as a network file. Name a text graph with {}; to change a "
        "network file, prepare it again from its text files",
        record->id, request.text(Option::network), Option::graph);
  }
}

void check_as_a_whole(Request& request, const Notify& notify) {
  if (request.command == Command::solve) validate(request.solve);
  if (request.command == Command::evaluate) validate(request.evaluate);
  if (request.command == Command::sweep) check_sweep(request);

  if (const std::optional<Reach>& reach = request.solve.reach;
      reach && !reach->is_share && reach->amount < 1 && request.solve.campaign.audience.empty())
    reject("{} is less than one user; a share is written {:g}%",
           Setting{Option::reach, fmt::format("{:g}", reach->amount)}, 100 * reach->amount);
  const Request usual(request.command);
  for (const Record* record : records_for(request.command)) {
    if (!record->has_effect_in(request) && record->value_in(request) != record->value_in(usual))
      notify(fmt::format("{} has no effect under {}", record->id,
                         Setting{Option::algorithm, name_of(request.solve.algorithm)}));
  }
}

}  // namespace amphib
