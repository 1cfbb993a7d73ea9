#include "text/table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "amphib/error.hpp"
#include "options/option.hpp"
#include "text/json_table.hpp"
#include "text/limits.hpp"
#include "text/words.hpp"

namespace amphib {
namespace {

std::string_view delimiter_name(char delimiter) {
  switch (delimiter) {
    case '\t':
      return "tabs";
    case ',':
      return "commas";
    case ';':
      return "semicolons";
    case kBlanks:
      return "spaces";
    default:
      return "the same delimiter";
  }
}

}  // namespace

TableReader::TableReader(const std::string& path, const TableHints& hints, Notify notify)
    : TableReader(LineReader(path, std::move(notify)), hints) {}

TableReader::TableReader(LineReader lines, const TableHints& hints)
    : lines_(as_delimited_text(std::move(lines))), layout_(read_table_layout(lines_, hints)) {}

TableReader::TableReader(LineReader lines, TableLayout layout)
    : lines_(std::move(lines)), layout_(std::move(layout)) {}

std::optional<std::size_t> TableReader::find_column(std::initializer_list<std::string_view> words) const {
  for (const std::string_view word : words) {
    for (std::size_t column = 0; column < header().size(); ++column) {
      if (heading_word(header()[column]) == heading_word(word)) return column;
    }
  }
  return std::nullopt;
}

std::size_t TableReader::chosen_column(std::string_view choice, Option option) const {
  if (const auto position = parse_count(choice)) {
    if (*position >= 1 && *position <= kMaxColumns) return *position - 1;
    throw InputError(fmt::format("{}: there is no column {}; positions count from 1", option, choice));
  }
  for (std::size_t column = 0; column < header().size(); ++column) {
    if (lowercase(header()[column]) == lowercase(choice)) return column;
  }
  throw InputError(fmt::format(
      "{}: {} has no column {}. {}", option, name(), excerpt(choice),
      header().empty() ? "It has no header; give positions, counting from 1"
                       : fmt::format("Its columns are: {:.300}", fmt::to_string(fmt::join(header(), ", ")))));
}

std::vector<std::size_t> TableReader::data_columns(std::size_t count) const {
  const std::vector<TextRow>& sample = layout_.sample;
  const auto is_filler = [&](std::size_t column) {
    if (column < header().size()) {
      const std::string word = heading_word(header()[column]);
      return header()[column].empty() || is_one_of(word, {"unnamed", "index", "indexlevel"});
    }
    return sample.size() > 1 && std::all_of(sample.begin(), sample.end(), [&](const TextRow& row) {
             return column < row.size() && row[column].empty();
           });
  };
  const auto is_arrow = [&](std::size_t column) {
    return column == 1 && !sample.empty() && std::ranges::all_of(sample, [](const TextRow& row) {
             return row.size() > 2 && is_one_of(row[1], {"->", "=>", "→", "-->"});
           });
  };
  std::vector<std::size_t> columns;
  for (std::size_t column = 0; columns.size() < count; ++column) {
    if (!is_filler(column) && !is_arrow(column)) columns.push_back(column);
  }
  return columns;
}

bool TableReader::holds_numbers(std::size_t column) const {
  const auto count = [&](const auto& test) {
    return std::ranges::count_if(
        layout_.sample, [&](const TextRow& row) { return column < row.size() && test(row[column]); });
  };
  return 2 * count(is_amount) > count([](const std::string& text) { return !text.empty(); });
}

bool TableReader::next() {
  while (lines_.next()) {
    if (is_comment(lines_.line())) {
      if (!layout_.told_of_comment)
        layout_.told_of_comment = tell_if_row_like(lines_, lines_.line(), lines_.number(), layout_);
      continue;
    }
    line_ = lines_.number();
    fields_.split(lines_, layout_.delimiter);
    if (layout_.delimiter == '\t' && size() < layout_.width && lines_.number() == line_ &&
        starts_with_two_numbers(fields_[0])) {
      fields_.split(lines_, kBlanks);  // a row typed with spaces among rows with tabs
    }
    if (layout_.has_numpy_floats) fields_.shorten_numbers();
    if (!fields_.empty() && !repeats_header()) return true;
  }
  return false;
}

bool TableReader::repeats_header() const {
  if (size() != header().size() || size() < 2) return false;
  for (std::size_t column = 0; column < size(); ++column) {
    if (fields_[column] != header()[column]) return false;
  }
  return true;
}

void TableReader::fail_missing(std::size_t column) const {
  fail(fmt::format("column {} is {} in {}. Complete the row, with {} between the columns, or remove it",
                   column + 1, column < size() ? "empty" : "missing", excerpt(lines_.line()),
                   delimiter_name(layout_.delimiter)));
}

std::string_view TableReader::id(std::size_t column) const {
  const std::string_view text = fields_[column];
  if (text.empty()) fail_missing(column);
  check_id(text, lines_, line_);
  // Two stray quotes make one field of the rows between them, delimiters and all.
  if (lines_.number() != line_ && text.find_first_of("\r\n") != std::string_view::npos &&
      std::any_of(text.begin(), text.end(), [&](char byte) { return separates(byte, layout_.delimiter); })) {
    fail(
        fmt::format("the id {} holds a line break and a delimiter, like several rows; look for a stray quote",
                    excerpt(text)));
  }
  return text;
}

double TableReader::number(std::size_t column) const {
  if (fields_[column].empty()) fail_missing(column);
  const auto [text, currency] = split_price(fields_[column]);
  // Dollars and pounds are written 1,250.00.
  const bool is_grouped =
      is_one_of(currency, {"$", "US$", "£"}) && may_group_digits(text, ',') && layout_.comma_may_group_digits;
  if (is_grouped) return parse_grouped_number(text).value_or(0);
  std::optional<double> value = parse_number(text);
  if (!value) value = parse_grouped_number(text);
  if (!value || !std::isfinite(*value)) {
    fail(fmt::format("{} in column {} is not a number. Write it like 0.35, 35% or 1e-3",
                     excerpt(fields_[column]), column + 1));
  }
  if ((layout_.comma_may_group_digits && may_group_digits(text, ',')) ||
      (layout_.point_may_group_digits && may_group_digits(text, '.'))) {
    fail(fmt::format("the mark in {} may separate decimals or thousands. Write numbers like 1250 and 1.25",
                     excerpt(text)));
  }
  return *value;
}

void check_id(std::string_view id, const LineReader& lines, std::uint64_t line) {
  if (id.empty()) lines.fail_at(line, "an id is empty; fill it in");
  if (id.front() == '#' &&
      is_one_of(id, {"#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"}))
    lines.fail_at(line, fmt::format("the id {} is a spreadsheet's error; correct the cell", excerpt(id)));
  if (id.size() > kMaxIdBytes) {
    lines.fail_at(line, fmt::format("the id {} is longer than the limit of {} bytes; check the file's format",
                                    excerpt(id), kMaxIdBytes));
  }
  if (id.find('\0') != std::string_view::npos) {
    lines.fail_at(line, fmt::format("the id {} holds a zero byte; check the file's encoding", excerpt(id)));
  }
}

}  // namespace amphib
