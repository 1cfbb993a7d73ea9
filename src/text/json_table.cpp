#include "text/json_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "text/fields.hpp"
#include "text/headings.hpp"

namespace amphib {
namespace {

using Items = std::vector<Json>;

bool all_are(const Items& items, JsonKind kind) {
  return std::ranges::all_of(items, [&](Json item) { return item.is(kind); });
}

class TableText {
 public:
  TableText(const LineReader& file, bool has_header) : file_(file), has_header_(has_header) {}

  void add(std::string_view cell) {
    if (cells_++ > 0) text_ += ',';
    append_field(text_, cell);
  }

  /// A list stays one, which a column of ids may hold. An object becomes attributes as NetworkX writes them.
  void add(Json cell) {
    if (!cell.is_container()) return add(trimmed(cell.text()));
    if (cell.is(JsonKind::object)) {
      std::string attributes;
      for (const Json member : cell.items())
        attributes += fmt::format("'{}': {}, ", member.key(), member.text());
      return add(cells_ > 1 ? '{' + attributes + '}' : "");
    }
    if (std::ranges::any_of(cell.items(), &Json::is_container)) return add("");  // holds no ids
    std::string list;
    for (const Json item : cell.items()) {
      list += list.empty() ? "\"" : ", \"";
      for (const char byte : item.text()) list.append(byte == '"' || byte == '\\' ? 1 : 0, '\\') += byte;
      list += '"';
    }
    add('[' + list + ']');
  }

  void end_row() {
    text_ += '\n';
    cells_ = 0;
    check_expansion(file_.name(), file_.position(), text_.size());
  }

  LineReader finish() const {
    Bytes bytes = bytes_in_memory(file_.name() + " (as a table)", text_);
    bytes->form = {',', has_header_};
    return file_.reader_of(std::move(bytes));
  }

 private:
  const LineReader& file_;
  bool has_header_;
  std::string text_;
  std::size_t cells_ = 0;
};

LineReader from_rows(const Items& header, const Items& rows, const Items& labels, const LineReader& file) {
  TableText table(file, !header.empty());
  if (!labels.empty()) table.add("");
  for (const Json name : header) table.add(name);
  if (!header.empty()) table.end_row();
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (i < labels.size()) table.add(labels[i]);
    for (const Json cell : rows[i].items()) table.add(cell);
    table.end_row();
  }
  return table.finish();
}

/// The members of an object inside a record become its own, as "source.id".
std::vector<std::pair<std::string, Json>> fields_of(Json record) {
  std::vector<std::pair<std::string, Json>> fields;
  for (const Json member : record.items()) {
    if (!member.is(JsonKind::object)) {
      fields.emplace_back(member.key(), member);
      continue;
    }
    for (const Json inner : member.items())
      fields.emplace_back(fmt::format("{:.100}.{}", member.key(), inner.key()), inner);
  }
  return fields;
}

/// A record may lack keys, and have them in any order.
LineReader from_records(const Items& records, const LineReader& file) {
  TableText table(file, true);
  std::map<std::string, std::size_t> columns;
  for (const Json record : records) {
    for (const auto& [key, value] : fields_of(record)) {
      if (columns.try_emplace(key, columns.size()).second) table.add(key);
    }
    if (columns.size() > kMaxColumns) {
      file.fail_at(
          record.line(),
          fmt::format("the records have more keys than the limit of {}; check the file", kMaxColumns));
    }
  }
  table.end_row();
  for (const Json record : records) {
    std::vector<std::optional<Json>> cells(columns.size());
    for (const auto& [key, value] : fields_of(record)) cells[columns.at(key)] = value;
    for (const std::optional<Json>& cell : cells) cell ? table.add(*cell) : table.add("");
    table.end_row();
  }
  return table.finish();
}

LineReader from_columns(const Items& columns, const LineReader& file) {
  TableText table(file, true);
  std::vector<Items> cells;
  for (const Json column : columns) {
    table.add(column.key());
    cells.push_back(column.items());
  }
  table.end_row();
  for (std::size_t row = 0; row < cells.front().size(); ++row) {
    for (const Items& column : cells) table.add(column[row]);
    table.end_row();
  }
  return table.finish();
}

std::size_t count_headings(const Items& members) {
  return std::ranges::count_if(members, [](Json member) {
    // "user1" and "user2" are columns, and "user17" is somebody.
    const std::size_t digit = member.key().find_first_of("0123456789");
    return is_usual_heading(member.key()) &&
           (digit == std::string_view::npos || is_one_of(member.key().substr(digit), {"1", "2"}));
  });
}

bool keys_are_counts(const Items& members) {
  return std::ranges::all_of(members, [](Json member) { return parse_count(member.key()).has_value(); });
}

bool have_same_keys(const Items& one, const Items& other) {
  return std::ranges::equal(one, other, {}, &Json::key, &Json::key);
}

/// Whether these can be ids, which the values of a map of weights seldom are.
bool hold_ids(const Items& cells) {
  return std::ranges::all_of(cells,
                             [](Json cell) { return cell.is(JsonKind::string) || parse_count(cell.text()); });
}

bool has_repeats(const Items& cells) {
  std::set<std::string_view> seen;
  return !std::ranges::all_of(cells, [&](Json cell) { return seen.insert(cell.text()).second; });
}

/// An object of objects with the same keys is a table by columns or by rows, or else a map of weights. The
/// keys along a table's rows are its index, and the others its headings.
std::optional<LineReader> from_grid(const Items& outer, const LineReader& file) {
  const Items inner = outer.front().items();
  if (inner.empty() || inner.front().is(JsonKind::object) ||
      !std::ranges::all_of(outer, [&](Json line) { return have_same_keys(line.items(), inner); })) {
    return std::nullopt;
  }
  if (count_headings(outer) >= 2 && count_headings(outer) > count_headings(inner))
    return from_columns(outer, file);
  if (count_headings(inner) >= 2 && keys_are_counts(outer)) return from_records(outer, file);
  if (have_same_keys(outer, inner) || outer.size() < 2 || inner.size() < 2) return std::nullopt;

  const auto is_index = [](const Items& keys, const Items& others) {
    return keys_are_counts(keys) && (!keys_are_counts(others) || keys.size() > others.size());
  };
  const auto starts_table = [](const Items& keys, const Items& cells) {
    return hold_ids(cells) && (keys.front().key() == "0" || !is_number(cells.front().text()));
  };
  if (is_index(inner, outer) && starts_table(inner, inner) && hold_ids(outer[1].items()))
    return from_columns(outer, file);
  if (is_index(outer, inner) && starts_table(outer, {inner[0], inner[1]})) return from_records(outer, file);
  return std::nullopt;
}

/// pandas' "split". The index is kept where it is more than the rows' numbers, or repeats the columns.
LineReader from_split(Json root, Json columns, Json data, const LineReader& file) {
  const std::optional<Json> labels = root.find({"index"});
  Items index = labels ? labels->items() : Items();
  const bool is_matrix = std::ranges::equal(index, columns.items(), {}, &Json::text, &Json::text);
  if (!is_matrix && all_are(index, JsonKind::number)) index.clear();
  return from_rows(columns.items(), data.items(), index, file);
}

bool is_list_of_rows(Json value) {
  return value.is(JsonKind::array) && value.size() > 0 && value.front().is_container();
}

}  // namespace

