#include "api/inputs.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <boost/serialization/utility.hpp>
#include <filesystem>
#include <set>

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
#include "files/endings.hpp"
#include "network/layouts.hpp"
#include "network/network_data.hpp"
#include "options/names.hpp"
#include "problem/matching.hpp"
#include "support/fields.hpp"
#include "text/words.hpp"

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
namespace fs = std::filesystem;

struct TableQuestions : InputError {
  using InputError::InputError;
};

Context context_for(const Request& request, Context context) {
  context.threads = request.threads.value_or(context.threads);
  if (request.has(Option::encoding)) context.encoding = request.text(Option::encoding);
  return context;
}

void check_given(const Request& request) {
  std::vector<std::string> piped;
  for (const Record* record : records_for(request.command)) {
    const bool is_given = request.has(record->id) || request.documents.contains(record->key());
    if (record->is(Trait::required) && !is_given)
      throw InputError(fmt::format("{} is required. {}", record->id, record->help));
    if (record->columns && request.has(*record->columns) && !is_given && record->rows_in(request) == 0)
      throw InputError(fmt::format("{} is given without its file", *record->columns));
    if (record->is(Trait::input) && request.text(record->id) == "-") piped.push_back(mention(record->id));
  }
  if (piped.size() > 1) {
    throw InputError(fmt::format(
        "only one file can come from standard input, not {}; use named pipes (mkfifo) for the others",
        fmt::join(piped, " and ")));
  }
}

bool is_rule(const std::string& scenario) { return !find_record("scenario")->is_path(scenario); }

bool is_random(const Request& request) {
  const auto draws = [](const std::string& name) {
    return is_rule(name) && draws_probabilities({.arc_probability = name});
  };
  return draws_probabilities(request.rules) || std::ranges::any_of(request.texts(Option::scenario), draws);
}

