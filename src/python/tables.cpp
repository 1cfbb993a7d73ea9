#include <fmt/format.h>

#include <cmath>

#include "formats/detection.hpp"
#include "formats/edge_list.hpp"
#include "formats/id_lists.hpp"
#include "formats/network_text.hpp"
#include "learn/log_reader.hpp"
#include "python/bindings.hpp"
#include "text/csv_writer.hpp"

namespace amphib::python {
namespace {

using Reals = nb::ndarray<const double, nb::ndim<1>, nb::device::cpu>;
/// Among reals, NaN is an empty cell.
using Cells = std::variant<Column, Reals>;

/// As `table_in_memory` takes it.
std::string table_text(const Texts& headings, const std::vector<Cells>& columns, std::size_t rows) {
  std::string text;
  for (const std::string& heading : headings) {
    append_field(text, heading);
    text += &heading == &headings.back() ? "" : ",";
  }
  text += '\n';
  for (const Cells& cells : columns) {
    if ((cells.index() == 0 ? std::get<0>(cells).first.shape(0) : std::get<1>(cells).shape(0)) != rows)
      throw InputError("the columns differ in length");
  }
  for (std::size_t row = 0; row < rows; ++row) {
    for (const Cells& cells : columns) {
      if (const Reals* reals = std::get_if<Reals>(&cells)) {
        text += std::isnan((*reals)(row)) ? "" : number_text((*reals)(row));
      } else if (const auto& [numbers, labels] = std::get<0>(cells); labels.empty()) {
        text += fmt::format_int(numbers(row)).c_str();
      } else {
        append_field(text, labels.at(numbers(row)));
      }
      text += &cells == &columns.back() ? '\n' : ',';
    }
  }
  return text;
}

struct Layer {
  explicit Layer(bool is_graph) : sink{draft.arcs, is_graph ? draft.users : draft.providers, draft.users} {}
  NetworkDraft draft;
  LayerSink sink;
};

/// From the first rows: the ends, the value, whether those three say all, and what RowColumns wants to know.
/// Rows that would draw a notice are more than those three, so the engine reads them again and gives it.
auto edge_columns(const std::string& keyword, const std::string& text, const std::string& chosen,
                  bool wants_values, bool guesses_rule, bool reversed) {
  Layer layer(keyword == "graph");
  LayerSink& sink = layer.sink;
  sink.columns = split_list(chosen, ',');
  sink.wants_values = wants_values;
  sink.guesses_rule = guesses_rule;
  sink.reversed = reversed;
  LineReader lines(table_in_memory(keyword, text), ignore_notice);
  const bool is_edge_list = !lines.form().has_header || detect_format(lines, sink).name == "edges";
  TableReader table(std::move(lines), edge_roles(sink).hints());
  const EdgeColumns columns = is_edge_list ? choose_edge_columns(table, sink) : EdgeColumns();
  const bool is_plain =
      !columns.direction && !columns.list && (!columns.value || table.spelling(*columns.value).is_plain());
  return std::tuple(columns.from, columns.to, columns.value, is_edge_list, is_plain,
                    sink.rows.orientation_is_stated);
}

auto log_columns(const std::string& text, const std::string& chosen) {
  const Declaration roles = learning::log_roles(chosen);
  const TableReader table(LineReader(table_in_memory("actions", text), ignore_notice), roles.hints());
  const learning::LogColumns columns = learning::find_log_columns(table, roles);
  return std::pair(columns.user, columns.provider);
}

template <class Cell>
Table table_of(auto rows) {
  Table table;
  for (auto& [id, cell] : rows) {
    std::get<0>(table).push_back(std::move(id));
    std::get<std::is_same_v<Cell, double> ? 1 : 2>(table).push_back(std::move(cell));
  }
  return table;
}

Table rows_in(Bytes bytes, const Record& record, const std::string& chosen, const Notify& notify) {
  const Side side = record.is(Trait::providers) ? Side::providers : Side::users;
  if (record.id == Option::user_names || record.id == Option::provider_names)
    return table_of<std::string>(read_names(LineReader(std::move(bytes), notify)));
  if (record.id == Option::segments)
    return table_of<std::string>(read_segments(std::move(bytes), chosen, notify));
  if (!record.columns) return {read_ids(std::move(bytes), side, notify), {}, {}};
  const char* meaning = record.id == Option::audience ? "value" : "cost";
  return table_of<double>(read_id_values(std::move(bytes), side, meaning, notify, chosen, *record.columns));
}

/// The rows as `keyword` takes them, and the reader's notices. Messages call the table `name`.
auto read_table(const std::string& text, const std::string& name, const std::string& keyword,
                const std::string& chosen) {
  Texts notices;
  const Notify keep = [&](const std::string& notice) {
    notices.push_back(spelled(notice, Spelling::keywords));
  };
  Table rows = rows_in(table_in_memory(name, text), *find_record(keyword), chosen, keep);
  return std::pair(std::move(rows), std::move(notices));
}

}  // namespace

void bind_tables(nb::module_& module) {
  module.attr("reads_parquet") = AMPHIB_READS_PARQUET == 1;
  module.def("table_text", &table_text);
  module.def("edge_columns", &edge_columns, WithoutGil());
  module.def("log_columns", &log_columns, WithoutGil());
  module.def("read_table", &read_table, WithoutGil());
  module.def("value_rank", [](const std::string& name) { return Layer(true).sink.value_rank(name); });
  module.def("names_probability", [](const std::string& name) { return names_probability(name); });
}

}  // namespace amphib::python
