// Who is in the plan, and why.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "report/html/markup.hpp"
#include "report/html/sections.hpp"
#include "report/wording.hpp"

namespace amphib::report::html {
namespace {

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

/// Shows the ids of one layer, with their names, and marks those under contract.
class Labels {
 public:
  Labels(const Result& result, std::vector<std::string> Plan::*layer)
      : contracted_((result.contracted.*layer).begin(), (result.contracted.*layer).end()) {
    for (std::size_t i = 0; i < (result.plan.*layer).size(); ++i)
      names_[(result.plan.*layer)[i]] = name_at(result.names.*layer, i);
  }

  TableCell cell(const std::string& id, const std::string& name) const {
    return {name_cell(id, name).html + (contracted_.contains(id) ? " <mark>contracted</mark>" : "")};
  }
  std::string list(const std::vector<std::string>& ids) const {
    std::string html;
    for (std::size_t i = 0; i < std::min(ids.size(), most_rows); ++i)
      html += "<li>" + cell(ids[i], names_.contains(ids[i]) ? names_.at(ids[i]) : "").html + "</li>";
    if (ids.size() > most_rows) html += fmt::format("<li>and {} more</li>", ids.size() - most_rows);
    return ids.empty() ? "" : "<ul class='ids'>" + html + "</ul>\n";
  }

 private:
  std::map<std::string, std::string> names_;
  std::set<std::string> contracted_;
};

std::string provider_table(const Result& result, const std::vector<ProviderDetail>& providers, double largest,
                           bool in_plan) {
  const Labels labels(result, &Plan::providers);
  TableRows rows;
  for (const ProviderDetail& provider : by_contribution(providers)) {
    rows.push_back(
        {labels.cell(provider.id, provider.name),
         bar_cell(provider.contribution, largest, contribution_text(provider.contribution, largest), in_plan),
         number_cell(provider.cost, money(result, price(provider.cost))), count_cell(provider.audience),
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

std::string user_table(const Result& result, const Explanation& explanation, bool has_providers) {
  const Labels labels(result, &Plan::users);
  std::map<std::string, std::string> provider_label;
  for (const ProviderDetail& provider : explanation.providers) provider_label[provider.id] = label(provider);
  std::vector<UserDetail> users = by_contribution(explanation.users);
  users.resize(std::min(users.size(), most_rows));

  TableRows rows;
  for (const UserDetail& user : users) {
    const double largest = users.front().contribution;
    rows.push_back({labels.cell(user.id, user.name),
                    bar_cell(user.contribution, largest, contribution_text(user.contribution, largest)),
                    number_cell(user.cost, money(result, price(user.cost))),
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

}  // namespace

std::string changes_section(const Result& result) {
  if (!result.changes) return "";
  std::string html;
  const auto add = [&](const char* what, const Plan& plan) {
    if (!plan.providers.empty())
      html +=
          fmt::format("<h3>Providers {}</h3>{}", what, Labels(result, &Plan::providers).list(plan.providers));
    if (!plan.users.empty())
      html += fmt::format("<h3>Seed users {}</h3>{}", what, Labels(result, &Plan::users).list(plan.users));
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
                   Labels(result, &Plan::providers).list(result.plan.providers));
  const Explanation& explanation = *result.explanation;
  double largest = 0;
  for (const auto* providers : {&explanation.providers, &explanation.runners_up}) {
    for (const ProviderDetail& provider : *providers) largest = std::max(largest, provider.contribution);
  }
  std::string html = provider_table(result, explanation.providers, largest, true);
  if (!explanation.runners_up.empty()) {
    html +=
        "<h3>Runners-up</h3>\n<p class='lead'>What one more provider would add, with the seed users chosen "
        "again.</p>\n" +
        provider_table(result, explanation.runners_up, largest, false);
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
    return section("users", "Seed users", "", Labels(result, &Plan::users).list(result.plan.users));
  const bool has_providers = result.network.providers > 0;
  const std::size_t users = result.explanation->users.size();
  return section(
      "users", "Seed users",
      fmt::format("A user’s contribution is the reach that would be lost without them.{}",
                  has_providers ? " Activation is the chance that the providers win them over." : ""),
      user_table(result, *result.explanation, has_providers) +
          rows_note(most_rows, users, "seed user", "screen-only") +
          rows_note(printed_rows, users, "seed user", "print-only"));
}

}  // namespace amphib::report::html