void check_scenarios(const Request& request) {
  for (const std::string& name : request.texts(Option::scenario)) {
    if (is_rule(name)) ProbabilityRule::for_arcs(name);
    if (is_rule(name) || request.documents.contains(name) || is_hdf5(name)) continue;
    throw InputError(fmt::format(
        "{} is neither a network file, as 'amphib prepare' writes, nor a rule: a number, or one of {}",
        Setting{Option::scenario, name}, find_record("scenario")->suggested));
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

ProbabilityRules rules_of(const NetworkRules& given, bool is_stored, const NetworkData& network) {
  const auto named = [&](const std::string& asked, const std::optional<std::string>& evident) {
    return !asked.empty() && (asked != "file" || !is_stored)
               ? asked
               : evident.value_or(is_stored ? "stored" : "file");
  };
  return {named(given.arc_probability, evident_rule(network.graph)),
          network.layer.exists() ? named(given.link_probability, evident_rule(network.layer)) : ""};
}

Network load(const Request& request, NetworkRules rules, Layout layout, const Context& context,
             const NetworkBuilder& build = {}) {
  check_network_options(request);
  if (request.has(Option::network)) {
    const Limits& limits =
        request.command == Command::evaluate ? request.evaluate.limits : request.solve.limits;
    const std::string path = request.text(Option::network);
    return with_probabilities(find_record(request.command, Option::layout)
                                  ? open_network(path, {layout, limits.memory_bytes}, context)
                                  : Network::open(path, context),
                              rules, context);
  }
  if (!find_record(request.command, Option::arc_probability)) rules.arc_probability = "wc";  // any will do
  const Network whole = build ? build(rules, context) : Network::read(request.files, rules, context);
  return layout == Layout::partitioned ? partitioned(whole, context) : whole;
}

/// The library knows the values that it used, and not the files.
void add_campaign(std::vector<CampaignOption>& campaign, const std::vector<CampaignOption>& more) {
  for (const CampaignOption& file : more) {
    if (!file.value)
      std::erase_if(campaign, [&](const CampaignOption& known) { return known.name == file.name; });
  }
  const std::vector<CampaignOption> known = campaign;
  std::ranges::copy_if(more, std::back_inserter(campaign), [&](const CampaignOption& option) {
    return std::ranges::count(known, option.name, &CampaignOption::name) == 0;
  });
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
  if (std::ranges::any_of(origin.campaign, is_relative)) answer.run.folder = fs::current_path(gone);
  answer.run.probabilities = origin.probabilities;
  answer.run.seconds.load = origin.loading.seconds;
  if (!origin.loading.name.empty()) answer.run.phases.insert(answer.run.phases.begin(), origin.loading);
}

}  // namespace

void Origin::add_to(Result& result) const { add_origin(*this, result); }

void Origin::add_to(Sweep& sweep) const {
  add_origin(*this, sweep);
  for (Sweep::Cell& cell : sweep.cells) add_campaign(cell.result.campaign, campaign);
}

Inputs::Inputs(Request asked, Context given)
    : request(std::move(asked)), context(context_for(request, std::move(given))), ranks(context) {
  if (request.has(Option::campaign) || request.has(Option::solution)) {
    Settings settings;
    ranks.on_coordinator([&] { settings = inherit(request, notices_of(listening())); });
    broadcast_message(ranks, settings);
    broadcast_message(ranks, request.plans);
    for (const auto& [option, text] : settings) {
      if (!ranks.is_coordinator()) request.set(option, text);
      inherited.push_back(option);
    }
  }
  context = context_for(request, context);
  if (std::ranges::count(inherited, Option::threads) > 0) ranks = Communicator(context);
  request.breakdown().per_user |= request.has(Option::per_user);
  for (const std::string& path : request.texts(Option::output))
    request.breakdown().outcomes |=
        ending_of(path) == ".html" && request.solve.explain && request.evaluate.explain;
  request.evaluate.certify |= request.evaluate.target_ratio.has_value();
  request.learn.seed = request.generator.seed = request.random_layer.seed = request.seed();
  request.learn.unknown_ids = request.solve.campaign.unknown_ids;
  check_given(request);
  ranks.on_coordinator([&] {
    check_scenarios(request);
    check_outputs(request);
  });
}

Context Inputs::listening() {
  Context listener = context;
  listener.on_notice = [this](const std::string& message) {
    origin.notices.push_back(message);
    if (context.on_notice) context.on_notice(message);
  };
  return listener;
}

void Inputs::read_table(const Record& record) {
  const Context heard = listening();
  const std::string path = request.text(record.id);
  const std::string columns = record.columns ? request.text(*record.columns) : "";
  const IdKind kind = record.is(Trait::providers) ? IdKind::provider : IdKind::user;
  const char* meaning = record.id == Option::audience ? "value" : "cost";
  const Overloaded read{
      [&](std::vector<std::string>& ids) { ids = load_ids(path, kind, heard); },
      [&](std::vector<IdValue>& rows) { rows = load_id_values(path, kind, meaning, heard, columns); },
      [&](std::vector<SegmentMember>& rows) { rows = load_segments(path, heard, columns); },
      [&](Plan& plan) { plan = read_plan(request, path, notices_of(heard)).plan; }};
  const auto read_for_all = [&](auto* rows) {
    ranks.on_coordinator([&] { read(*rows); });
    broadcast_message(ranks, *rows);
  };
  std::visit(Overloaded{read_for_all, [&](std::optional<Plan>* plan) { read_for_all(&plan->emplace()); },
                        [](std::monostate) {}},
             record.rows(request));
}

void Inputs::record_options(bool of_network) {
  for (CampaignOption& option : campaign_of(request)) {
    if (find_record(request.command, option.name)->is(Trait::network) != of_network) continue;
    if (request.documents.contains(option.path)) option.path.clear();
    if (!option.path.empty() && may_be_stored) {
      ranks.on_coordinator([&] { option.checksum = file_checksum(option.path); });
      ranks.broadcast_resized(option.checksum);
    }
    origin.campaign.push_back(std::move(option));
  }
}

void Inputs::record_seed(std::uint64_t seed) {
  origin.probabilities.seed = seed;
  if (!request.network_seed) origin.campaign.push_back({find_record("network-seed")->key(), seed});
}

void Inputs::read_tables() {
  std::vector<std::string> questions;
  for (const Record* record : records_for(request.command)) {
    try {
      if (record->rows && request.has(record->id)) read_table(*record);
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
  record_options(false);
}

Network Inputs::read_network(const NetworkBuilder& build) {
  RunControl watch(ranks, {}, std::nullopt);
  NetworkRules rules = request.network_rules();
  const std::vector<std::string> scenarios = request.texts(Option::scenario);
  // The graph's values need not be probabilities if a scenario says what to make of them.
  if (rules.arc_probability.empty() && request.has(Option::graph) && !scenarios.empty() &&
      is_rule(scenarios[0]))
    rules.arc_probability = scenarios[0];
  Network network = load(request, rules, request.layout, listening(), build);
  origin.probabilities = rules_of(rules, request.has(Option::network), network.data());
  if (is_random(request)) record_seed(rules.seed);
  if (origin.probabilities.seed && rules.seed != NetworkRules().seed && !request.network_seed &&
      request.command != Command::network) {
    ranks.notice(
        fmt::format("{} also draws the probabilities, so this is another network than under another seed; {} "
                    "holds it fixed",
                    Setting{Option::seed, rules.seed}, Option::network_seed));
  }
  record_options(true);
  origin.loading = watch.finish().phases.front();
  origin.loading.name = "loading";
  return network;
}

// The network that Option::arc_probability would have given. Values that another rule replaced are read
// again.
Network Inputs::under_rule(const Network& network, const std::string& rule) const {
  const std::string& present = origin.probabilities.arcs;
  if (rule == present) return network;
  const auto reads_values = [](const std::string& name) {
    return name == "stored" || ProbabilityRule::for_arcs(name).reads_values();
  };
  const bool has_files =
      !request.network_is_in_memory && std::ranges::none_of(origin.campaign, [](const auto& file) {
        return !file.path.empty() && file.checksum.empty() && find_record(file.name)->is(Trait::network);
      });
  NetworkRules rules = request.network_rules();
  const bool has_values = is_one_of(present, {"", "stored", "file"}) ||
                          (request.network_is_in_memory && rules.arc_probability.empty());
  rules.arc_probability = rule;
  rules.seed = origin.probabilities.seed.value_or(rules.seed);

  // Text is read again under a rule that ignores values too, as that leaves out the rows of value 0.
  if (has_files && present != "stored" && (reads_values(rule) || reads_values(present))) {
    Context silent = context;
    silent.on_notice = nullptr;
    return load(request, rules, layout_of(network.data().graph), silent);
  }
  if (reads_values(rule) && !has_values) {
    throw InputError(
        fmt::format("{} needs the graph's own values, which {} replaced and no file holds; give a network "
                    "made with that rule",
                    Setting{Option::scenario, rule}, Setting{Option::arc_probability, present}));
  }
  return with_probabilities(network, {.arc_probability = rule, .seed = rules.seed}, context);
}

void Inputs::read_scenarios(const Network& network) {
  const Stopwatch watch;
  std::vector<Scenario>& scenarios = request.campaign().scenarios;
  if (is_random(request) && !origin.probabilities.seed)
    record_seed(request.network_seed.value_or(NetworkRules().seed));
  std::multiset<std::string> file_names;
  for (const Scenario& scenario : scenarios) file_names.insert(fs::path(scenario.name).filename());
  for (auto& [name, own] : scenarios) {
    if (own) continue;
    own = is_rule(name)
              ? under_rule(network, name)
              : open_network(name, {layout_of(network.data().graph), request.limits().memory_bytes}, context);
    if (const std::string file = fs::path(name).filename(); file_names.count(file) == 1 && !is_rule(file))
      name = file;
  }
  origin.loading.seconds += scenarios.empty() ? 0 : watch.seconds();
}

Network Inputs::read_all() {
  constexpr std::uintmax_t most_bytes_for_questions = 1 << 26;  // a larger graph would keep the user waiting
  check_network_options(request);
  try {
    read_tables();
  } catch (const TableQuestions& about_tables) {
    std::error_code unknown;
    try {
      if (ranks.broadcast_value(fs::file_size(request.files.graph, unknown) < most_bytes_for_questions))
        read_network();
    } catch (const InputError& about_network) {
      throw InputError(about_network.message() + '\n' + about_tables.message());
    }
    throw;
  }
  Network network = read_network();
  read_scenarios(network);
  return network;
}

void Inputs::check_ids(const Network& network) {
  const bool buys_more = request.command != Command::evaluate || request.evaluate.certify;
  match_campaign(network.data(), request.campaign(), request.breakdown(), ignore_notice,
                 {request.plans, buys_more}, [&](Option option) { return request.text(option); });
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

Network load_network(const Request& request, const Context& context) {
  return load(request, request.network_rules(), request.layout, context);
}

Sweep sweep(const Network& network, const Request& request, const Context& context) {
  const auto& [providers, users, sums] = request.sweep;
  return sums.empty() ? sweep(network, request.solve, providers, users, context)
                      : sweep_sums(network, request.solve, sums, context);
}

}  // namespace amphib
