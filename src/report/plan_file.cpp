#include "report/plan_file.hpp"

#include <fmt/format.h>

#include <filesystem>
#include <fstream>
#include <map>

#include "amphib/error.hpp"
#include "formats/id_lists.hpp"
#include "options/names.hpp"
#include "options/option.hpp"
#include "report/document.hpp"
#include "report/wording.hpp"
#include "store/result_hdf5.hpp"
#include "text/limits.hpp"
#include "text/line_reader.hpp"
#include "text/words.hpp"

namespace amphib::report {
namespace {

/// What a result records of the options that it was made with, as text.
using Recorded = std::map<std::string, std::string>;

// Opens no pipe, since that would take its first bytes.
bool is_hdf5(const std::string& path) {
  std::error_code ignored;
  std::string start(4, '\0');
  return std::filesystem::is_regular_file(path, ignored) && std::ifstream(path).read(start.data(), 4) &&
         start == "\x89HDF";
}

Document parse_json(LineReader& lines) {
  std::string text;
  while (lines.next()) text.append(lines.line()) += '\n';
  try {
    const auto check_depth = [&](int depth, auto&&...) {
      if (static_cast<std::size_t>(depth) > kMaxNesting)
        throw InputError(fmt::format("{} is nested deeper than the limit of {}; check the file", lines.name(),
                                     kMaxNesting));
      return true;
    };
    return Document::parse(text, check_depth, true, /*ignore_comments=*/true);
  } catch (const Document::exception& error) {
    const std::string_view message = error.what();  // starts with the library's tag in brackets
    throw InputError(
        fmt::format("{} is not valid JSON: {:.200}", lines.name(), message.substr(message.find(']') + 2)));
  }
}

std::vector<std::string> ids_in(const Document& plan, const char* name, const std::string& path) {
  std::vector<std::string> ids;
  if (!plan.contains(name) || plan[name].is_null()) return ids;
  const auto is_id = [](const Document& id) { return id.is_string() || id.is_number_integer(); };
  if (!plan[name].is_array() || !std::all_of(plan[name].begin(), plan[name].end(), is_id)) {
    throw InputError(fmt::format(R"({}: "{}" must be a list of ids, such as ["17", "alice"])", path, name));
  }
  for (const Document& id : plan[name]) ids.push_back(id.is_string() ? id.get<std::string>() : id.dump());
  return ids;
}

const Document& cell_for(const Campaign& campaign, const Document& cells, const std::string& path) {
  const auto has = [](const Document& cell, const char* name, std::optional<double> budget) {
    return !budget || (cell.contains(name) && cell[name] == *budget);
  };
  std::vector<const Document*> matches;
  for (const Document& cell : cells) {
    if (has(cell, "provider_budget", campaign.provider_budget) &&
        has(cell, "user_budget", campaign.user_budget) &&
        (!cell.contains("budget") || has(cell, "budget", campaign.budget))) {
      matches.push_back(&cell);
    }
  }
  if (matches.size() == 1) return *matches.front();
  const bool has_sums = cells.is_array() && !cells.empty() && cells.front().contains("budget");
  throw InputError(
      fmt::format("{} is a sweep of {} plans; choose one by giving {}", path, cells.size(),
                  has_sums ? fmt::format("its {}", Option::budget)
                           : fmt::format("its budgets with {} and {}", Option::providers, Option::users)));
}

Plan plan_in(const Document& file, const Campaign& campaign, const std::string& path, Recorded& recorded) {
  if (file.contains("format_version") && file["format_version"].is_number() &&
      file["format_version"] > format_version) {
    throw InputError(path + ": a later release wrote this result; upgrade Amphib");
  }
  const Document& plan = file.contains("cells") ? cell_for(campaign, file["cells"], path) : file;
  if (!plan.contains("users")) {
    throw InputError(path + R"( holds no plan; expected {"providers": [...], "users": [...]})");
  }
  if (plan.contains("parameters") && plan["parameters"].is_object()) {
    for (const auto& [name, value] : plan["parameters"].items()) {
      if (value.is_primitive()) recorded[name] = value.is_string() ? value.get<std::string>() : value.dump();
    }
  }
  return {ids_in(plan, "providers", path), ids_in(plan, "users", path)};
}

Plan read_any_form(const std::string& path, const Campaign& campaign, const Notify& notify,
                   Recorded& recorded) {
  if (is_hdf5(path)) return plan_in(read_result_hdf5(path), campaign, path, recorded);

  LineReader lines(path, notify);
  if (auto users = read_printed_list(lines)) return {.users = std::move(*users)};
  std::string_view start = lines.peek(4096);
  start.remove_prefix(std::min(start.size(), start.find_first_not_of(" \t\r\n")));
  if (start.starts_with('{') || start.starts_with('[') || start.starts_with("//")) {
    return plan_in(parse_json(lines), campaign, path, recorded);
  }
  if (start.starts_with("<!DOCTYPE")) {
    throw InputError(path + " is a report, which is not read back; give a .json, .csv or .h5 result");
  }
  if (start.empty())
    throw InputError(path + " is empty; expected a result, or rows of 'provider ID' and 'user ID'");
  return read_plan_table(std::move(lines), &recorded);
}

void tell_of_differences(const Recorded& recorded, const Campaign& campaign, const std::string& path,
                         const Notify& notify) {
  if (!recorded.contains("model")) return;  // a plan of the user's own
  for (const auto& [name, now] :
       {std::pair("model", name_of(campaign.model)), {"activation", name_of(campaign.activation)}}) {
    const auto then = recorded.find(name);
    if (then == recorded.end() || then->second == now) continue;
    notify(fmt::format(
        "{0} was made with --{1} {2:.20}, but this run uses {3}; give --{1} {2:.20} for figures that compare",
        path, name, then->second, now));
  }
  const std::string steps = campaign.steps ? std::to_string(*campaign.steps) : "";
  if (const auto then = recorded.find("steps"); then != recorded.end() && then->second != steps) {
    notify(
        fmt::format("{0} was made with --steps {1:.20}, but this run has {2}; give --steps {1:.20} for "
                    "figures that compare",
                    path, then->second, campaign.steps ? "a deadline of " + steps : "no deadline"));
  } else if (then == recorded.end() && campaign.steps) {
    notify(fmt::format("{} was made without a deadline, but this run has {}, so their figures do not compare",
                       path, Setting{Option::steps, steps}));
  }
  const bool had_audience = recorded.contains("audience") && lowercase(recorded.at("audience")) == "true";
  if (had_audience && campaign.audience.empty()) {
    notify(path +
           fmt::format(
               " was made with {}, but this run counts every user; give it again for figures that compare",
               Option::audience));
  } else if (!had_audience && !campaign.audience.empty()) {
    notify(path +
           fmt::format(
               " was made to reach every user, but this run counts only {}, so their figures do not compare",
               Option::audience));
  }
}

}  // namespace

Plan read_plan(const std::string& path, const Campaign& campaign, const Notify& notify) {
  Recorded unused;
  return read_any_form(path, campaign, notify, unused);
}

Plan read_plan_checked(const std::string& path, const Campaign& campaign, const Notify& notify) {
  Recorded recorded;
  Plan plan = read_any_form(path, campaign, notify, recorded);
  tell_of_differences(recorded, campaign, path, notify);
  return plan;
}

}  // namespace amphib::report
