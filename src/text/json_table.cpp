#include "text/json.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "text/csv_writer.hpp"
#include "text/headings.hpp"

namespace amphib {
namespace {

using Items = std::vector<Json>;

constexpr std::size_t kMostUnnamedColumns = 4;
/// Keys that wrap the rows of a table, as in {"edges": [...]}.
constexpr std::string_view kWrappers =
    "edges links arcs edgelist edge_list rows records items results relationships actions events";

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
    if (columns.size() > kMaxColumns)
      file.fail_at(record.line(), "the records have more keys than the limit of {}; check the file",
                   kMaxColumns);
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

bool keys_are_counts(const Items& members) { return std::ranges::all_of(members, is_count, &Json::key); }

/// Whether all are containers of one kind and size, with the same keys if they have any.
bool form_a_grid(const Items& lines) {
  const Items first = lines.front().items();
  return !first.empty() && !first.front().is(JsonKind::object) && std::ranges::all_of(lines, [&](Json line) {
    return line.is(JsonKind::object) == lines.front().is(JsonKind::object) &&
           std::ranges::equal(line.items(), first, {}, &Json::key, &Json::key);
  });
}

/// An object of objects is a table if its headings say so, or if it has an index along one side and text,
/// which is no weight, in its first cell. An object of lists is one if its headings say so, or if the first
/// list repeats an id.
std::optional<LineReader> from_grid(const Items& outer, const LineReader& file, bool is_no_map) {
  const Items inner = outer.front().items();
  if (count_headings(outer) >= 2 && count_headings(outer) > count_headings(inner))
    return from_columns(outer, file);
  if (count_headings(inner) >= 2 && keys_are_counts(outer)) return from_records(outer, file);
  if (outer.size() < 2) return std::nullopt;
  if (outer.front().is(JsonKind::array)) {
    std::set<std::string_view> seen;
    const bool repeats =
        !std::ranges::all_of(inner, [&](Json cell) { return seen.insert(cell.text()).second; });
    is_no_map |= repeats && outer.size() <= kMostUnnamedColumns && !keys_are_counts(outer);
    return is_no_map ? std::optional(from_columns(outer, file)) : std::nullopt;
  }
  if (!is_no_map && (!inner.front().is(JsonKind::string) || is_number(inner.front().text())))
    return std::nullopt;
  if (keys_are_counts(inner) && (!keys_are_counts(outer) || inner.size() > outer.size()))
    return from_columns(outer, file);
  return keys_are_counts(outer) ? std::optional(from_records(outer, file)) : std::nullopt;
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

std::optional<LineReader> json_table(Json root, const LineReader& file, bool is_no_map) {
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
    return is_split ? from_split(root, *columns, *data, file) : json_table(*data, file, true);
  }
  const auto holds_rows = [](Json member) {
    return is_list_of_rows(member) && is_among(lowercase(member.key()), kWrappers);
  };
  if (std::ranges::count_if(items, holds_rows) == 1)
    return json_table(*std::ranges::find_if(items, holds_rows), file, true);

  if (form_a_grid(items)) return from_grid(items, file, is_no_map);
  if (std::ranges::none_of(items, &Json::is_container) && count_headings(items) >= 2 && items.size() < 16 &&
      std::ranges::none_of(items, [](Json member) { return is_usual_heading(member.text()); })) {
    return from_records({root}, file);  // JSON Lines of one line
  }
  return std::nullopt;
}

bool may_be_table_or_map(Json root, bool is_graph) {
  const Items outer = root.items();
  if (!root.is(JsonKind::object) || outer.size() < 2 || !form_a_grid(outer) || count_headings(outer) >= 2 ||
      (root.find({"columns"}) && root.find({"data"})))
    return false;
  const Items inner = outer.front().items();
  std::set<std::string_view> cells;
  for (const Json line : outer) {
    for (const Json cell : line.items()) cells.insert(cell.text());
  }
  if (outer.front().is(JsonKind::array)) {
    // A few long lists, and no key is an id in them.
    return is_graph && outer.size() <= kMostUnnamedColumns && inner.size() > outer.size() &&
           !inner.front().is_container() &&
           std::ranges::none_of(outer, [&](Json list) { return cells.contains(list.key()); });
  }
  // Whole numbers beside an index may be ids or weights. With the same keys on both sides, they are a matrix.
  return (inner.front().key() == "0" || outer.front().key() == "0") && parse_count(inner.front().text()) &&
         count_headings(inner) < 2 && !std::ranges::equal(outer, inner, {}, &Json::key, &Json::key) &&
         std::ranges::count_if(cells, is_count) > 2;
}

LineReader as_delimited_text(LineReader lines) {
  if (!starts_as_json(lines)) return lines;
  const JsonTree tree = parse_json(lines);
  Json root = root_of(tree);
  if (std::optional<LineReader> table = json_table(root, lines, true)) return std::move(*table);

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
    if (member.is_container() || !root.is(JsonKind::object))
      lines.fail_at(member.line(), "this JSON is not a table. Write records, as in {}",
                    R"([{"id": "ann", "cost": 2}])");
    table.add(member.key());
    table.add(member);
    table.end_row();
  }
  return table.finish();
}

}  // namespace amphib
