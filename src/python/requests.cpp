#include <algorithm>
#include <filesystem>

#include "api/parameters.hpp"
#include "builder/probability_rule.hpp"
#include "options/reject.hpp"
#include "options/values.hpp"
#include "python/bindings.hpp"

namespace amphib::python {
namespace {

const Record& record_of(Command command, const std::string& keyword) {
  const Record* record = find_record(command, keyword);
  if (!record) throw InputError(keyword + " is not a keyword of this call");
  return *record;
}

void store(const Rows& rows, const Table& table) {
  const auto& [ids, numbers, names] = table;
  if (auto* const* list = std::get_if<std::vector<std::string>*>(&rows)) **list = ids;
  for (std::size_t row = 0; row < numbers.size(); ++row)
    std::get<std::vector<IdValue>*>(rows)->push_back({ids.at(row), numbers[row]});
  for (std::size_t row = 0; row < names.size(); ++row)
    std::get<std::vector<SegmentMember>*>(rows)->push_back({ids.at(row), names[row]});
}

Request request_of(Command command, const Keywords& keywords, const Source* source) {
  Request request(command);
  for (const auto& [keyword, text] : keywords.settings) request.set(record_of(command, keyword).id, text);
  for (const auto& [keyword, table] : keywords.tables) {
    store(record_of(command, keyword).rows(request), table);
    if (find_record(command, Option::without)) request.set(Option::without, keyword);
  }
  request.documents = keywords.documents;
  request.breakdown().per_user = keywords.wants_chances;
  if (!source) return request;
  request.network_is_in_memory = source->is_in_memory;
  for (const auto& [option, text] : source->settings) {
    if (find_record(command, option) && (option == Option::without || !request.has(option)))
      request.set(option, text);
  }
  return request;
}

}  // namespace

Settled::Settled(Command asked, const Keywords& keywords, Context given, const Source* source)
    : Inputs(request_of(asked, keywords, source), std::move(given)), command(keywords.command) {
  for (std::size_t plan = 0; plan < keywords.plan_names.size(); ++plan)
    request.plans.at(plan).name = keywords.plan_names[plan];
  if (!source) return;

  const auto is_of_network = [&](Option option) { return find_record(asked, option)->is(Trait::network); };
  if (std::ranges::any_of(inherited, is_of_network)) {
    network = read_network();
  } else {
    network = source->network;
    origin = source->origin;
  }
  for (const std::string& notice : keywords.notices) listening().on_notice(notice);
  read_tables();
  ranks.agree([&] {
    for (auto& [name, own] : request.campaign().scenarios) {
      if (!request.documents.contains(name)) continue;
      if (!keywords.scenarios.contains(name))
        reject("{}: every rank must pass the network '{}'", Option::scenario, name);
      own = keywords.scenarios.at(name).network;
    }
  });
  read_scenarios(*network);
}

Source read_source(const Keywords& keywords, const Context& context,
                   const std::function<Network(const Request&, const NetworkRules&, const Context&)>& build) {
  Settled settled(Command::network, keywords, context);
  Request& request = settled.request;
  request.network_is_in_memory = build != nullptr;
  const NetworkBuilder builder = [&](const NetworkRules& rules, const Context& listening) {
    return build(request, rules, listening);
  };
  Network network = settled.read_network(build ? builder : nullptr);
  Source source{std::move(network), std::move(settled.origin), {}, request.network_is_in_memory};
  source.origin.loading = {};  // it is no part of a later call
  for (CampaignOption& option : source.origin.campaign) {
    if (!option.path.empty())
      option.path = std::filesystem::absolute(option.path);  // the working folder may change
    const Option id = find_record(Command::network, option.name)->id;
    if (id != Option::network_seed || request.has(id) || request.has(Option::seed) || build)
      source.settings.emplace_back(id, option.value ? to_text(*option.value) : option.path);
  }
  if (request.has(Option::layout)) source.settings.emplace_back(Option::layout, request.text(Option::layout));
  return source;
}

Source described(Network network, const std::map<std::string, std::string>& settings) {
  Source source{std::move(network)};
  Request request(Command::network);
  for (const auto& [keyword, text] : settings) request.set(record_of(Command::network, keyword).id, text);
  const NetworkRules rules = request.network_rules();
  source.origin.probabilities = {rules.arc_probability, rules.link_probability};
  if (draws_probabilities(rules)) request.network_seed = source.origin.probabilities.seed = rules.seed;
  for (const CampaignOption& option : campaign_of(request)) {
    const Record& record = record_of(Command::network, option.name);
    if (!record.is(Trait::network) || !option.value) continue;
    source.origin.campaign.push_back(option);
    source.settings.emplace_back(record.id, to_text(*option.value));
  }
  if (request.has(Option::without))
    source.settings.emplace_back(Option::without, request.text(Option::without));
  return source;
}

}  // namespace amphib::python
