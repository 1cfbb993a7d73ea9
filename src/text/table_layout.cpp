// Works out from the first rows of a table how it is written.
#include "text/table.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <optional>

namespace amphib {
namespace {

constexpr std::size_t kSampleRows = 200;
constexpr std::size_t kMostTitleRows = 10;
constexpr std::size_t kMostComments = 100;
constexpr std::size_t kLongestComment = 1024;

std::string_view field(const TextRow& row, std::size_t column) {
  return column < row.size() ? std::string_view(row[column]) : std::string_view();
}

struct Sample {
  std::vector<TextRow> rows;
  std::vector<std::uint64_t> first_lines;
};

Sample take_sample(LineReader lines, char delimiter, bool has_hashtags, std::size_t count = kSampleRows,
                   std::size_t most_columns = kMaxColumns) {
  Sample sample;
  Fields fields;
  try {
    while (sample.rows.size() < count && lines.next()) {
      if (is_remark(lines.line(), has_hashtags)) continue;
      const std::uint64_t first_line = lines.number();
      fields.split(lines, delimiter, most_columns);
      if (fields.empty()) continue;
      sample.rows.push_back(fields.strings());
      sample.first_lines.push_back(first_line);
    }
  } catch (const InputError&) {
    // The preview may end inside a quoted field. A real fault is met again when its row is read.
  }
  return sample;
}

std::size_t median_width(const std::vector<TextRow>& rows) {
  std::vector<std::size_t> widths(rows.size());
  std::ranges::transform(rows, widths.begin(), &TextRow::size);
  std::ranges::sort(widths);
  return widths.empty() ? 0 : widths[widths.size() / 2];
}

/// The first rows with a letter in place of each quoted field, whatever the delimiter turns out to be.
std::vector<std::string> rows_outside_quotes(LineReader lines, bool has_hashtags) {
  std::vector<std::string> rows;
  bool quoted = false;
  while (rows.size() <= kSampleRows && lines.next()) {
    if (!quoted && (is_remark(lines.line(), has_hashtags) || trimmed(lines.line()).empty())) continue;
    if (!quoted) rows.emplace_back();
    char before = ' ';
    for (const char byte : lines.line()) {
      if (byte == '"' && (quoted || std::string_view("\" \t;,|").find(before) != std::string_view::npos)) {
        quoted = !quoted;
        rows.back() += 'q';
      } else if (!quoted) {
        rows.back() += byte;
      }
      before = byte;
    }
  }
  return rows;
}

/// As in MovieLens, "1::Toy Story (1995)::Comedy", and not as in "std::map,std::pair" or "fe80::1 fe80::2".
bool has_double_colons(std::string_view row) {
  const std::size_t at = row.find("::");
  if (at == std::string_view::npos || row.find_first_of("\t;,|:") < at) return false;
  const std::string_view rest = row.substr(at + 2);
  const std::string_view second = rest.substr(0, rest.find("::"));
  return is_number(row.substr(0, at))
             ? !starts_with_two_numbers(second)
             : second.find_first_of("\t;,| ") == std::string_view::npos && !contains(row.substr(0, at), " ");
}

/// The likes of |---|:--:|, +----+----+ and ----,----.
bool is_rule(std::string_view line) {
  return line.find_first_not_of("-+|:,; \t") == std::string_view::npos &&
         (contains(line, "---") || (contains(line, "--") && contains(line, "|")));
}

/// What the shells of databases print under a table: "(3 rows)", "(3 rows affected)", "3 rows in set".
bool is_row_count(std::string_view line) {
  if (!line.ends_with(')')) return false;
  const bool is_bracketed = line.starts_with('(');
  line.remove_prefix(is_bracketed ? 1 : 0);
  return parse_count(take_word(line)) && take_word(line).starts_with("row") &&
         (is_bracketed || line.starts_with(" in set"));
}

/// The line of the rule under the header of a table with bars, or 0.
std::uint64_t markdown_rule_line(LineReader lines) {
  for (std::size_t count = 0; count <= 2 * kMostTitleRows && lines.next(); ++count) {
    if (count > 0 && is_rule(lines.line()) && lines.line().find_first_of("|+") != std::string_view::npos)
      return lines.number();
  }
  return 0;
}

/// The delimiter that splits most rows, unless it leaves something like "1 2" or "1;2" where an id should be.
char choose_delimiter(LineReader& lines, const TableHints& hints) {
  constexpr std::string_view kByPreference = "\t;,|";
  const std::vector<std::string> rows = rows_outside_quotes(lines.preview(), hints.has_hashtags);
  const auto with_colons = static_cast<std::size_t>(std::ranges::count_if(rows, has_double_colons));
  if (!hints.single_column && 3 * with_colons > 2 * rows.size()) return kDoubleColon;
  char best = hints.single_column ? '\t' : kBlanks;
  std::size_t best_rows = 0;
  for (std::size_t i = 0; i < kByPreference.size(); ++i) {
    const char delimiter = kByPreference[i];
    const std::size_t split = std::ranges::count_if(rows, [&](std::string_view row) {
      const std::size_t end = row.find(delimiter);
      if (end == std::string_view::npos || trimmed(row.substr(end + 1)).empty()) return false;
      const std::string_view first = trimmed(row.substr(0, end));
      const std::string_view second = row.substr(end + 1, row.find(delimiter, end + 1) - end - 1);
      // The comma of "ann $1,250" is within the price.
      const std::string_view last = first.substr(first.rfind(' ') + 1);
      if (delimiter == ',' && contains(first, " ") && is_amount(last) && !is_digit(last.front()))
        return false;
      return first.find_first_of(kByPreference.substr(0, i)) == std::string_view::npos &&
             !starts_with_two_numbers(first) && !(is_number(first) && starts_with_two_numbers(second));
    });
    if (split > best_rows && 2 * split + 1 >= rows.size()) {
      best = delimiter;
      best_rows = split;
    }
  }
  // A table whose second column is empty: the delimiter must not become part of each id.
  for (const char delimiter : {';', ','}) {
    const std::size_t ended =
        std::ranges::count_if(rows, [&](std::string_view row) { return trimmed(row).ends_with(delimiter); });
    if (best_rows == 0 && ended > 0 && ended + 1 >= rows.size()) return delimiter;
  }
  return best;
}

struct Preface {
  std::vector<std::string> comments;
  std::string last_comment;  ///< as it was written
  std::uint64_t last_comment_line = 0;
  std::optional<char> delimiter;  ///< from a line "sep=;", which files for Excel may have
};

Preface read_preface(LineReader& lines, bool has_hashtags) {
  Preface preface;
  while (lines.next()) {
    const std::string_view line = trimmed(lines.line());
    if (is_remark(line, has_hashtags)) {
      if (preface.comments.size() == kMostComments) preface.comments.pop_back();
      const std::string_view text = trimmed(line.substr(std::min(line.size(), line.find_first_not_of("#%"))));
      preface.comments.emplace_back(text.size() <= kLongestComment ? text : "");
      preface.last_comment = line;
      preface.last_comment_line = lines.number();
    } else if (lines.line().size() == 5 && lines.line().starts_with("sep=")) {
      preface.delimiter = lines.line().back();
    } else if (!line.empty()) {
      lines.put_back();
      break;
    }
  }
  return preface;
}

class HeaderSearch {
 public:
  HeaderSearch(const std::vector<TextRow>& rows, const TableHints& hints) : rows_(rows), hints_(hints) {}

