#include <fmt/ranges.h>

#include "amphib/solve.hpp"
#include "api/inputs.hpp"
#include "builder/probability_rule.hpp"
#include "files/checksum.hpp"
#include "options/names.hpp"
#include "options/reject.hpp"
#include "problem/budget_grid.hpp"

namespace amphib {
namespace {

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
    const bool serves_log = record->id == Option::odd_ids && request.command == Command::learn;
    if (!record->is(Trait::text_network) || !record->value_in(request) || serves_log) continue;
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
