// Who is in the plan, and why.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "report/html/page.hpp"
#include "report/wording.hpp"

namespace amphib::report::html {
namespace {

constexpr std::size_t most_rows = 5000;   // a browser on a phone still sorts these at once
constexpr std::size_t printed_rows = 60;  // as in the print rules of report.css

template <class Detail>
bool has_costs(const std::vector<Detail>& details) {
  return std::ranges::any_of(details, [](const Detail& detail) { return detail.cost != 1; });
}

// Contributions are estimates, and more digits would suggest otherwise.
TableCell contribution_cell(double value, double largest, bool in_plan = true) {
  const std::string digits = fmt::format("{:.{}f}", value, largest >= 10 ? 1 : 2);
  return bar_cell(value, largest, largest >= 100 ? amount(std::round(value)) : digits, in_plan);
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
    const std::string html = text_cell(id).html;
    return {(name.empty() ? html : text_cell(name).html + " <small>" + html + "</small>") +
            (contracted_.contains(id) ? " <mark>contracted</mark>" : "")};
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
  const bool is_priced = has_costs(providers);
  TableRows rows;
  for (const auto& [id, name, cost, contribution, audience, seed_users] : by_contribution(providers)) {
    rows.push_back(
        {{"Provider", labels.cell(id, name)},
         {in_plan ? "Contribution" : "Would add", contribution_cell(contribution, largest, in_plan)},
         {"Cost", number_cell(cost, money(result, price(cost))), is_priced},
         {"Audience", detail_cell(static_cast<double>(audience), whole(audience))},
         {"Seed users", number_cell(static_cast<double>(seed_users), whole(seed_users))}});
  }
  return table("sortable providers", rows);
}

std::string user_table(const Result& result, const Explanation& explanation, bool has_providers) {
  const Labels labels(result, &Plan::users);
  std::map<std::string, std::string> provider_label;
  for (const ProviderDetail& provider : explanation.providers) provider_label[provider.id] = label(provider);
  std::vector<UserDetail> users = by_contribution(explanation.users);
  users.resize(std::min(users.size(), most_rows));

  const bool is_priced = has_costs(users);
  TableRows rows;
  for (const auto& [id, name, cost, contribution, activation, links] : users) {
    rows.push_back(
        {{"User", labels.cell(id, name)},
         {"Contribution", contribution_cell(contribution, users.front().contribution)},
         {"Cost", number_cell(cost, money(result, price(cost))), is_priced},
         {"Activation", number_cell(activation, fmt::format("{:.0f}%", 100 * activation)), has_providers},
         {"Main provider", text_cell(links.empty() ? "" : provider_label[links.front().id]), has_providers}});
  }
  return table("sortable long", rows);
}

}  // namespace

std::string changes_section(const Result& result) {
  if (!result.changes) return "";
  std::string html;
  const auto add = [&](const char* what, const Plan& plan) {
    for (const auto& [noun, layer] :
         {std::pair("Providers", &Plan::providers), {"Seed users", &Plan::users}}) {
      if (!(plan.*layer).empty())
        html += fmt::format("<h3>{} {}</h3>{}", noun, what, Labels(result, layer).list(plan.*layer));
    }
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