  bool is_known(std::string_view name) const {
    return !name.empty() && (is_hinted(name) || (!hints_.single_column && is_usual_heading(name)));
  }

  /// The row whose fields are column names that we know, or that the caller does.
  std::optional<std::size_t> by_names() const {
    for (std::size_t at = 0; at < std::min(rows_.size(), kMostTitleRows + 1); ++at) {
      const TextRow& row = rows_[at];
      if (!may_be_header(at)) continue;
      const auto is_marked = [&](const std::string& name) {
        // Alone, a word such as "member" or "club" may as well be an id or a value.
        const bool is_plain = heading_has(name, "id user provider segment") ||
                              (&name == row.data() &&
                               (hints_.single_column ||
                                is_among(heading_word(name), "uid customer node name source from follower")));
        return is_chosen(name) ||
               (is_hinted(name) && is_plain && is_fresh_name(name, at) && !recurs(name, at));
      };
      const auto known =
          std::ranges::count_if(row, [&](auto& name) { return is_chosen(name) || is_fresh_name(name, at); });
      const bool is_first =
          at == 0 || rows_[at - 1].size() < row.size() ||
          (std::ranges::count(row, "") + 1 == std::ssize(row) && contains(rows_[at - 1].back(), " ") &&
           is_among(lowercase(row.back()), "id user provider"));
      const bool is_whole = at + 1 == rows_.size() || row.size() >= rows_[at + 1].size();
      if (known >= 2 || (is_first && is_whole && std::ranges::any_of(row, is_marked))) return at;
    }
    return std::nullopt;
  }

