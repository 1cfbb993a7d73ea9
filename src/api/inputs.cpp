#include "api/inputs.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <boost/serialization/utility.hpp>
#include <filesystem>

#include "amphib/files.hpp"
#include "amphib/probabilities.hpp"
#include "amphib/solve.hpp"
#include "api/inheritance.hpp"
#include "api/outputs.hpp"
#include "api/parameters.hpp"
#include "builder/probability_rule.hpp"
#include "cluster/messages.hpp"
#include "control/run_control.hpp"
#include "files/checksum.hpp"
#include "network/network_data.hpp"
#include "options/names.hpp"
#include "problem/matching.hpp"
#include "support/fields.hpp"

namespace boost::serialization {

void serialize(auto& archive, amphib::IdValue& row, unsigned /*version*/) {
  amphib::each_field(archive, row.id, row.value);
}
void serialize(auto& archive, amphib::SegmentMember& row, unsigned /*version*/) {
  amphib::each_field(archive, row.user, row.segment);
}
void serialize(auto& archive, amphib::Plan& plan, unsigned /*version*/) {
  amphib::each_field(archive, plan.providers, plan.users);
}
void serialize(auto& archive, amphib::NamedPlan& named, unsigned /*version*/) {
  amphib::each_field(archive, named.name, named.plan);
}

}  // namespace boost::serialization

