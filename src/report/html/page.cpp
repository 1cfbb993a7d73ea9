#include <fmt/format.h>

#include "report/html/assets.hpp"
#include "report/html/markup.hpp"
#include "report/html/sections.hpp"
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
