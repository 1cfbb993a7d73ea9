// Pieces of the HTML report. Parameters named `html` are trusted; all other text is escaped here.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace amphib::report::html {

/// Safe between tags and inside a quoted attribute.
std::string escape(std::string_view text);

/// A titled part of the page. Empty if `body_html` is.
std::string section(const std::string& id, const std::string& title, const std::string& lead_html,
                    const std::string& body_html);

struct TableCell {
  std::string html;
  std::string sort_key;  ///< empty: sort by the text
};

TableCell text_cell(std::string_view text);
/// A display name with the id beside it, or the id alone.
TableCell name_cell(std::string_view id, std::string_view name);
TableCell number_cell(double value, const std::string& shown);
/// A number, and a bar whose length is its share of `largest`.
TableCell bar_cell(double value, double largest, const std::string& shown, bool stands_out = true);

struct Column {
  /// Narrow screens leave out `detail` columns.
  enum class Kind { text, number, bar, detail };

  std::string title;
  Kind kind = Kind::text;
  bool is_shown = true;
};

std::string table(const std::string& classes, const std::vector<Column>& columns,
                  const std::vector<std::vector<TableCell>>& rows);

}  // namespace amphib::report::html
