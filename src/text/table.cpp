#include "text/table.hpp"

#include <algorithm>

#include "text/json.hpp"

namespace amphib {
namespace {

std::string_view delimiter_name(char delimiter) {
  if (delimiter == '\t' || delimiter == kBlanks) return delimiter == '\t' ? "tabs" : "spaces";
  return delimiter == ',' ? "commas" : delimiter == ';' ? "semicolons" : "the same delimiter";
}

}  // namespace

TableReader::TableReader(LineReader lines, const TableHints& hints)
    : lines_(as_delimited_text(std::move(lines))), layout_(read_table_layout(lines_, hints)) {}

std::string TableReader::column_name(std::size_t column) const {
  return heading(column).empty() ? std::to_string(column + 1) : excerpt(heading(column));
}

std::optional<std::size_t> TableReader::find_column(std::string_view vocabulary) const {
  for (std::size_t column = 0; column < header().size(); ++column) {
    if (is_among(heading_word(header()[column]), vocabulary)) return column;
  }
  return std::nullopt;
}

std::vector<std::string_view> TableReader::cells(std::size_t column) const {
  std::vector<std::string_view> filled;
  for (const TextRow& row : layout_.sample) {
    if (column < row.size() && !row[column].empty()) filled.emplace_back(row[column]);
  }
  return filled;
}

NumberSpelling& TableReader::spelling(std::size_t column) {
  const auto [entry, is_new] =
      spellings_.try_emplace(column, heading(column), lines_.form().delimiter.has_value());
  for (const std::string_view cell : is_new ? cells(column) : std::vector<std::string_view>())
    entry->second.see(cell);
  return entry->second;
}

void TableReader::keep_to_part(std::size_t part, std::size_t parts) {
  const std::optional<Range> rest = lines_.rest_of_file();
  if (!rest) {
    std::tie(rows_to_pass_, other_parts_) = std::pair(part, parts - 1);
    return;
  }
  const Range mine = share_of(rest->size(), part, parts);
  end_ = lines_.position() + mine.end;
  if (mine.begin == 0) return;
  lines_.skip(mine.begin - 1, 0);
  const std::size_t line_end = lines_.peek(kMaxIdBytes).find('\n');
  if (line_end == std::string_view::npos) fail("the file cannot be divided");
  lines_.skip(line_end + 1, 0);
}

bool TableReader::next() {
  while (lines_.position() < end_ && lines_.next()) {
    if (is_remark(lines_.line(), layout_.has_hashtags)) {
      check_comment(lines_, lines_.line(), lines_.number(), layout_);
      continue;
    }
    line_ = lines_.number();
    fields_.split(lines_, layout_.delimiter);
    if (end_ != UINT64_MAX && lines_.number() != line_) fail("a part may start inside this row");
    if (layout_.delimiter == '\t' && size() < layout_.width && lines_.number() == line_ &&
        starts_with_two_numbers(fields_[0])) {
      fields_.split(lines_, kBlanks);  // a row typed with spaces among rows with tabs
    }
    if (layout_.has_numpy_floats) fields_.shorten_numbers();
    const bool repeats_header = size() > 1 && fields_[0] == heading(0) && fields_.strings() == header();
    if (fields_.empty() || repeats_header || rows_to_pass_-- > 0) continue;
    rows_to_pass_ = other_parts_;
    return true;
  }
  return false;
}

void TableReader::fail_missing(std::size_t column) const {
  fail("column {} is {} in {}. Complete the row, with {} between the columns, or remove it", column + 1,
       column < size() ? "empty" : "missing", excerpt(lines_.line()), delimiter_name(layout_.delimiter));
}

std::string_view TableReader::id(std::size_t column) const {
  const std::string_view text = fields_[column];
  if (text.empty()) fail_missing(column);
  check_id(text, lines_, line_);
  // Two stray quotes make one field of the rows between them, delimiters and all.
  if (lines_.number() != line_ && text.find_first_of("\r\n") != std::string_view::npos &&
      std::any_of(text.begin(), text.end(), [&](char byte) { return separates(byte, layout_.delimiter); })) {
    fail("the id {} holds a line break and a delimiter, like several rows; look for a stray quote",
         excerpt(text));
  }
  return text;
}

double TableReader::number(std::size_t column) {
  if (fields_[column].empty()) fail_missing(column);
  return spelling(column).read(fields_[column], column, lines_, line_);
}

void TableReader::check_width() const {
  if (size() <= layout_.width) return;
  fail("the row has {} columns where {} are expected. Put a field that holds {} in double quotes", size(),
       layout_.width, delimiter_name(layout_.delimiter));
}

Bytes table_in_memory(std::string name, std::string_view text) {
  const bool has_header = !text.starts_with('\n');
  Bytes bytes = bytes_in_memory(std::move(name), text.substr(has_header ? 0 : 1));
  bytes->form = {',', has_header};
  return bytes;
}

void check_id(std::string_view id, const LineReader& lines, std::uint64_t line) {
  if (id.empty()) lines.fail_at(line, "an id is empty; fill it in");
  if (id.front() == '#' && is_among(id, "#N/A #REF! #DIV/0! #VALUE! #NAME? #NUM! #NULL! #SPILL! #CALC!"))
    lines.fail_at(line, "the id {} is a spreadsheet's error; correct the cell", excerpt(id));
  if (id.size() > kMaxIdBytes)
    lines.fail_at(line, "the id {} is longer than the limit of {} bytes; check the file's format",
                  excerpt(id), kMaxIdBytes);
  if (id.find('\0') != std::string_view::npos) {
    lines.fail_at(line, "the id {} holds a zero byte; check the file's encoding", excerpt(id));
  }
}

}  // namespace amphib