  /// The last row of words above a column of numbers or dates.
  std::optional<std::size_t> by_types() const {
    for (std::size_t column = 0; column < rows_.back().size() && !hints_.single_column; ++column) {
      const auto holds_number = [&](const TextRow& row) {
        return is_amount(field(row, column)) || looks_like_date(field(row, column));
      };
      const auto first = std::ranges::find_if(rows_, holds_number);
      const std::size_t above = first - rows_.begin();
      if (above == 0 || above > kMostTitleRows || first == rows_.end()) continue;
      const TextRow& row = rows_[above - 1];
      const auto fits = [&](const TextRow& below) { return holds_number(below) || below == row; };
      if (10 * std::count_if(first, rows_.end(), fits) < 9 * (rows_.end() - first)) continue;
      if (!is_missing(field(row, column)) && may_be_header(above - 1) && !recurs_below(row, above - 1))
        return above - 1;
    }
    return std::nullopt;
  }

  /// pandas names columns 0, 1, ... when they have no names, and its index not at all.
  bool starts_with_index_header() const {
    return rows_.size() > 1 && rows_[0][0].empty() && !rows_[1][0].empty() &&
           (!is_number(field(rows_[0], 1)) ||
            (field(rows_[0], 1) == "0" && rows_[0].size() == rows_[1].size()));
  }

 private:
  bool is_chosen(std::string_view name) const {
    return std::ranges::count(hints_.chosen, lowercase(name), lowercase) > 0;
  }

  bool is_hinted(std::string_view name) const {
    return is_among(heading_word(name), hints_.vocabulary) ||
           is_among(heading_subject(name), hints_.vocabulary);
  }

  /// A header holds no number, and what stands above it is a title: narrower than the table, or prose.
  bool may_be_header(std::size_t at) const {
    const TextRow& row = rows_[at];
    const std::size_t width = rows_[std::min(at + 1, rows_.size() - 1)].size();
    const auto is_title = [&](const TextRow& above) {
      const bool ids_are_numbers = is_number(field(rows_.back(), 0)) && is_number(field(rows_.back(), 1));
      return !is_number(above[0]) &&
             (above.size() != row.size() || ids_are_numbers || !recurs_below(above, at));
    };
    return std::ranges::none_of(row, is_number) && (row.size() > 1 || width == 1) &&
           std::all_of(rows_.begin(), rows_.begin() + static_cast<std::ptrdiff_t>(at), is_title);
  }

  bool recurs_below(const TextRow& row, std::size_t at) const {
    return recurs(field(row, 0), at) || recurs(field(row, 1), at);
  }

  /// Whether `text` is also a field of a row below `at`, other than a copy of that row.
  bool recurs(std::string_view text, std::size_t at) const {
    return !text.empty() &&
           std::any_of(rows_.begin() + static_cast<std::ptrdiff_t>(at) + 1, rows_.end(), [&](auto& row) {
             return row != rows_[at] && std::find(row.begin(), row.end(), text) != row.end();
           });
  }

  /// "user1" names a column, unless the rows below hold the likes of "user2".
  bool is_fresh_name(const std::string& name, std::size_t at) const {
    if (!is_known(name)) return false;
    if (!is_digit(name.back()) || at + 1 == rows_.size()) return !is_digit(name.back());
    const TextRow& below = rows_[at + 1];
    return !recurs(name, at) && std::ranges::none_of(below, [&](const std::string& text) {
      return heading_word(text) == heading_word(name);
    });
  }

