#include "api/inheritance.hpp"

#include <fmt/ranges.h>

#include <boost/algorithm/string/split.hpp>
#include <filesystem>
#include <set>

#include "files/paths.hpp"
#include "options/reject.hpp"
#include "options/values.hpp"
#include "report/result_file.hpp"
#include "text/words.hpp"

namespace amphib {
namespace {
namespace fs = std::filesystem;

report::StoredResult read_stored(const Request& request, const std::string& name, const Notify& notify) {
  const auto document = request.documents.find(name);
  return document == request.documents.end()
             ? report::read_result(name, {notify, request.text(Option::encoding)})
             : report::parse_result(document->second, name);
}

/// A result's campaign, and where to look for its files.
struct Recorded {
  std::string name;
  std::vector<CampaignOption> options;
  std::string folder;

  const CampaignOption* find(Option option) const {
    const auto found = std::ranges::find_if(options, [&](const CampaignOption& entry) {
      const Record* record = find_record(entry.name);
      return record && record->id == option;
    });
    return found == options.end() ? nullptr : &*found;
  }
  /// A folder may have moved since, with the result or without.
  std::vector<std::string> places_of(const CampaignOption& file) const {
    std::error_code ignored;
    const bool is_here = folder.empty() || fs::equivalent(folder, ".", ignored);
    return {is_here ? fs::path(file.path) : fs::path(folder) / file.path,
            fs::path(name).parent_path() / file.path, file.path};
  }
};

class Heir {
 public:
  explicit Heir(Request& request) : request_(request) {
    for (const std::string& list : request.texts(Option::without)) {
      std::vector<std::string> names;
      for (const std::string& name : boost::split(names, list, [](char c) { return c == ','; })) {
        const Record* record = find_record(trimmed(name));
        if (!record) reject("{}: '{}' is not an option", Option::without, name);
        left_out_.insert(record->id);
      }
    }
    for (const Record& record : all_records()) {
      if (record.columns && left_out_.contains(record.id)) left_out_.insert(*record.columns);
    }
  }

  void take(std::vector<TomlSetting> settings) {
    std::erase_if(settings, [&](const TomlSetting& setting) { return is_overridden(*setting.record); });
    for (const auto& [record, text, place] : settings) {
      try {
        set(record->id, text);
      } catch (const InputError& error) {
        reject("{}: {}", place, error.message());
      }
    }
  }

  void take(const Recorded& recorded, Travels least) {
    Settings settings;
    for (const CampaignOption& option : recorded.options) {
      if (!find_record(option.name))
        reject("{} was made with '{}', which this release lacks; upgrade Amphib", recorded.name, option.name);
      const Record* record = record_to_inherit(request_.command, option.name);
      if (!record || is_overridden(*record) || changes_unit(recorded, record->id)) continue;
      if (record->travels < least && !sets_the_goal(recorded, record->id)) continue;
      if (const auto text = option.value ? value_of(recorded, *record, *option.value, least)
                                         : path_of(recorded, *record, option))
        settings.emplace_back(record->id, *text);
    }
    for (const auto& [option, text] : settings) set(option, text);
  }

  /// The cheapest plan for a target is measured against the plans that cost no more.
  void take_cost_as_budget(const Recorded& recorded, double cost) {
    if (!recorded.find(Option::reach) || cost <= 0 || changes_unit(recorded, Option::budget) ||
        is_overridden(*find_record(request_.command, Option::budget)))
      return;
    set(Option::budget, fmt::to_string(cost));
    // That cost counts 1 for each choice from a layer without prices.
    if (!recorded.find(Option::provider_costs) != !recorded.find(Option::user_costs) &&
        !is_overridden(*find_record(request_.command, Option::unpriced)))
      set(Option::unpriced, "1");
  }

  void ask_for_shown_prices(const std::string& name, const Explanation& shown) {
    const auto ask = [&](const auto& details, const LayerOptions& layer) {
      const bool has_prices =
          std::ranges::any_of(details, [](const auto& detail) { return detail.cost != 1; });
      if (has_prices && !is_overridden(*find_record(request_.command, layer.costs))) {
        questions_.push_back(
            fmt::format("{} shows prices for its {}s, and a guarantee needs those of all; give {}", name,
                        layer.noun, layer.costs));
      }
    };
    ask(shown.providers, kProviderOptions);
    ask(shown.users, kUserOptions);
  }

  Settings finish() {
    if (!questions_.empty()) throw InputError(fmt::to_string(fmt::join(questions_, "\n")));
    return std::move(taken_);
  }

 private:
  void set(Option option, const std::string& text) {
    if (!find_record(request_.command, option))
      reject("a sweep takes no {}; solve each budget, or give {}", option,
             Setting{Option::without, name_of(option)});
    request_.set(option, text);
    taken_.emplace_back(option, text);
  }

  bool is_overridden(const Record& record) const {
    const NetworkRules& rules = request_.rules;
    if (request_.has(record.id) || left_out_.contains(record.id) || left_out_.contains(Option::campaign))
      return true;
    if (record.is(Trait::text_network) && request_.has(Option::network)) return true;
    if (request_.network_is_in_memory && record.is(Trait::network) && !is_rule(record.id)) return true;
    if (record.id == Option::network) return request_.has(Option::graph);
    if (record.id == Option::undirected) return rules.directed || rules.reverse;
    return (record.id == Option::directed || record.id == Option::reverse) && rules.undirected;
  }

  static bool is_probability(Option option) {
    return option == Option::arc_probability || option == Option::link_probability;
  }
  static bool is_rule(Option option) {
    return is_probability(option) || option == Option::undirected || option == Option::reverse;
  }

