#include "text/csv_writer.hpp"

#include <algorithm>

#include "files/paths.hpp"
#include "text/words.hpp"

namespace amphib {
namespace {

bool needs_formula_guard(std::string_view text) {
  const std::size_t start = text.find_first_not_of("' ");
  if (start == std::string_view::npos) return false;
  const bool is_negative_integer =
      text.size() > 1 && text[0] == '-' && text.find_first_not_of("0123456789", 1) == std::string_view::npos;
  return !is_negative_integer && contains("=+-@\t\r", text.substr(start, 1));
}

std::string in_quotes(std::string_view text) {
  std::string cell = "\"";
  for (const char byte : text) cell.append(byte == '"' ? 2 : 1, byte);
  return cell + '"';
}

}  // namespace

std::string_view without_formula_guard(std::string_view text) {
  return text.substr(text.starts_with('\'') && needs_formula_guard(text.substr(1)) ? 1 : 0);
}

void append_field(std::string& text, std::string_view field) {
  const bool is_plain = field.find_first_of(",\"\r\n#%") == std::string_view::npos && trimmed(field) == field;
  is_plain ? text += field : text += in_quotes(field);
}

std::string csv_field(std::string_view text) {
  const std::string safe = std::string(needs_formula_guard(text) ? "'" : "").append(text);
  const bool is_plain = safe.find_first_of(",;|\"\r\n\t #%") == std::string::npos && !safe.starts_with("//");
  return is_plain ? safe : in_quotes(safe);
}

CsvWriter::CsvWriter(const std::string& path, std::initializer_list<std::string_view> header)
    : file_(path == "-" ? "/dev/stdout" : path), delimiter_(ending_of(path) == ".csv" ? ',' : '\t') {
  add(header);
}

void CsvWriter::add(std::initializer_list<std::string_view> cells) {
  constexpr std::size_t piece_bytes = std::size_t{1} << 20;
  for (const std::string_view cell : cells) pending_.append(csv_field(cell)) += delimiter_;
  pending_.back() = '\n';
  if (pending_.size() < piece_bytes) return;
  file_.write(pending_);
  pending_.clear();
}

void CsvWriter::commit() {
  file_.write(pending_);
  file_.commit();
}

bool has_columns(std::string_view table, std::initializer_list<std::string_view> names) {
  const std::string_view header = table.substr(0, table.find('\n'));
  return std::ranges::all_of(names, [&](std::string_view name) { return contains(header, name); });
}

}  // namespace amphib
