#include "text/csv_writer.hpp"

#include <algorithm>

#include "files/endings.hpp"
#include "text/formula_guard.hpp"
#include "text/words.hpp"

namespace amphib {

std::string csv_field(std::string_view text) {
  std::string safe = with_formula_guard(text);
  if (safe.find_first_of(",;|\"\r\n\t #%") == std::string::npos && !safe.starts_with("//")) return safe;
  std::string quoted = "\"";
  for (const char c : safe) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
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
