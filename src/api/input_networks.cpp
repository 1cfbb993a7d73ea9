// The network that a request names, and those of its scenarios.
#include <filesystem>
#include <set>

#include "amphib/probabilities.hpp"
#include "api/inputs.hpp"
#include "builder/probability_rule.hpp"
#include "control/run_control.hpp"
#include "network/layouts.hpp"
#include "network/network_data.hpp"
#include "options/reject.hpp"
#include "text/words.hpp"

namespace amphib {
namespace {
namespace fs = std::filesystem;

bool is_rule(const std::string& scenario) { return !find_record("scenario")->is_path(scenario); }

bool is_random(const Request& request) {
  const auto draws = [](const std::string& name) {
    return is_rule(name) && draws_probabilities({.arc_probability = name});
  };
  return draws_probabilities(request.rules) || std::ranges::any_of(request.texts(Option::scenario), draws);
}

/// The rule that the probabilities themselves show, if any.
std::optional<std::string> evident_rule(const Graph& graph) {
  if (graph.weights == ArcWeights::per_arc) return std::nullopt;
  return graph.weights == ArcWeights::constant ? fmt::to_string(graph.constant) : "wc";
}

std::optional<std::string> evident_rule(const Communicator& ranks, const ProviderLayer& layer) {
  std::array<double, 2> most = {-1, -1};  // of the probabilities, and of their opposites
  for (const Link<UserId>& link : layer.audiences.links) {
    most = {std::max<double>(most[0], link.probability), std::max<double>(most[1], -link.probability)};
    if (most[0] != -most[1]) break;
  }
  if (!layer.whole_offsets.empty()) ranks.max(most);
  return most[0] == -most[1] ? std::optional(fmt::to_string(static_cast<float>(most[0]))) : std::nullopt;
}

ProbabilityRules rules_of(const Communicator& ranks, const NetworkRules& given, bool is_stored,
                          const NetworkData& network) {
  const auto named = [&](const std::string& asked, const std::optional<std::string>& evident) {
    return !asked.empty() && (asked != "file" || !is_stored)
               ? asked
               : evident.value_or(is_stored ? "stored" : "file");
  };
  return {named(given.arc_probability, evident_rule(network.graph)),
          network.layer.exists() ? named(given.link_probability, evident_rule(ranks, network.layer)) : ""};
}

Network load(const Request& request, const NetworkRules& rules, Layout layout, const Context& context,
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

  const Network whole = build ? build(rules, context) : Network::read(request.files, rules, context);
  return layout == Layout::partitioned ? partitioned(whole, context) : whole;
}

}  // namespace

Network load_network(const Request& request, const Context& context) {
  NetworkRules rules = request.network_rules();
  // These two use no probability of an arc, so the rule is one that asks nothing of the values.
  if (is_among(request.command, Command::learn | Command::link_random))
    rules.arc_probability = request.has(Option::network) ? "" : "wc";
  return load(request, rules, request.layout, context);
}

void Inputs::record_seed(std::uint64_t seed) {
  origin.probabilities.seed = seed;
  if (!request.network_seed) origin.campaign.push_back({find_record("network-seed")->key(), seed});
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
  origin.probabilities = rules_of(ranks, rules, request.has(Option::network), network.data());
  if (is_random(request)) record_seed(rules.seed);
  if (origin.probabilities.seed && rules.seed != NetworkRules().seed && !request.network_seed &&
      request.command != Command::network) {
    notices_of(listening())(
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
  if (reads_values(rule) && !has_values)
    reject(
        "{} needs the graph's own values, which {} replaced and no file holds; give a network "
        "made with that rule",
        Setting{Option::scenario, rule}, Setting{Option::arc_probability, present});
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

}  // namespace amphib
