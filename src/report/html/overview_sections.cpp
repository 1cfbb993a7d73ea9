// The answer, what other plans would reach, and how to get it again.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <filesystem>
#include <map>

#include "options/values.hpp"
#include "report/html/page.hpp"
#include "report/result_file.hpp"
#include "report/wording.hpp"

namespace amphib::report::html {
namespace {

std::string card(const std::string& title, const std::string& figure, const std::string& note_html) {
  return fmt::format("<div class='card'><h2>{}</h2><strong>{}</strong><p>{}</p></div>\n", title,
                     escape(figure), note_html);
}

std::string reach_cards(const Result& result) {
  std::string range = "The average lies in the range " + interval_words(result.spread) + ".";
  if (!has_audience(result) && result.network.users > 0) {
    range += fmt::format(" That is {} of all users.",
                         percent(result.spread.estimate / static_cast<double>(result.network.users)));
  }
  const std::optional<Outcomes>& outcomes = result.outcomes;
  return card("Expected reach", amount(result.spread.estimate), range) +
         (outcomes ? card("Typical campaign", amount(outcomes->p50), outcome_words(*outcomes) + ".") : "");
}

std::string guarantee_card(const Result& result) {
  const std::optional<double> ratio = proved_ratio(result);
  if (!result.guarantee) return "";
  if (!ratio) return card("Guarantee", "None", escape(guarantee_words(result)));
  const std::string meter = fmt::format("<span class='meter'><i style='width:{:.1f}%'></i></span>",
                                        100 * std::clamp(*ratio, 0.0, 1.0));
  return card("Guarantee", percent(*ratio, Rounding::down),
              meter + "The plan reaches " + guarantee_words(result) + ".");
}

std::string cost_cards(const Result& result) {
  const std::string words = cost_words(result);
  if (words.empty()) return "";
  const std::string target = target_words(result);
  // Beside a layer with prices, the other one's count is no money.
  const bool prices_providers = parameter(result, "provider_costs").has_value();
  const bool is_one_money = parameter(result, "budget") || !target.empty() ||
                            prices_providers == parameter(result, "user_costs").has_value();
  const double spent = is_one_money       ? result.cost.total
                       : prices_providers ? result.cost.providers
                                          : result.cost.users;
  std::string in_all =
      card("Cost", money(result, price(spent)),
           escape("It spends " + words + "." + (target.empty() ? "" : " The target of " + target + ".")));
  if (spent <= 0 || result.spread.estimate <= 0) return in_all;
  const double each = spent / result.spread.estimate;
  return in_all + card(has_audience(result) ? "For each unit of value" : "For each person",
                       money(result, each >= 0.1 && each < 100 ? fmt::format("{:.2f}", each) : amount(each)),
                       "The cost, divided by the expected reach.");
}

std::string ceiling_card(const Result& result) {
  const Guarantee proof = result.guarantee.value_or(Guarantee());
  if (proof.worst_share)
    return card("Worst case", percent(*proof.worst_share, Rounding::down),
                "It reaches " + worst_case_words(result) + ".");
  if (!proof.optimum_upper_bound) return "";
  return card("Upper bound", amount(*proof.optimum_upper_bound, Rounding::up),
              "No plan within these budgets and rules can expect to reach more.");
}

std::string advantage_card(const Result& result) {
  const std::optional<double> best = best_baseline(result);
  if (!best) return "";
  return card(
      "Compared", change(*best, result.spread.estimate),
      "Against the best <a href='#baselines'>rule of thumb</a>, which reaches about " + amount(*best) + ".");
}

std::string rule_words(const std::string& rule, const ProbabilityRules& rules) {
  const std::string seed = fmt::format("with seed {}", rules.seed.value_or(0));
  const std::map<std::string, std::string> meanings = {
      {"wc", "1 over the number of people who influence the other (1/in-degree)"},
      {"file", "as given in the input"},
      {"stored", "as stored in the network file"},
      {"normalized", "that tie’s share of all the ties into the other (normalized)"},
      {"capped", "as given, but scaled down where those into a user sum past 1 (capped)"},
      {"scaled", "that link’s strength over the user’s strongest (scaled)"},
      {"trivalency", "drawn from 0.1, 0.01 and 0.001 (trivalency) " + seed},
      {"uniform", "drawn from 0 to 1 (uniform) " + seed}};
  if (rule.starts_with("uniform:"))
    return fmt::format("drawn from U({}) {}", rule.substr(rule.find(':') + 1), seed);
  return meanings.contains(rule) ? meanings.at(rule) : "always " + rule;
}

/// "2 providers and 1 seed user", of the lists whose parameters start with `kind`.
std::string listed_words(const Result& result, const std::string& kind) {
  std::vector<std::string> parts;
  for (const std::string noun : {"provider", "user"}) {
    if (const auto size = to_number<std::uint64_t>(parameter(result, kind + noun + 's').value_or("")))
      parts.push_back(count(*size, noun));
  }
  return fmt::to_string(fmt::join(parts, " and "));
}

std::string assumptions(const Result& result) {
  std::string html;
  const auto say = [&](bool holds, const char* pattern, const std::string& words = "") {
    if (holds) html += "<li>" + escape(fmt::format(fmt::runtime(pattern), words)) + "</li>\n";
  };
  const auto given = [&](const char* name) { return parameter(result, name).value_or(""); };
  const ProbabilityRules& rules = result.run.probabilities;
  say(result.network.users > 0, "The figures are averages, in a network of {}.",
      count(result.network.users, "user"));
  say(given("model") != "lt",
      "Whoever is won over gets one try at each person they influence (independent cascade).");
  say(given("model") == "lt",
      "A person is won over once enough of those who influence them are (linear threshold).");
  say(!rules.arcs.empty() && result.scenarios.empty(), "The chance that one person wins another is {}.",
      rule_words(rules.arcs, rules));
  say(!result.scenarios.empty(),
      "The chance that one person wins another is uncertain. Outside the scenarios below, the figures are "
      "for the first, {}.",
      result.scenarios.empty() ? "" : result.scenarios[0].name);
  say(!rules.links.empty(), "The chance that a provider wins a seed user is {}.",
      rule_words(rules.links, rules));
  say(given("activation") == "max", "Of the providers that reach a seed user, only the strongest counts.");
  say(given("activation") == "sum", "The chances of the providers that reach a seed user add up.");
  say(!given("steps").empty(), "Only those reached by step {} count. The seed users are step 0.",
      given("steps"));
  say(has_audience(result), "Only the audience counts, each person for their own value.");
  say(!campaign_text(result, Option::floor).empty(),
      "Segments have floors, which the plan must reach on average.");
  say(given("objective") == "worst-segment",
      "The aim is the largest share of the segment that is reached least.");
  say(!given("rival").empty(),
      "A rival’s message spreads at the same time. A person counts if ours arrives first, and {}.",
      given("ties") == "ours"     ? "ties go to us"
      : given("ties") == "theirs" ? "ties go to the rival"
                                  : "a coin settles ties");
  say(!given("reached").empty(), "An earlier wave reached {}, who count for nothing and pass nothing on.",
      count(to_number<std::uint64_t>(given("reached")).value_or(0), "user"));
  say(!listed_words(result, "included_").empty(), "The plan must hold {} under contract.",
      listed_words(result, "included_"));
  say(!listed_words(result, "excluded_").empty(), "It may not hold {} that the campaign rules out.",
      listed_words(result, "excluded_"));
  return "<ul class='lead'>\n" + html + "</ul>\n";
}

// A line may break between the words of a command, but not after the dashes of an option.
std::string command_html(const std::string& command) {
  std::string html = "<span>";
  for (const char c : escape(command)) html += c == ' ' ? "</span> <span>" : std::string(1, c);
  return html + "</span>";
}

std::string fact(const std::string& name, const std::string& value) {
  return fmt::format("<div><dt>{}</dt><dd>{}</dd></div>\n", escape(name), escape(value));
}

}  // namespace

std::string answer_section(const Result& result) {
  const bool is_singular = result.network.providers == 0 && result.plan.users.size() == 1;
  return fmt::format(
      "<section id='answer'>\n<h1>{} {} <em>{}</em></h1>\n{}{}<div class='cards'>\n{}</div></section>\n",
      plan_words(result.plan, result.network), is_singular ? "reaches" : "reach", escape(reach_words(result)),
      assumptions(result),
      result.run.complete ? "" : "<p class='warning'>" + escape(stop_words(result.run)) + "</p>\n",
      reach_cards(result) + guarantee_card(result) + ceiling_card(result) + advantage_card(result) +
          cost_cards(result));
}

std::string notices_section(const Result& result) {
  std::string items;
  for (const std::string& notice : result.notices) items += "<li>" + escape(notice) + "</li>\n";
  return section("notices", "Notices", "What Amphib said about the input and the answer.",
                 items.empty() ? "" : "<ul>\n" + items + "</ul>\n");
}

std::string baselines_section(const Result& result) {
  const std::optional<double> best = best_baseline(result);
  if (!best) return "";
  const double ours = result.spread.estimate;
  TableRows rows;
  const auto add = [&](const TableCell& plan, double reach, bool is_ours) {
    rows.push_back({{"Plan", plan},
                    {"Reach", bar_cell(reach, std::max(ours, *best), amount(reach), is_ours)},
                    {"This plan adds", number_cell(reach, is_ours ? "" : change(reach, ours))}});
  };
  add({"<b>This plan</b>"}, ours, true);
  for (const Baseline& rule : result.explanation->baselines)
    add(text_cell(rule.description), rule.spread, false);
  return section(
      "baselines", "Compared with rules of thumb",
      "What simpler ways to choose would reach with the same budgets and constraints. These are rough "
      "estimates.",
      table("sentences", rows));
}

std::string reproduce_section(const Result& result) {
  const RunInfo& run = result.run;
  std::string facts;
  for (CampaignOption option : campaign_in(result)) {
    std::ranges::replace(option.name, '_', ' ');
    const std::string file = std::filesystem::path(option.path).filename();
    facts += fact(option.name, option.value ? to_text(*option.value) : file.empty() ? "given" : file);
  }
  if (run.rr_sets == 0 && run.command.empty())
    return section("reproduce", "Made with", "The options behind this result.", "<dl>" + facts + "</dl>\n");
  return section(
      "reproduce", "Reproduce it",
      run.complete ? "This command gives the same answer on any number of ranks and threads."
                   : "This run was cut short, so the same command may get further, or less far.",
      fmt::format(
          "<pre><code>{}</code></pre>\n<dl>{}</dl>\n<p class='note'>{}. Took {}, with {} drawn.</p>\n",
          command_html(run.command), facts, network_words(result.network), run_words(run),
          count(run.rr_sets, "sample")));
}

}  // namespace amphib::report::html
