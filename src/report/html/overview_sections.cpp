// The answer, what other plans would reach, and how to get it again.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "options/values.hpp"
#include "report/html/markup.hpp"
#include "report/html/sections.hpp"
#include "report/money.hpp"
#include "report/numbers.hpp"
#include "report/stored_result.hpp"
#include "report/wording.hpp"

namespace amphib::report::html {
namespace {

using Kind = Column::Kind;

std::string card(const std::string& title, const std::string& figure, const std::string& note_html) {
  return fmt::format("<div class='card'><h2>{}</h2><strong>{}</strong><p>{}</p></div>\n", title,
                     escape(figure), note_html);
}

std::string guarantee_card(const Result& result) {
  const std::optional<double> ratio = proved_ratio(result);
  if (!ratio) return card("Guarantee", "None", escape(guarantee_words(result)));
  const std::string meter = fmt::format("<span class='meter'><i style='width:{:.1f}%'></i></span>",
                                        100 * std::clamp(*ratio, 0.0, 1.0));
  return card("Guarantee", percent(*ratio, Rounding::down),
              meter + "The plan reaches " + guarantee_words(result) + ".");
}

std::string cost_card(const Result& result) {
  const std::string words = cost_words(result);
  if (words.empty()) return "";
  const std::string target = target_words(result);
  // Beside a layer with prices, the other one's count is no money.
  const bool prices_providers = parameter(result, "provider_costs").has_value();
  const bool is_one_money = parameter(result, "budget") || !target.empty() ||
                            prices_providers == parameter(result, "user_costs").has_value();
  const PlanCost& cost = result.cost;
  return card("Cost",
              money(result, price(is_one_money       ? cost.total
                                  : prices_providers ? cost.providers
                                                     : cost.users)),
              escape("It spends " + words + "." + (target.empty() ? "" : " The target of " + target + ".")));
}

std::string ceiling_card(const Result& result) {
  if (!result.guarantee || !result.guarantee->optimum_upper_bound) return "";
  return card("Upper bound", amount(*result.guarantee->optimum_upper_bound, Rounding::up),
              "No plan within these budgets can expect to reach more.");
}

std::string advantage_card(const Result& result) {
  const std::optional<double> best = best_baseline(result);
  if (!best) return "";
  return card(
      "Compared", change(*best, result.spread.estimate),
      "Against the best <a href='#baselines'>rule of thumb</a>, which reaches about " + amount(*best) + ".");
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
  std::string range = "The average lies in the range " + interval_words(result) + ".";
  if (!has_audience(result) && result.network.users > 0) {
    range += fmt::format(" That is {} of all users.",
                         percent(result.spread.estimate / static_cast<double>(result.network.users)));
  }
  return fmt::format(
      "<section id='answer'>\n<h1>{} {} <em>{}</em></h1>\n"
      "<p class='lead'>On average, {}under the {} model. {}</p>\n"
      "{}<div class='cards'>\n{}{}{}{}{}</div></section>\n",
      plan_words(result.plan, result.network), is_singular ? "reaches" : "reach", reach_words(result),
      result.network.users == 0 ? "" : "in a network of " + count(result.network.users, "user") + ", ",
      model_words(result), escape(probability_words(result.run.probabilities)),
      result.run.complete ? "" : "<p class='warning'>" + escape(stop_words(result.run)) + "</p>\n",
      card("Expected reach", amount(result.spread.estimate), range), guarantee_card(result),
      ceiling_card(result), advantage_card(result), cost_card(result));
}

std::string notices_section(const Result& result) {
  std::string items;
  for (const std::string& notice : result.notices) items += "<li>" + escape(notice) + "</li>\n";
  return section("notices", "Notices", "What Amphib said about the input and the answer.",
                 items.empty() ? "" : "<ul>\n" + items + "</ul>\n");
}

std::string baselines_section(const Result& result) {
  if (!result.explanation || result.explanation->baselines.empty()) return "";
  const double ours = result.spread.estimate;
  double largest = ours;
  for (const Baseline& baseline : result.explanation->baselines) largest = std::max(largest, baseline.spread);

  std::vector<std::vector<TableCell>> rows = {
      {{"<b>This plan</b>"}, bar_cell(ours, largest, amount(ours)), {}}};
  for (const Baseline& baseline : result.explanation->baselines) {
    rows.push_back({text_cell(baseline.description),
                    bar_cell(baseline.spread, largest, amount(baseline.spread), false),
                    number_cell(baseline.spread, change(baseline.spread, ours))});
  }
  return section(
      "baselines", "Compared with rules of thumb",
      "What simpler ways to choose would reach with the same budgets and constraints. These are rough "
      "estimates.",
      table("sentences", {{"Plan"}, {"Reach", Kind::bar}, {"This plan adds", Kind::number}}, rows));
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