  const std::vector<TextRow>& rows_;
  const TableHints& hints_;
};

/// SNAP and NumPy write the header as the last comment.
TextRow header_in_comment(const TableLayout& layout, const HeaderSearch& search) {
  if (layout.comments.empty() || layout.sample.empty()) return {};
  const auto names = words_of(layout.comments.back(), std::string{' ', '\t', layout.delimiter});
  const auto known = std::ranges::count_if(names, [&](auto name) { return search.is_known(name); });
  return known >= 2 && names.size() == layout.sample[0].size() ? TextRow(names.begin(), names.end())
                                                               : TextRow();
}

}  // namespace

std::vector<TextRow> first_rows(LineReader lines, char delimiter, std::size_t count,
                                std::size_t most_columns) {
  return take_sample(std::move(lines), delimiter, false, count, most_columns).rows;
}

bool counts_rows(const std::vector<TextRow>& sample, std::size_t column) {
  const std::size_t first = !sample.empty() && field(sample[0], column) == "1" ? 1 : 0;
  for (std::size_t row = 0; row < sample.size(); ++row) {
    if (parse_count(field(sample[row], column)) != first + row) return false;
  }
  return !sample.empty();
}

bool is_remark(std::string_view line, bool has_hashtags) {
  if (!is_comment(line)) return is_rule(line) || is_row_count(line);
  const std::string_view first = trimmed(line).substr(0, trimmed(line).find_first_of("\t;,|"));
  return !has_hashtags || first.size() < 2 || first[0] != '#' ||
         (static_cast<unsigned char>(first[1]) < 'A' && !is_digit(first[1])) || contains(first, " ");
}

void check_comment(const LineReader& lines, std::string_view comment, std::uint64_t line,
                   const TableLayout& layout) {
  comment = trimmed(comment);
  if (comment.size() < 2 || comment[0] != '#' || layout.width < 2 || is_digit(comment[1]) ||
      is_remark(comment.substr(0, comment.find(layout.delimiter)), true))
    return;
  const std::size_t width = std::ranges::count(comment, layout.delimiter) + 1;
  const std::string_view last = comment.substr(comment.rfind(layout.delimiter) + 1);
  if (width != layout.width ||
      (!layout.sample.empty() && is_amount(last) != is_amount(layout.sample[0].back())))
    return;
  lines.fail_at(line,
                "{} may be a comment or a row. Put a space after the # of a comment, and an id that starts "
                "with # in double quotes",
                excerpt(comment));
}

TableLayout read_table_layout(LineReader& lines, const TableHints& hints) {
  TableLayout layout;
  const Preface preface = read_preface(lines, layout.has_hashtags = hints.has_hashtags);
  layout.comments = preface.comments;
  const std::optional<char> stated = lines.form().delimiter ? lines.form().delimiter : preface.delimiter;
  const std::uint64_t rule_line = stated ? 0 : markdown_rule_line(lines.preview());
  layout.delimiter = stated ? *stated : rule_line != 0 ? kMarkdown : choose_delimiter(lines, hints);
  const Sample sample = take_sample(lines.preview(), layout.delimiter, hints.has_hashtags);
  const std::vector<TextRow>& rows = sample.rows;
  if (rows.empty()) return layout;

  const HeaderSearch search(rows, hints);
  std::optional<std::size_t> header = lines.form().has_header ? 0 : search.by_names();
  if (sample.first_lines[0] < rule_line)
    header = std::ranges::lower_bound(sample.first_lines, rule_line) - sample.first_lines.begin() - 1;
  if (!header && search.starts_with_index_header()) header = 0;
  if (!header) {
    header = search.by_types();
    if (header && std::ranges::none_of(rows[*header], [&](auto& name) { return search.is_known(name); })) {
      lines.notice("took line {} as a header: {}", sample.first_lines[*header],
                   excerpt(fmt::to_string(fmt::join(rows[*header], " "))));
    }
  }
  std::size_t first_row = header ? *header + 1 : 0;
  if (!header && !hints.single_column && rows.size() > 1 && rows[0].size() == 1 && rows[1].size() > 1 &&
      rows[0][0].find_first_not_of("0123456789 \t,;.") != std::string::npos) {
    lines.notice("took line {} as a title: {}", sample.first_lines[0], excerpt(rows[0][0]));
    first_row = 1;
  }
  layout.sample.assign(rows.begin() + static_cast<std::ptrdiff_t>(first_row), rows.end());
  layout.header = header ? rows[*header] : header_in_comment(layout, search);

  // R writes row names under no heading.
  const auto has_one_more = [&](const TextRow& row) { return row.size() == layout.header.size() + 1; };
  if (header && layout.sample.size() > 1 && counts_rows(layout.sample, 0) && layout.delimiter != ',' &&
      std::ranges::all_of(layout.sample, has_one_more)) {
    layout.header.insert(layout.header.begin(), "");
  }

  // Spaces part a date from its time of day, under one heading.
  for (std::size_t column = 0; !layout.sample.empty() && column < layout.header.size(); ++column) {
    const TextRow& row = layout.sample[0];
    if (layout.delimiter == kBlanks && row.size() > layout.header.size() && looks_like_clock(row[column + 1]))
      layout.header.insert(layout.header.begin() + static_cast<std::ptrdiff_t>(column) + 1, "clock");
  }

  layout.has_numpy_floats = !layout.sample.empty() && is_numpy_float(layout.sample[0][0]);
  layout.width = layout.header.empty() ? median_width(layout.sample) : layout.header.size();
  if (layout.header.empty()) check_comment(lines, preface.last_comment, preface.last_comment_line, layout);

  Fields passed;
  while (first_row > 0 && lines.number() < sample.first_lines[first_row - 1] && lines.next()) {
    if (!is_remark(lines.line(), hints.has_hashtags)) passed.split(lines, layout.delimiter);
  }
  return layout;
}

}  // namespace amphib
