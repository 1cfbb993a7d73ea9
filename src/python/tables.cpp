#include "python/tables.hpp"

#include <fmt/format.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include <cmath>

#include "amphib/error.hpp"
#include "formats/detection.hpp"
#include "formats/edge_columns.hpp"
#include "formats/id_lists.hpp"
#include "formats/network_text.hpp"
#include "learn/log_columns.hpp"
#include "options/record.hpp"
#include "text/lists.hpp"

namespace amphib::python {
namespace {

namespace nb = nanobind;

using Texts = std::vector<std::string>;
using Integers = nb::ndarray<const std::int64_t, nb::ndim<1>, nb::device::cpu>;
using Reals = nb::ndarray<const double, nb::ndim<1>, nb::device::cpu>;
/// Integers, or positions among labels; or reals, with NaN for an empty cell.
using Cells = std::variant<std::pair<Integers, Texts>, Reals>;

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

/// Ids, and for each a number or a text if the keyword takes one.
auto read_table(const std::string& keyword, const std::string& text, const std::string& chosen) {
  std::tuple<Texts, std::vector<double>, Texts> table;
  auto& [ids, numbers, names] = table;
  const Record& record = *find_record(keyword);
  const Side side = record.is(Trait::providers) ? Side::providers : Side::users;
  Bytes bytes = table_in_memory(keyword, text);
  if (record.id == Option::user_names || record.id == Option::provider_names) {
    for (auto& [id, name] : read_names(LineReader(std::move(bytes), ignore_notice))) {
      ids.push_back(std::move(id));
      names.push_back(std::move(name));
    }
  } else if (record.id == Option::segments) {
    for (auto& [id, name] : read_segments(std::move(bytes), chosen, ignore_notice)) {
      ids.push_back(std::move(id));
      names.push_back(std::move(name));
    }
  } else if (record.columns) {
    for (auto& [id, value] :
         read_id_values(std::move(bytes), side, record.id == Option::audience ? "value" : "cost",
                        ignore_notice, chosen, *record.columns)) {
      ids.push_back(std::move(id));
      numbers.push_back(value);
    }
  } else {
    ids = read_ids(std::move(bytes), side, ignore_notice);
  }
  return table;
}

}  // namespace

void bind_tables(nb::module_& module) {
  using WithoutGil = nb::call_guard<nb::gil_scoped_release>;
  module.attr("reads_parquet") = AMPHIB_READS_PARQUET == 1;
  module.def("table_text", &table_text);
  module.def("edge_columns", &edge_columns, WithoutGil());
  module.def("log_columns", &log_columns, WithoutGil());
  module.def("read_table", &read_table, WithoutGil());
  module.def("value_rank", [](const std::string& name) { return Layer(true).sink.value_rank(name); });
  module.def("names_probability", [](const std::string& name) { return names_probability(name); });
}

}  // namespace amphib::python
