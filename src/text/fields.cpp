#include "text/fields.hpp"

#include <algorithm>

namespace amphib {
namespace {

void skip_padding(std::string_view& text, char delimiter) {
  while (!text.empty() && is_blank(text.front()) && (delimiter != '\t' || text.front() != '\t'))
    text.remove_prefix(1);
}

/// Where the first delimiter stands, or the end.
std::size_t find_delimiter(std::string_view text, char delimiter) {
  if (delimiter == kDoubleColon || delimiter == kMarkdown)
    return std::min(text.find(delimiter == kMarkdown ? "|" : "::"), text.size());
  return std::ranges::find_if(text, [&](char byte) { return separates(byte, delimiter); }) - text.begin();
}

}  // namespace

void Fields::split(LineReader& lines, char delimiter, std::size_t most) {
  text_.clear();
  ends_.clear();
  std::string_view rest = lines.line();
  if (delimiter == kMarkdown && trimmed_front(rest).starts_with('|')) rest = trimmed_front(rest).substr(1);
  while (!rest.empty()) {
    if (ends_.size() == most)
      lines.fail(
          "the row has more columns than the limit of {}; check its format. If it lists a user's neighbours, "
          "add {}",
          most, Setting{Option::graph_format, "adjacency"});
    skip_padding(rest, delimiter);
    if (rest.starts_with("=\"")) rest.remove_prefix(1);  // ="007" keeps a spreadsheet from making it a number
    if (!rest.starts_with('"') || !take_quoted(lines, rest, delimiter)) {
      const std::size_t end = find_delimiter(rest, delimiter);
      text_ += trimmed(rest.substr(0, end));
      rest.remove_prefix(end);
    }
    ends_.push_back(text_.size());
    if (!rest.empty()) rest.remove_prefix(delimiter == kDoubleColon ? 2 : 1);
  }
  while (!empty() && (*this)[size() - 1].empty()) ends_.pop_back();
}

bool Fields::take_quoted(LineReader& lines, std::string_view& rest, char delimiter) {
  const std::size_t field_start = text_.size();
  const std::uint64_t first_line = lines.number();
  const auto fail = [&] {
    lines.fail_at(first_line,
                  "a quote opens a field and is not closed. Close it, and write \"\" for a quote inside");
  };

  std::string_view inside = rest.substr(1);
  while (true) {
    const std::size_t quote = inside.find('"');
    text_ += inside.substr(0, quote);
    if (quote == std::string_view::npos) {
      text_ += lines.ending();
      if (text_.size() > kMaxLineBytes || !lines.next()) fail();
      inside = lines.line();
      continue;
    }
    inside.remove_prefix(quote + 1);
    if (!inside.starts_with('"')) break;
    text_ += '"';
    inside.remove_prefix(1);
  }

  if (delimiter != kBlanks) skip_padding(inside, delimiter);
  if (find_delimiter(inside.substr(0, 2), delimiter) == 0) {
    rest = inside;
    return true;
  }
  if (lines.number() != first_line) fail();
  text_.resize(field_start);
  return false;
}

std::vector<std::string> Fields::strings() const {
  std::vector<std::string> copies;
  copies.reserve(size());
  for (std::size_t column = 0; column < size(); ++column) copies.emplace_back((*this)[column]);
  return copies;
}

void Fields::shorten_numbers() {
  const std::vector<std::string> fields = strings();
  text_.clear();
  for (std::size_t column = 0; column < fields.size(); ++column) {
    const std::optional<double> number =
        is_numpy_float(fields[column]) ? parse_number(fields[column]) : std::nullopt;
    text_ += number ? number_text(*number) : fields[column];
    ends_[column] = text_.size();
  }
}

bool next_row(LineReader& lines, char delimiter, Fields& row, std::size_t most) {
  while (lines.next_with_content()) {
    row.split(lines, delimiter, most);
    if (!row.empty()) return true;
  }
  return false;
}

bool is_numpy_float(std::string_view text) { return text.size() == 24 && text[1] == '.' && text[20] == 'e'; }

}  // namespace amphib