namespace amphib {
namespace {

struct TableQuestions : InputError {
  using InputError::InputError;
};

Notify notices_of(const Context& context) { return spelling_for(context.on_notice, context.spelling); }

void read_table(Request& request, const Record& record, const Communicator& ranks, const Context& context) {
  const std::string path = request.text(record.id);
  const std::string columns = record.columns ? request.text(*record.columns) : "";
  const IdKind kind = record.is(Trait::providers) ? IdKind::provider : IdKind::user;
  const auto read_for_all = [&](auto& rows, const auto& read) {
    ranks.on_coordinator([&] { rows = read(); });
    broadcast_message(ranks, rows);
  };
  const Rows rows = record.rows(request);
  if (auto* const* ids = std::get_if<std::vector<std::string>*>(&rows)) {
    read_for_all(**ids, [&] { return load_ids(path, kind, context); });
  } else if (auto* const* values = std::get_if<std::vector<IdValue>*>(&rows)) {
    const char* meaning = record.id == Option::audience ? "value" : "cost";
    read_for_all(**values, [&] { return load_id_values(path, kind, meaning, context, columns); });
  } else if (auto* const* members = std::get_if<std::vector<SegmentMember>*>(&rows)) {
    read_for_all(**members, [&] { return load_segments(path, context, columns); });
  } else {
    read_for_all(std::get<std::optional<Plan>*>(rows)->emplace(),
                 [&] { return read_plan(request, path, notices_of(context)).plan; });
  }
}

/// Adds the options about the network, or all the others.
void record(const Request& request, bool of_network, const Communicator& ranks, Origin& origin) {
  for (CampaignOption& option : campaign_of(request)) {
    if (find_record(request.command, option.name)->is(Trait::network) != of_network) continue;
    if (request.documents.contains(option.path)) option.path.clear();
    if (!option.path.empty()) {
      ranks.on_coordinator([&] { option.checksum = file_checksum(option.path); });
      ranks.broadcast_resized(option.checksum);
    }
    origin.campaign.push_back(std::move(option));
  }
}

void check_sweep(Request& request) {
  const auto& [providers, users, sums] = request.sweep;
  if (users.empty() && sums.empty()) {
    throw InputError(fmt::format("the user budgets are missing; give {}, or sums for both layers with {}",
                                 Option::users, Option::budget));
  }
  if (!sums.empty() && (providers.size() > 1 || users.size() > 1)) {
    throw InputError(fmt::format("beside {}, {} and {} are limits; give each at most one value",
                                 Option::budget, Option::providers, Option::users));
  }
  const BudgetGrid grid(providers, users, sums);
  for (const std::size_t cell : {grid.size() - 1, std::size_t{0}}) {
    grid[cell].apply_to(request.solve.campaign);
    validate(request.solve);
  }
}

/// The rule that the probabilities themselves show, if any.
std::optional<std::string> evident_rule(const Graph& graph) {
  if (graph.weights == ArcWeights::per_arc) return std::nullopt;
  return graph.weights == ArcWeights::constant ? fmt::to_string(graph.constant) : "wc";
}

std::optional<std::string> evident_rule(const ProviderLayer& layer) {
  const auto& links = layer.audiences.links;
  const auto differ = [](const Link<UserId>& a, const Link<UserId>& b) {
    return a.probability != b.probability;
  };
  if (links.empty() || std::adjacent_find(links.begin(), links.end(), differ) != links.end())
    return std::nullopt;
  return fmt::to_string(links.front().probability);
}

ProbabilityRules rules_of(const Request& request, const NetworkData& network) {
  const NetworkRules given = request.network_rules();
  const bool is_stored = request.has(Option::network);
  const auto named = [&](const std::string& asked, const std::optional<std::string>& evident) {
    return !asked.empty() && (asked != "file" || !is_stored)
               ? asked
               : evident.value_or(is_stored ? "stored" : "file");
  };
  ProbabilityRules rules{named(given.arc_probability, evident_rule(network.graph))};
  if (network.layer.exists()) rules.links = named(given.link_probability, evident_rule(network.layer));
  if (draws_probabilities(given)) rules.seed = given.seed;
  return rules;
}

Network load(const Request& request, Context context, const NetworkBuilder& build) {
  NetworkRules rules = request.network_rules();
  const bool may_divide = find_record(request.command, Option::layout) != nullptr;
  if (request.has(Option::network)) {
    const Limits& limits =
        request.command == Command::evaluate ? request.evaluate.limits : request.solve.limits;
    const std::string path = request.text(Option::network);
    return with_probabilities(may_divide ? open_network(path, {request.layout, limits.memory_bytes}, context)
                                         : Network::open(path, context),
                              rules, context);
  }
  if (!find_record(request.command, Option::arc_probability)) rules.arc_probability = "wc";  // any will do
  if (request.command == Command::link_random)
    context.on_question = ignore_notice;  // it needs the users alone
  const Network whole = build ? build(rules, context) : Network::read(request.files, rules, context);
  return request.layout == Layout::partitioned ? partitioned(whole, context) : whole;
}

void add_campaign(std::vector<CampaignOption>& campaign, const std::vector<CampaignOption>& more) {
  for (const CampaignOption& option : more) {
    const auto known = std::ranges::find(campaign, option.name, &CampaignOption::name);
    if (known == campaign.end()) {
      campaign.push_back(option);
    } else if (!option.value) {
      *known = option;
    }
  }
  std::ranges::stable_sort(campaign, {},
                           [](const CampaignOption& option) { return find_record(option.name); });
}

template <class Answer>
void add_origin(const Origin& origin, Answer& answer) {
  add_campaign(answer.campaign, origin.campaign);
  answer.notices.insert(answer.notices.begin(), origin.notices.begin(), origin.notices.end());
  std::error_code gone;
  const auto is_relative = [](const CampaignOption& file) {
    return !file.path.empty() && file.path.front() != '/';
  };
  if (std::ranges::any_of(origin.campaign, is_relative))
    answer.run.folder = std::filesystem::current_path(gone);
  answer.run.probabilities = origin.probabilities;
  answer.run.seconds.load = origin.loading.seconds;
  if (!origin.loading.name.empty()) answer.run.phases.insert(answer.run.phases.begin(), origin.loading);
}

}  // namespace

Context Origin::listening(Context context) {
  context.on_notice = [this, pass_on = context.on_notice](const std::string& message) {
    notices.push_back(message);
    if (pass_on) pass_on(message);
  };
  return context;
}

void Origin::add_to(Result& result) const { add_origin(*this, result); }

void Origin::add_to(Sweep& sweep) const {
  add_origin(*this, sweep);
  for (Sweep::Cell& cell : sweep.cells) add_campaign(cell.result.campaign, campaign);
}

std::vector<Option> settle(Request& request, Context& context, Origin& origin) {
  const Communicator ranks(context);
  Settings inherited;
  context.encoding = request.text(Option::encoding);
  if (request.has(Option::campaign) || request.has(Option::solution)) {
    ranks.on_coordinator([&] { inherited = inherit(request, notices_of(origin.listening(context))); });
    broadcast_message(ranks, inherited);
    broadcast_message(ranks, request.plans);
  }
  std::vector<Option> options;
  for (const auto& [option, text] : inherited) {
    if (!ranks.is_coordinator()) request.set(option, text);
    options.push_back(option);
  }
  context.encoding = request.text(Option::encoding);
  context.threads = request.threads.value_or(context.threads);
  request.breakdown().per_user |= request.has(Option::per_user);
  request.evaluate.certify |= request.evaluate.target_ratio.has_value();
  request.learn.seed = request.generator.seed = request.random_layer.seed = request.seed();
  request.generator.rank = request.random_layer.rank = request.link_rank;
  request.learn.unknown_ids = request.solve.campaign.unknown_ids;
  for (const Record* record : records_for(request.command)) {
    if (record->is(Trait::required) && !request.has(record->id) && !request.documents.contains(record->key()))
      throw InputError(fmt::format("{} is required. {}", record->id, record->help));
    if (record->columns && request.has(*record->columns) && !request.has(record->id) &&
        !record->rows_in(request))
      throw InputError(fmt::format("{} is given without its file", *record->columns));
  }
  std::vector<std::string> piped;
  for (const Record* record : records_for(request.command)) {
    if (record->is(Trait::input) && request.text(record->id) == "-") piped.push_back(mention(record->id));
  }
  if (piped.size() > 1)
    throw InputError(fmt::format(
        "only one file can come from standard input, not {}; use named pipes (mkfifo) for the others",
        fmt::join(piped, " and ")));
  ranks.on_coordinator([&] { check_outputs(request); });
  return options;
}

void read_tables(Request& request, const Context& context, Origin& origin) {
  const Communicator ranks(context);
  std::vector<std::string> questions;
  for (const Record* record : records_for(request.command)) {
    try {
      if (record->rows && request.has(record->id))
        read_table(request, *record, ranks, origin.listening(context));
    } catch (const InputError& error) {
      questions.push_back(error.message());
    }
  }
  if (!questions.empty()) throw TableQuestions(fmt::to_string(fmt::join(questions, "\n")));

  if (request.command == Command::solve) validate(request.solve);
  if (request.command == Command::evaluate) validate(request.evaluate);
  if (request.command == Command::sweep) check_sweep(request);
  const Request usual(request.command);
  for (const Record* record : records_for(request.command)) {
    if (!record->has_effect_in(request) && record->value_in(request) != record->value_in(usual))
      ranks.notice(fmt::format("{} has no effect under {}", record->id,
                               Setting{Option::algorithm, name_of(request.solve.algorithm)}));
  }
  record(request, false, ranks, origin);
}

void check_network_options(const Request& request) {
  if (!request.has(Option::network)) {
    if (request.has(Option::graph) || request.network_is_in_memory) return;
    throw InputError(fmt::format("no network given: name a network file, or text files with {} and {}",
                                 Option::graph, Option::links));
  }
  for (const Record* record : records_for(request.command)) {
    if (!record->is(Trait::text_network) || !record->value_in(request)) continue;
    throw InputError(fmt::format(
        "{} is for text input, but '{}' is given as a network file. Name a text graph with {}; to change a "
        "network file, prepare it again from its text files",
        record->id, request.text(Option::network), Option::graph));
  }
}

Network read_network(const Request& request, const Context& context, Origin& origin,
                     const NetworkBuilder& build) {
  check_network_options(request);
  const Communicator ranks(context);
  RunControl watch(ranks, {}, std::nullopt);
  Network network = load(request, origin.listening(context), build);
  origin.probabilities = rules_of(request, network.data());
  if (is_among(request.command, Command::solve | Command::evaluate | Command::sweep | Command::network)) {
    record(request, true, ranks, origin);
    if (const auto seed = origin.probabilities.seed; seed && !request.network_seed) {
      origin.campaign.push_back({find_record(request.command, Option::network_seed)->key(), *seed});
      if (seed != NetworkRules().seed && request.command != Command::network) {
        ranks.notice(
            fmt::format("{} also draws the probabilities, so this is another network than under another "
                        "seed; {} holds it fixed",
                        Setting{Option::seed, *seed}, Option::network_seed));
      }
    }
  }
  origin.loading = watch.finish().phases.front();
  origin.loading.name = "loading";
  return network;
}

Network read_tables_and_network(Request& request, const Context& context, Origin& origin) {
  constexpr std::uintmax_t most_bytes_for_questions = 1 << 26;  // a larger graph would keep the user waiting
  check_network_options(request);
  try {
    read_tables(request, context, origin);
  } catch (const TableQuestions& about_tables) {
    std::error_code unknown;
    const bool is_small = std::filesystem::file_size(request.files.graph, unknown) < most_bytes_for_questions;
    try {
      if (Communicator(context).broadcast_value(is_small)) read_network(request, context, origin);
    } catch (const InputError& about_network) {
      throw InputError(about_network.message() + '\n' + about_tables.message());
    }
    throw;
  }
  Network network = read_network(request, context, origin);
  // The library asks this too, but does not know the files.
  const bool buys_more = request.command != Command::evaluate || request.evaluate.certify;
  match_campaign(network.data(), request.campaign(), request.breakdown(), ignore_notice,
                 {request.plans, buys_more}, [&](Option option) { return request.text(option); });
  return network;
}

Sweep sweep(const Network& network, const Request& request, const Context& context) {
  const auto& [providers, users, sums] = request.sweep;
  return sums.empty() ? sweep(network, request.solve, providers, users, context)
                      : sweep_sums(network, request.solve, sums, context);
}

}  // namespace amphib
