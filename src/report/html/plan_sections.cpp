// Who is in the plan, and why.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "report/html/link_picture.hpp"
#include "report/html/markup.hpp"
#include "report/html/sections.hpp"
#include "report/numbers.hpp"
#include "report/wording.hpp"

namespace amphib::report::html {
namespace {

using Kind = Column::Kind;

constexpr std::size_t most_rows = 5000;   // a browser on a phone still sorts these at once
constexpr std::size_t printed_rows = 60;  // as in the print rules of report.css

template <class Detail>
bool has_costs(const std::vector<Detail>& details) {
  return std::any_of(details.begin(), details.end(), [](const Detail& detail) { return detail.cost != 1; });
}

TableCell count_cell(std::uint64_t number) {
  return number_cell(static_cast<double>(number), amount(static_cast<double>(number)));
}

// Contributions are estimates, and more digits would suggest otherwise.
std::string contribution_text(double value, double largest) {
  return largest >= 100 ? amount(std::round(value)) : fmt::format("{:.{}f}", value, largest >= 10 ? 1 : 2);
}

using Names = std::map<std::string, std::string>;

template <class Detail>
Names names_of(const std::vector<Detail>& details) {
  Names names;
  for (const Detail& detail : details) names[detail.id] = detail.name;
  return names;
}

Names names_of(const std::vector<std::string>& ids, const std::vector<std::string>& listed) {
  Names names;
  for (std::size_t i = 0; i < ids.size(); ++i) names[ids[i]] = name_at(listed, i);
  return names;
}

std::string id_list(const std::vector<std::string>& ids, const Names& names = {}) {
  std::string html;
  for (std::size_t i = 0; i < std::min(ids.size(), most_rows); ++i) {
    html += "<li>" + name_cell(ids[i], names.contains(ids[i]) ? names.at(ids[i]) : "").html + "</li>";
  }
  if (ids.size() > most_rows) html += fmt::format("<li>and {} more</li>", ids.size() - most_rows);
  return ids.empty() ? "" : "<ul class='ids'>" + html + "</ul>\n";
}

std::string provider_table(const std::vector<ProviderDetail>& providers, double largest, bool in_plan) {
  std::vector<std::vector<TableCell>> rows;
  for (const ProviderDetail& provider : by_contribution(providers)) {
    rows.push_back(
        {name_cell(provider.id, provider.name),
         bar_cell(provider.contribution, largest, contribution_text(provider.contribution, largest), in_plan),
         number_cell(provider.cost, price(provider.cost)), count_cell(provider.audience),
         count_cell(provider.seed_users)});
  }
  return table("sortable providers",
               {{"Provider"},
                {in_plan ? "Contribution" : "Would add", Kind::bar},
                {"Cost", Kind::number, has_costs(providers)},
                {"Audience", Kind::detail},
                {"Seed users", Kind::number}},
               rows);
}

std::string user_table(const Explanation& explanation, bool has_providers) {
  std::map<std::string, std::string> provider_label;
  for (const ProviderDetail& provider : explanation.providers) provider_label[provider.id] = label(provider);
  std::vector<UserDetail> users = by_contribution(explanation.users);
  users.resize(std::min(users.size(), most_rows));

  std::vector<std::vector<TableCell>> rows;
  for (const UserDetail& user : users) {
    const double largest = users.front().contribution;
    rows.push_back({name_cell(user.id, user.name),
                    bar_cell(user.contribution, largest, contribution_text(user.contribution, largest)),
                    number_cell(user.cost, price(user.cost)),
                    number_cell(user.activation, fmt::format("{:.0f}%", 100 * user.activation)),
                    text_cell(user.providers.empty() ? "" : provider_label[user.providers.front().id])});
  }
  return table("sortable long",
               {{"User"},
                {"Contribution", Kind::bar},
                {"Cost", Kind::number, has_costs(users)},
                {"Activation", Kind::number, has_providers},
                {"Main provider", Kind::text, has_providers}},
               rows);
}

std::string rows_note(const char* classes, std::size_t shown, std::size_t all) {
  if (all <= shown) return "";
  return fmt::format("<p class='{}'>These are {} of {}. The CSV and JSON results list them all.</p>\n",
                     classes, amount(static_cast<double>(shown)), count(all, "seed user"));
}

}  // namespace

std::string changes_section(const Result& result) {
  if (!result.changes) return "";
  const Names providers = result.explanation ? names_of(result.explanation->providers)
                                             : names_of(result.plan.providers, result.names.providers);
  const Names users = result.explanation ? names_of(result.explanation->users)
                                         : names_of(result.plan.users, result.names.users);
  std::string html;
  const auto add = [&](const char* what, const Plan& plan) {
    if (!plan.providers.empty())
      html += fmt::format("<h3>Providers {}</h3>{}", what, id_list(plan.providers, providers));
    if (!plan.users.empty())
      html += fmt::format("<h3>Seed users {}</h3>{}", what, id_list(plan.users, users));
  };
  add("added", result.changes->added);
  add("removed", result.changes->removed);
  add("no longer in the network", result.changes->missing);
  return section("changes", "What changed", "Against the plan that this run started from.",
                 html.empty() ? "<p>Nothing: it is the same plan.</p>\n" : html);
}

std::string providers_section(const Result& result) {
  if (!result.explanation)
    return section("providers", "Providers", "",
                   id_list(result.plan.providers, names_of(result.plan.providers, result.names.providers)));
  const Explanation& explanation = *result.explanation;
  double largest = 0;
  for (const auto* providers : {&explanation.providers, &explanation.runners_up}) {
    for (const ProviderDetail& provider : *providers) largest = std::max(largest, provider.contribution);
  }
  std::string html = provider_table(explanation.providers, largest, true);
  if (!explanation.runners_up.empty()) {
    html +=
        "<h3>Runners-up</h3>\n<p class='lead'>What one more provider would add, with the seed users chosen "
        "again.</p>\n" +
        provider_table(explanation.runners_up, largest, false);
  }
  return section(
      "providers", "Providers",
      "A provider’s contribution is the reach that would be lost without it. Providers overlap, so "
      "contributions do not add up to the total.",
      html);
}

std::string links_section(const Result& result) {
  return section("links", "Who reaches whom",
                 "The thicker a line, the likelier that provider is to activate that seed user.",
                 result.explanation ? link_picture(*result.explanation) : "");
}

std::string users_section(const Result& result) {
  if (!result.explanation)
    return section("users", "Seed users", "",
                   id_list(result.plan.users, names_of(result.plan.users, result.names.users)));
  const bool has_providers = result.network.providers > 0;
  const std::size_t users = result.explanation->users.size();
  return section(
      "users", "Seed users",
      fmt::format("A user’s contribution is the reach that would be lost without them.{}",
                  has_providers ? " Activation is the chance that the providers win them over." : ""),
      user_table(*result.explanation, has_providers) + rows_note("note screen-only", most_rows, users) +
          rows_note("note print-only", printed_rows, users));
}

}  // namespace amphib::report::html
