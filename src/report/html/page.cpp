#include "report/html/page.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "report/display.hpp"
#include "report/html/assets.hpp"
#include "report/wording.hpp"
#include "support/spelling.hpp"
#include "support/version.hpp"

namespace amphib::report::html {
namespace {

std::string assemble(const std::string& kind, const Result& result, const std::string& budget_html) {
  const std::string title = campaign_text(result, Option::title);
  const std::string body = answer_section(result) + comparison_section(result) + outcomes_section(result) +
                           scenarios_section(result) + segments_section(result) + budget_html +
                           changes_section(result) + providers_section(result) + links_section(result) +
                           users_section(result) + baselines_section(result) + notices_section(result) +
                           reproduce_section(result);
  return fmt::format(
      R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<meta name="generator" content="Amphib {version}">
<meta name="format-version" content="{format_version}">
<link rel="icon" href="data:,">
<title>{title}: {plan}</title>
<style>
{style}</style>
</head>
<body>
<header><b>{title}</b> Amphib</header>
<main>
{body}</main>
<footer>The figures hold for the network, probabilities and model given. Contributions and comparisons are
estimates, which the guarantee does not cover. Made by Amphib {version}.</footer>
<script>
{script}</script>
</body>
</html>
)",
      fmt::arg("version", AMPHIB_VERSION), fmt::arg("format_version", format_version),
      fmt::arg("title", title.empty() ? kind : escape(title)),
      fmt::arg("plan", escape(plan_words(result.plan, result.network))), fmt::arg("style", style_sheet),
      fmt::arg("body", spelled(body, Spelling::flags)), fmt::arg("script", script));
}

}  // namespace

std::string section(const std::string& id, const std::string& title, const std::string& lead_html,
                    const std::string& body_html) {
  if (body_html.empty()) return "";
  return fmt::format("<section id='{}'>\n<h2>{}</h2>\n<p class='lead'>{}</p>\n{}</section>\n", id,
                     escape(title), lead_html, body_html);
}

std::string note(const std::string& text, const std::string& classes) {
  return fmt::format("<p class='note {}'>{}</p>\n", classes, escape(text));
}

std::string rows_note(std::size_t shown, std::size_t all, const std::string& noun,
                      const std::string& classes) {
  if (all <= shown) return "";
  return note(fmt::format("These are {} of {}. The CSV and JSON results list them all.", whole(shown),
                          count(all, noun)),
              classes);
}

// <bdi> keeps a right-to-left name from reordering what stands around it.
TableCell text_cell(std::string_view text) { return {"<bdi>" + escape(text) + "</bdi>"}; }

TableCell number_cell(double value, const std::string& shown) {
  return {escape(shown), fmt::format("{:.9g}", value), "number"};
}

TableCell detail_cell(double value, const std::string& shown) {
  return {escape(shown), fmt::format("{:.9g}", value), "number detail"};
}

TableCell bar_cell(double value, double largest, const std::string& shown, bool stands_out,
                   std::optional<double> mark) {
  const auto share = [&](double part) {
    return largest > 0 ? 100 * std::clamp(part / largest, 0.0, 1.0) : 0;
  };
  return {fmt::format("<div><span>{}</span><span><i{} style='width:{:.1f}%'></i>{}</span></div>",
                      escape(shown), stands_out ? "" : " class='muted'", share(value),
                      mark ? fmt::format("<u style='left:{:.1f}%'></u>", share(*mark)) : ""),
          fmt::format("{:.9g}", value), "bar"};
}

std::string table(const std::string& classes, const TableRows& rows) {
  if (rows.empty()) return "";
  std::string html = fmt::format("<div class='table {}'><table>\n<thead><tr>", classes);
  for (const auto& [title, cell, is_shown] : rows.front()) {
    if (is_shown) html += fmt::format("<th class='{}'>{}</th>", cell.classes, escape(title));
  }
  html += "</tr></thead>\n<tbody>\n";
  for (const std::vector<Column>& row : rows) {
    html += "<tr>";
    for (const auto& [title, cell, is_shown] : row) {
      const std::string key = cell.sort_key.empty() ? "" : " data-key='" + cell.sort_key + "'";
      if (is_shown) html += fmt::format("<td class='{}'{}>{}</td>", cell.classes, key, cell.html);
    }
    html += "</tr>\n";
  }
  return html + "</tbody></table></div>\n";
}

std::string page(const Result& result) {
  return assemble(parameter(result, "method") ? "Plan evaluation" : "Campaign plan", result,
                  budget_section(result));
}

std::string page(const Sweep& sweep) {
  Result largest = sweep.cells.back().result;
  largest.run = sweep.run;
  largest.campaign = sweep.campaign;
  largest.notices = sweep.notices;
  return assemble("Budget sweep", largest, budget_section(sweep));
}

}  // namespace amphib::report::html