  /// Segments only report, unless floors or the objective are about them.
  bool sets_the_goal(const Recorded& recorded, Option option) const {
    const auto is_set = [&](Option goal) {
      return request_.has(goal) || (recorded.find(goal) && !left_out_.contains(goal));
    };
    return (option == Option::segments || option == Option::segment_columns) &&
           (is_set(Option::floor) || is_set(Option::objective));
  }

  /// A budget that was a count is no sum of money, nor the other way round.
  bool changes_unit(const Recorded& recorded, Option budget) const {
    return std::ranges::any_of(std::array{kProviderOptions, kUserOptions}, [&](const LayerOptions& layer) {
      const Record* costs = find_record(request_.command, layer.costs);
      if (!costs || (budget != layer.budget && budget != Option::budget)) return false;
      const bool had = recorded.find(layer.costs) != nullptr;
      return had != (request_.has(layer.costs) || costs->rows_in(request_) > 0 ||
                     (had && !left_out_.contains(layer.costs)));
    });
  }

  bool is_another_network(const Recorded& recorded) const {
    const std::string& graphs = request_.files.graph;  // the first stands for them all
    const std::string now =
        request_.has(Option::network) ? request_.text(Option::network) : graphs.substr(0, graphs.find('\n'));
    const CampaignOption* then =
        recorded.find(recorded.find(Option::network) ? Option::network : Option::graph);
    if (now.empty() || !then) return false;
    std::error_code ignored;
    const auto is_now = [&](const std::string& place) {
      return place == now || fs::equivalent(place, now, ignored);
    };
    return std::ranges::none_of(recorded.places_of(*then), is_now) && file_checksum(now) != then->checksum;
  }

  std::optional<std::string> value_of(const Recorded& recorded, const Record& record, const Parameter& value,
                                      Travels least) {
    const Setting setting{record.id, to_text(value)};
    const Setting without{Option::without, record.name};
    if (request_.network_is_in_memory && is_rule(record.id)) {
      questions_.push_back(
          fmt::format("{} was made with {}, and this network was not. Make the network with it, or give {}",
                      recorded.name, setting, without));
    } else if (is_probability(record.id) && (least == Travels::with_plan || request_.has(Option::network)) &&
               is_another_network(recorded)) {
      // Its own probabilities, such as learnt ones, may be the very reason for giving it.
      questions_.push_back(fmt::format(
          "{} was made on another network, with {}. Give that again, or {} to keep this one's own",
          recorded.name, setting, without));
    } else {
      return setting.value;
    }
    return std::nullopt;
  }

  std::optional<std::string> path_of(const Recorded& recorded, const Record& record,
                                     const CampaignOption& file) {
    const char* fate = "which it does not hold";
    if (!file.checksum.empty()) {
      fate = "which is gone";
      for (const std::string& place : recorded.places_of(file)) {
        const std::string checksum = file_checksum(place);
        if (checksum == file.checksum) return place;
        if (!checksum.empty()) fate = "which has changed since";
      }
    } else if (record.lists_ids() && request_.command == Command::evaluate && !judges_constraints()) {
      return std::nullopt;
    }
    const bool is_needed = record.id == Option::network || record.id == Option::graph;
    questions_.push_back(fmt::format(
        "{} was made with {}, {}; give {}{}", recorded.name, Setting{record.id, file.path}, fate, record.id,
        is_needed ? "" : fmt::format(", or {}", Setting{Option::without, record.name})));
    return std::nullopt;
  }

  bool judges_constraints() const {
    return request_.evaluate.certify || request_.evaluate.target_ratio ||
           request_.texts(Option::solution).size() > 1;
  }

  Request& request_;
  std::set<Option> left_out_;
  Settings taken_;
  std::vector<std::string> questions_;
};

/// Returns whether it is a result, which leaves nothing open.
bool take_campaign(Heir& heir, const Request& request, const Notify& notify) {
  const std::string name = request.text(Option::campaign);
  if (!request.documents.contains(name) && !is_one_of(ending_of(name), {".json", ".h5", ".csv", ".html"})) {
    heir.take(read_toml_campaign(name, request.command, notify));
    return false;
  }
  const report::StoredResult stored = read_stored(request, name, notify);
  const Recorded recorded{name, report::campaign_in(stored),
                          std::visit([](const auto& any) { return any.run.folder; }, stored)};
  if (recorded.options.empty())
    throw InputError(name + " holds a plan, but no campaign; give a result or a TOML file");
  heir.take(recorded, Travels::with_campaign);
  return true;
}

}  // namespace

Result read_plan(Request& request, const std::string& name, const Notify& notify) {
  return report::one_plan(read_stored(request, name, notify), request.campaign(), name);
}

Settings inherit(Request& request, const Notify& notify) {
  Heir heir(request);
  const bool is_settled = request.has(Option::campaign) && take_campaign(heir, request, notify);
  std::vector<Result> plans;
  for (const std::string& name : request.texts(Option::solution)) {
    plans.push_back(read_plan(request, name, notify));
    request.plans.push_back({name, plans.back().plan});
  }
  const auto first_result = std::ranges::find_if(plans, report::is_result);
  if (first_result != plans.end()) {
    const Recorded recorded{request.plans[first_result - plans.begin()].name,
                            report::campaign_in(*first_result), first_result->run.folder};
    if (!is_settled) {
      heir.take_cost_as_budget(recorded, first_result->cost.total);
      heir.take(recorded, Travels::with_plan);
    }
  } else if (!plans.empty() && plans[0].explanation &&
             (request.evaluate.certify || request.evaluate.target_ratio)) {
    heir.ask_for_shown_prices(request.plans[0].name, *plans[0].explanation);
  }
  return heir.finish();
}

}  // namespace amphib
