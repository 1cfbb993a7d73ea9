// The HTML report: one file that asks for nothing from the network and reads well without scripts.
// Parameters named `html` are trusted; all other text is escaped here.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "amphib/result.hpp"
#include "report/display.hpp"
#include "report/wording.hpp"

namespace amphib::report::html {

/// Safe between tags and inside a quoted attribute.
inline std::string escape(std::string_view text) { return xml_text(printable(text)); }

/// A titled part of the page. Empty if `body_html` is.
std::string section(const std::string& id, const std::string& title, const std::string& lead_html,
                    const std::string& body_html);
std::string note(const std::string& text, const std::string& classes = "");
/// That a table shows only some of its rows; empty if it shows all.
std::string rows_note(std::size_t shown, std::size_t all, const std::string& noun,
                      const std::string& classes = "");

struct TableCell {
  std::string html;
  std::string sort_key;  ///< empty: sort by the text
  const char* classes = "text";
};

TableCell text_cell(std::string_view text);
TableCell number_cell(double value, const std::string& shown);
/// A number that narrow screens leave out.
TableCell detail_cell(double value, const std::string& shown);
/// A number, and a bar whose length is its share of `largest`, as is the place of its `mark`.
TableCell bar_cell(double value, double largest, const std::string& shown, bool stands_out = true,
                   std::optional<double> mark = {});

struct Column {
  std::string title;
  TableCell cell;
  bool is_shown = true;
};
/// Each row has the same columns.
using TableRows = std::vector<std::vector<Column>>;

std::string table(const std::string& classes, const TableRows& rows);

// The charts' titles and names are trusted too.

struct Point {
  double x = 0;
  double y = 0;
  std::optional<double> bound;  ///< on any plan
};
struct Series {
  std::string name;
  std::vector<Point> points;
};
/// Empty for fewer than two points.
std::string line_chart(const std::vector<Series>& series, const std::string& x_title,
                       const std::string& y_title);

struct Band {
  std::string words;
  double lower, middle, upper;
};
/// Ranges on one axis, each under its words.
std::string range_chart(const std::vector<Band>& bands, std::optional<double> target,
                        const std::string& x_title);

/// The plan's providers on the left, its seed users on the right, and a line for each link between them.
/// Of a large plan, only those who contribute most are drawn. Empty if there are no links.
std::string link_picture(const Explanation& explanation);

std::string page(const Result& result);
std::string page(const Sweep& sweep);

// Its parts. Each is empty when the result has nothing to put in it.
std::string answer_section(const Result& result);
std::string outcomes_section(const Result& result);
std::string scenarios_section(const Result& result);
std::string budget_section(const Result& result);
std::string budget_section(const Sweep& sweep);
std::string comparison_section(const Result& result);
std::string segments_section(const Result& result);
std::string changes_section(const Result& result);
std::string providers_section(const Result& result);
std::string links_section(const Result& result);
std::string users_section(const Result& result);
std::string baselines_section(const Result& result);
std::string notices_section(const Result& result);
std::string reproduce_section(const Result& result);

/// For an axis.
std::string reach_title(const Result& result);

}  // namespace amphib::report::html