std::optional<LineReader> json_table(Json root, const LineReader& file) {
  const Items items = root.items();
  if (items.empty()) return std::nullopt;
  if (root.is(JsonKind::array)) {
    if (all_are(items, JsonKind::object)) return from_records(items, file);
    if (all_are(items, JsonKind::array)) return from_rows({}, items, {}, file);
    return std::nullopt;
  }

  const std::optional<Json> columns = root.find({"columns"});
  const std::optional<Json> data = root.find({"data"});
  if (data && is_list_of_rows(*data)) {
    const bool is_split = columns && columns->size() > 0 && data->front().is(JsonKind::array);
    return is_split ? from_split(root, *columns, *data, file) : json_table(*data, file);
  }
  const auto holds_rows = [](Json member) { return is_list_of_rows(member) && is_rows_word(member.key()); };
  if (std::ranges::count_if(items, holds_rows) == 1)
    return json_table(*std::ranges::find_if(items, holds_rows), file);

  if (all_are(items, JsonKind::object)) return from_grid(items, file);
  if (std::ranges::none_of(items, &Json::is_container) && count_headings(items) >= 2 && items.size() < 16 &&
      std::ranges::none_of(items, [](Json member) { return is_usual_heading(member.text()); })) {
    return from_records({root}, file);  // JSON Lines of one line
  }
  const auto is_column = [&](Json list) {
    return list.is(JsonKind::array) && list.size() == items.front().size();
  };
  if (items.size() >= 2 && std::ranges::all_of(items, is_column) &&
      (count_headings(items) >= 2 ||
       (items.size() <= 4 && !keys_are_counts(items) && has_repeats(items[0].items())))) {
    return from_columns(items, file);
  }
  return std::nullopt;
}

LineReader as_delimited_text(LineReader lines) {
  if (lines.form().delimiter || !starts_as_json(lines)) return lines;
  const JsonTree tree = parse_json(lines);
  Json root = root_of(tree);
  if (std::optional<LineReader> table = json_table(root, lines)) return std::move(*table);

  // A data frame of one column has its ids for keys.
  const bool is_wrapped = root.size() == 1 && root.front().is(JsonKind::object);
  TableText table(lines, is_wrapped);
  if (is_wrapped) {
    root = root.front();
    table.add("id");
    table.add(root.key());
    table.end_row();
  }
  for (const Json member : root.items()) {
    if (member.is_container() || !root.is(JsonKind::object)) {
      lines.fail_at(member.line(),
                    R"(this JSON is not a table. Write records, as in [{"id": "ann", "cost": 2}])");
    }
    table.add(member.key());
    table.add(member);
    table.end_row();
  }
  return table.finish();
}

}  // namespace amphib
