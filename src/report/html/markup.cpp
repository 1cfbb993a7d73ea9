#include "report/html/markup.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "report/numbers.hpp"
#include "report/text.hpp"

namespace amphib::report::html {
namespace {

const char* class_of(const Column& column) {
  constexpr std::array names = {"text", "number", "bar", "number detail"};
  return names.at(static_cast<std::size_t>(column.kind));
}

}  // namespace

std::string escape(std::string_view text) {
  std::string safe;
  for (const char c : printable(text)) {
    const bool is_markup = c == '&' || c == '<' || c == '>' || c == '"' || c == '\'';
    safe += is_markup ? fmt::format("&#{};", int{c}) : std::string(1, c);
  }
  return safe;
}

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
  return note(fmt::format("These are {} of {}. The CSV and JSON results list them all.",
                          amount(static_cast<double>(shown)), count(all, noun)),
              classes);
}

// <bdi> keeps a right-to-left name from reordering what stands around it.
TableCell text_cell(std::string_view text) { return {"<bdi>" + escape(text) + "</bdi>"}; }

TableCell name_cell(std::string_view id, std::string_view name) {
  if (name.empty()) return text_cell(id);
  return {fmt::format("{} <small>{}</small>", text_cell(name).html, text_cell(id).html)};
}

TableCell number_cell(double value, const std::string& shown) {
  return {escape(shown), fmt::format("{:.9g}", value)};
}

TableCell bar_cell(double value, double largest, const std::string& shown, bool stands_out,
                   std::optional<double> mark) {
  const auto share = [&](double part) {
    return largest > 0 ? 100 * std::clamp(part / largest, 0.0, 1.0) : 0;
  };
  TableCell cell = number_cell(value, shown);
  cell.html = fmt::format("<div><span>{}</span><span><i{} style='width:{:.1f}%'></i>{}</span></div>",
                          cell.html, stands_out ? "" : " class='muted'", share(value),
                          mark ? fmt::format("<u style='left:{:.1f}%'></u>", share(*mark)) : "");
  return cell;
}

std::string table(const std::string& classes, const std::vector<Column>& columns, const TableRows& rows) {
  if (rows.empty()) return "";
  std::string html = fmt::format("<div class='table {}'><table>\n<thead><tr>", classes);
  for (const Column& column : columns) {
    if (column.is_shown)
      html += fmt::format("<th class='{}'>{}</th>", class_of(column), escape(column.title));
  }
  html += "</tr></thead>\n<tbody>\n";
  for (const std::vector<TableCell>& row : rows) {
    html += "<tr>";
    for (std::size_t i = 0; i < columns.size(); ++i) {
      if (!columns[i].is_shown) continue;
      const std::string key = row[i].sort_key.empty() ? "" : " data-key='" + row[i].sort_key + "'";
      html += fmt::format("<td class='{}'{}>{}</td>", class_of(columns[i]), key, row[i].html);
    }
    html += "</tr>\n";
  }
  return html + "</tbody></table></div>\n";
}

}  // namespace amphib::report::html
