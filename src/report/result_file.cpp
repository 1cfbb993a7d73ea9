#include "report/result_file.hpp"

#include <algorithm>

#include "files/paths.hpp"
#include "formats/id_lists.hpp"
#include "options/record.hpp"
#include "options/reject.hpp"
#include "options/values.hpp"
#include "report/document.hpp"
#include "report/html/page.hpp"
#include "report/wording.hpp"
#include "store/result_hdf5.hpp"
#include "support/spelling.hpp"
#include "text/limits.hpp"
#include "text/words.hpp"

namespace amphib::report {
namespace {

// The library's parser does not recurse, but copying what it made does.
void check_depth(std::string_view json, const std::string& name) {
  std::ptrdiff_t depth = 0;
  bool is_text = false;
  for (std::size_t at = 0; at < json.size(); ++at) {
    const char c = json[at];
    if (c == '\\') ++at;
    if (c == '"') is_text = !is_text;
    if (!is_text) depth += c == '[' || c == '{' ? 1 : c == ']' || c == '}' ? -1 : 0;
    if (depth > static_cast<std::ptrdiff_t>(kMaxNesting))
      reject("{} is nested deeper than the limit of {}; check the file", name, kMaxNesting);
  }
}

void spell_ids(Document& plan, const char* side, const std::string& name) {
  if (!plan.contains(side) || plan[side].is_null()) return;
  const auto is_id = [](const Document& id) { return id.is_string() || id.is_number_integer(); };
  if (!plan[side].is_array() || !std::all_of(plan[side].begin(), plan[side].end(), is_id))
    reject(R"({}: "{}" must be a list of ids, such as ["17", "alice"])", name, side);
  for (Document& id : plan[side]) {
    if (!id.is_string()) id = id.dump();
  }
}

// HDF5 and CSV keep no order, or no Booleans.
template <class Entry>
void restore(std::vector<Entry>& entries, auto is_of, auto value_of) {
  const auto record_of = [&](const Entry& entry) {
    return std::ranges::find_if(all_records(), [&](const Record& record) { return is_of(entry, record); });
  };
  std::ranges::stable_sort(entries, {}, record_of);
  for (Entry& entry : entries) {
    const auto record = record_of(entry);
    Parameter* value = value_of(entry);
    if (record == all_records().end() || !value || !number_in(*value)) continue;
    if (record->is_switch() || (record->rows && !record->lists_ids())) *value = number_in(*value) != 0;
  }
}

void restore(std::vector<CampaignOption>& campaign) {
  restore(
      campaign,
      [](const CampaignOption& option, const Record& record) { return option.name == record.key(); },
      [](CampaignOption& option) { return option.value ? &*option.value : nullptr; });
}

void restore(Result& result) {
  restore(result.campaign);
  restore(
      result.parameters,
      [](const auto& entry, const Record& record) { return entry.first == record.parameter; },
      [](auto& entry) { return &entry.second; });
}

StoredResult restored(const std::string& name, const std::function<StoredResult()>& read) try {
  StoredResult stored = read();
  if (Sweep* sweep = std::get_if<Sweep>(&stored)) {
    restore(sweep->campaign);
    for (Sweep::Cell& cell : sweep->cells) restore(cell.result);
  } else {
    restore(std::get<Result>(stored));
  }
  return stored;
} catch (const Document::exception& error) {
  reject("{} is a damaged result ({:.200}); copy or make it again", name, error.what());
}

StoredResult from_tree(Document tree, const std::string& name) {
  if (tree.contains("format_version") && tree["format_version"].is_number() &&
      tree["format_version"] > format_version)
    throw InputError(name + ": a later release wrote this result; upgrade Amphib");
  if (tree.contains("cells") ? tree["cells"].empty() : !tree.contains("users"))
    throw InputError(name + R"( holds no plan; expected {"providers": [...], "users": [...]})");
  spell_ids(tree, "providers", name);
  spell_ids(tree, "users", name);
  // A plan of the user's own may have other fields of any kind.
  if (!tree.contains("cells") && !tree.contains("parameters"))
    tree = {{"providers", tree["providers"]}, {"users", tree["users"]}};
  return restored(name, [&] { return result_in(tree); });
}

std::vector<CampaignOption> campaign_of_parameters(const Result& result, const RunInfo& run) {
  std::vector<CampaignOption> campaign;
  const auto is_in_command = [&](const Record& record) {
    return run.command.find(' ' + spelled(mention(record.id), Spelling::flags)) != std::string::npos;
  };
  for (const Record& record : all_records()) {
    const std::string_view key = record.id == Option::reach ? record.name : record.parameter;
    const auto found =
        std::ranges::find(result.parameters, key, [](const auto& entry) { return entry.first; });
    if (found != result.parameters.end()) {
      const bool is_unset =
          found->second == Parameter(false) || (record.bounds.above == 0 && number_in(found->second) == 0);
      if (!is_unset)
        campaign.push_back({record.key(), record.rows ? std::nullopt : std::optional(found->second)});
    } else if (record.is(Trait::network) && record.is_switch() && is_in_command(record)) {
      campaign.push_back({record.key(), true});
    }
  }
  // The program also names the rule that it fell back on; Python named only one that was given.
  for (const auto& [option, rule] : {std::pair(Option::arc_probability, run.probabilities.arcs),
                                     {Option::link_probability, run.probabilities.links}}) {
    const Record& record = *find_record(Command::solve, option);
    if (!rule.empty() && rule != "stored" && (is_in_command(record) || run.command.starts_with("amphib.")))
      campaign.push_back({record.key(), rule});
  }
  if (const auto seed = run.probabilities.seed)
    campaign.push_back({find_record(Command::solve, Option::network_seed)->key(), *seed});
  return campaign;
}

}  // namespace

void check_result_name(const std::string& path) {
  if (!is_one_of(ending_of(path), {".json", ".csv", ".h5", ".html"}))
    reject("'{}' names no format; end it in .json, .csv, .h5 or .html, or give - for JSON on standard output",
           path);
}

template <class Answer>
std::string result_content(const std::string& path, const Answer& answer) {
  check_result_name(path);
  if (ending_of(path) == ".csv") return csv(answer);
  if (ending_of(path) == ".html") return html::page(answer);
  // Going through the text gives HDF5 the same valid UTF-8 as JSON.
  return ending_of(path) == ".h5" ? result_hdf5_image(Document::parse(json(answer))) : json(answer);
}

template std::string result_content(const std::string&, const Result&);
template std::string result_content(const std::string&, const Sweep&);

StoredResult parse_result(const std::string& json, const std::string& name) {
  check_depth(json, name);
  Document tree;
  try {
    // A Document would search all the keys of an object for each new one.
    tree = nlohmann::json::parse(json, nullptr, true, /*ignore_comments=*/true);
  } catch (const Document::exception& error) {
    // It starts with the library's tag in brackets, and may end with an excerpt that cuts a character.
    std::string_view message = error.what();
    message = message.substr(0, message.find("; last read"));
    reject("{} is not valid JSON: {:.200}", name, message.substr(message.find(']') + 2));
  }
  return from_tree(std::move(tree), name);
}

StoredResult read_result(const std::string& path, const TextOptions& options) {
  if (is_hdf5(path)) return from_tree(read_result_hdf5(path), path);

  LineReader lines(path, options);
  if (auto users = read_printed_list(lines)) return Result{.plan = {.users = std::move(*users)}};
  std::string_view start = lines.peek(4096);
  start.remove_prefix(std::min(start.size(), start.find_first_not_of(" \t\r\n")));
  if (start.starts_with('{') || start.starts_with('[') || start.starts_with("//")) {
    std::string text;
    while (lines.next()) text.append(lines.line()) += '\n';
    return parse_result(text, path);
  }
  if (start.starts_with("<!DOCTYPE"))
    throw InputError(path + " is a report, which is not read back; give a .json, .csv or .h5 result");
  if (start.empty())
    throw InputError(path + " is empty; expected a result, or rows of 'provider ID' and 'user ID'");
  if (is_csv_result(lines.preview()))
    return restored(path, [&] { return read_csv_result(std::move(lines)); });
  return Result{.plan = read_plan_table(std::move(lines))};
}

Result one_plan(StoredResult stored, const Campaign& campaign, const std::string& name) {
  Sweep* sweep = std::get_if<Sweep>(&stored);
  if (!sweep) return std::get<Result>(std::move(stored));
  const std::size_t count = sweep->cells.size();
  const bool has_sums = sweep->cells.front().budget.has_value();
  std::erase_if(sweep->cells, [&](const Sweep::Cell& cell) {
    return campaign.provider_budget.value_or(cell.provider_budget) != cell.provider_budget ||
           campaign.user_budget.value_or(cell.user_budget) != cell.user_budget ||
           (has_sums && campaign.budget && campaign.budget != cell.budget);
  });
  if (sweep->cells.size() != 1)
    reject("{} is a sweep of {} plans; choose one by giving {}", name, count,
           has_sums ? fmt::format("its {}", Option::budget)
                    : fmt::format("its budgets with {} and {}", Option::providers, Option::users));
  sweep->cells.front().result.run = std::move(sweep->run);
  return std::move(sweep->cells.front().result);
}

std::vector<CampaignOption> campaign_in(const StoredResult& stored) {
  if (const Result* result = std::get_if<Result>(&stored))
    return result->campaign.empty() ? campaign_of_parameters(*result, result->run) : result->campaign;
  const Sweep& sweep = std::get<Sweep>(stored);
  return sweep.campaign.empty() ? campaign_of_parameters(sweep.cells.back().result, sweep.run)
                                : sweep.campaign;
}

}  // namespace amphib::report
