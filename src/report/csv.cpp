// A result's tree as one table, and back. It holds neither links, the curve nor the run.
#include <fmt/ranges.h>

#include <map>
#include <unordered_set>

#include "options/reject.hpp"
#include "options/values.hpp"
#include "report/display.hpp"
#include "report/document.hpp"
#include "report/wording.hpp"
#include "text/csv_writer.hpp"
#include "text/table.hpp"
#include "text/words.hpp"

namespace amphib::report {
namespace {

using Place = Document::json_pointer;

constexpr std::array kColumns = {"kind",         "id",         "name",          "cost",
                                 "contribution", "activation", "main_provider", "audience",
                                 "seed_users",   "value"};

/// A kind of row, and the cells in which it shows an item: "id=name" puts the item's name under `id`, and
/// "cost" is short for "cost=cost". The field "#" is the item's key, and "." is the item itself.
struct Kind {
  std::string name;
  const char* cells;

  std::map<std::string, std::string> fields() const {
    std::map<std::string, std::string> by_column;
    for (const std::string& cell : split_list(cells, ' '))
      by_column[cell.substr(0, cell.find('='))] = cell.substr(cell.find('=') + 1);
    return by_column;
  }
};

/// Each item at a place of the tree has a row of each kind, unless the value that it would show is null.
struct Part {
  std::string place;
  std::vector<Kind> kinds;
};

// clang-format off
const std::vector<Part> kParts = {
  {"/explanation/providers", {{"provider", "id name cost contribution audience seed_users"}}},
  {"/explanation/users", {{"user", "id name cost contribution activation main_provider"}}},
  {"/explanation/runners_up", {{"runner_up", "id name cost contribution audience seed_users"}}},
  {"/explanation/baselines", {{"baseline", "id=name name=description value=spread"}}},
  {"/contracted/providers", {{"contracted_provider", "id=."}}},
  {"/contracted/users", {{"contracted_user", "id=."}}},
  {"/changes/added/providers", {{"added_provider", "id=."}}},
  {"/changes/added/users", {{"added_user", "id=."}}},
  {"/changes/removed/providers", {{"removed_provider", "id=."}}},
  {"/changes/removed/users", {{"removed_user", "id=."}}},
  {"/changes/missing/providers", {{"missing_provider", "id=."}}},
  {"/changes/missing/users", {{"missing_user", "id=."}}},
  {"/segments", {{"segment", "id=name audience=size value=reached"},
                 {"segment_lower", "id=name audience=size value=lower"},
                 {"segment_upper", "id=name audience=size value=upper"},
                 {"segment_unknown", "id=name value=unknown"},
                 {"segment_floor", "id=name value=floor"},
                 {"segment_members", "id=name audience=members value=members_reached"}}},
  {"/scenarios", {{"scenario", "id=name value=estimate"},
                  {"scenario_lower", "id=name value=lower"},
                  {"scenario_upper", "id=name value=upper"},
                  {"scenario_optimum_upper_bound", "id=name value=optimum_upper_bound"}}},
  {"/comparison", {{"comparison", "id=solution name=why_not cost value=estimate"},
                   {"difference", "id=solution value=difference"},
                   {"difference_lower", "id=solution value=lower"},
                   {"difference_upper", "id=solution value=upper"}}},
  {"/outcomes/by_step", {{"step", "id=# value=."}}},
  {"/network", {{"network", "id=# value=."}}},
  {"/parameters", {{"parameter", "id=# value=."}}},
  {"/options", {{"campaign", "id=name value"}, {"campaign_file", "id=name name=checksum audience=rows value=path"}}},
  {"/unknown_ids", {{"unknown_ids", "id=# value=."}}},
  {"/notices", {{"notice", "name=."}}},
};

/// The rows of the kind `result`. Every result has the first kUsualFigures, which are a sweep's columns.
const std::vector<std::pair<std::string, std::string>> kFigures = {
  {"spread", "/spread/estimate"}, {"spread_lower", "/spread/lower"}, {"spread_upper", "/spread/upper"},
  {"ratio", "/guarantee/ratio"}, {"confidence", "/guarantee/confidence"},
  {"optimum_upper_bound", "/guarantee/optimum_upper_bound"}, {"rho", "/guarantee/rho"},
  {"complete", "/run/complete"}, {"format_version", "/format_version"},
  {"cost_providers", "/cost/providers"}, {"cost_users", "/cost/users"}, {"cost_total", "/cost/total"},
  {"least_cost", "/guarantee/least_cost"}, {"worst_share", "/guarantee/worst_share"},
  {"worst_share_upper_bound", "/guarantee/worst_share_upper_bound"},
  {"p05", "/outcomes/p05"}, {"p50", "/outcomes/p50"}, {"p95", "/outcomes/p95"},
  {"chance_of_target", "/outcomes/chance_of_target"}, {"cascades", "/outcomes/cascades"},
  {"chance_error", "/outcomes/chance_error"},
};
// clang-format on
constexpr std::size_t kUsualFigures = 12;

Document at(const Document& tree, const std::string& place) {
  return tree.contains(Place(place)) ? tree[Place(place)] : Document();
}

std::string cell_text(const Document& value) {
  if (value.is_string()) return csv_field(valid_utf8(value.get<std::string>()));
  return value.is_null() ? "" : value.is_number_float() ? fmt::to_string(value.get<double>()) : value.dump();
}

std::string row_text(const Kind& kind, const std::string& key, const Document& item) {
  Document cells = {{"kind", kind.name}};
  for (const auto& [column, field] : kind.fields())
    cells[column] = field == "#" ? Document(key) : field == "." ? item : at(item, '/' + field);
  if (cells.contains("value") && cells["value"].is_null() && kind.name != "result") return "";
  std::string text;
  for (const char* column : kColumns)
    text += cell_text(cells[column]) + (column == kColumns.back() ? '\n' : ',');
  return text;
}

/// The cells of the present row, by the names of their columns. One that the table lacks is empty.
class Cells {
 public:
  explicit Cells(TableReader& table) : table_(table) {
    for (std::size_t column = 0; column < table.header().size(); ++column)
      columns_.emplace(lowercase(table.header()[column]), column);
  }

  bool has(const std::string& name) const { return columns_.contains(name); }
  std::string text(const std::string& name) const {
    return std::string(has(name) ? without_formula_guard(table_[columns_.at(name)]) : "");
  }
  /// A column of a result holds figures of many kinds, so each is read alone.
  Document number(const std::string& name) const {
    if (text(name).empty()) return {};
    const std::optional<double> plain = parse_number(text(name));
    return plain && std::isfinite(*plain) ? *plain : table_.number(columns_.at(name));
  }
  /// An option's value, which may be text that only looks like a number.
  Document setting() const {
    std::string cell = text("value");
    if (is_one_of(lowercase(cell), {"true", "false"})) return lowercase(cell) == "true";
    if (const auto whole = to_number<std::uint64_t>(cell); whole && fmt::to_string(*whole) == cell)
      return *whole;
    if (const auto real = to_number(cell); real && fmt::to_string(*real) == cell) return *real;
    return cell;
  }

 private:
  TableReader& table_;
  std::map<std::string, std::size_t> columns_;
};

void take_row(Document& items, const Part& part, const Kind& kind, const Cells& row) {
  const bool is_keyed = is_one_of(kind.name, {"network", "parameter", "unknown_ids"});
  if (!is_keyed && (&kind == &part.kinds.front() || kind.name == "campaign_file" || items.empty()))
    items.emplace_back();
  Document& item = is_keyed ? items[row.text("id")] : items.back();
  for (const auto& [column, field] : kind.fields()) {
    if (field == "#") continue;
    const bool is_text = is_one_of(column, {"id", "name", "main_provider"}) || field == "path";
    const bool is_setting = is_one_of(kind.name, {"parameter", "campaign"});
    const Document value = is_text      ? Document(row.text(column))
                           : is_setting ? row.setting()
                                        : row.number(column);
    (field == "." ? item : item[field]) = value;
  }
}

template <class Detail>
void list(std::vector<Detail>& details, std::vector<std::string>& ids, std::vector<std::string>& names) {
  std::unordered_set<std::string> seen;
  std::erase_if(details, [&](const Detail& detail) { return !seen.insert(detail.id).second; });
  const bool has_names =
      std::ranges::any_of(details, [](const Detail& detail) { return !detail.name.empty(); });
  for (const Detail& detail : details) {
    ids.push_back(detail.id);
    if (has_names) names.push_back(detail.name);
  }
}

/// With what the table shows in another shape, or leaves to be inferred.
Result result_of(Document tree, bool is_explained) {
  for (const Document& option : at(tree, "/options"))
    tree["campaign"][option["name"].get<std::string>()].push_back(option.value("value", option));
  Result result = std::get<Result>(result_in(tree));
  Explanation explanation = std::exchange(result.explanation, std::nullopt).value_or(Explanation());
  list(explanation.providers, result.plan.providers, result.names.providers);
  list(explanation.users, result.plan.users, result.names.users);
  if (is_explained) result.explanation = std::move(explanation);
  for (Comparison& plan : result.comparison) plan.allowed = plan.why_not.empty();
  if (result.network.users == 0) result.network.providers = result.plan.providers.size();
  return result;
}

}  // namespace

std::string csv(const Result& result) {
  Document tree = document(result);
  for (const std::string side : {"providers", "users"}) {
    for (std::size_t i = 0; !result.explanation && i < tree[side].size(); ++i) {
      const Document row = {{"id", tree[side][i]}, {"name", at(tree, fmt::format("/names/{}/{}", side, i))}};
      tree["explanation"][side].push_back(row);
    }
  }
  for (const CampaignOption& option : result.campaign) {
    Document& row = tree["options"].emplace_back(
        Document{{"name", option.name}, {"checksum", option.checksum}, {"rows", option.rows}});
    std::visit([&](const auto& held) { row[option.value ? "value" : "path"] = held; },
               option.value.value_or(option.path));
  }
  std::string text = fmt::format("{}\n", fmt::join(kColumns, ","));
  for (const Part& part : kParts) {
    const Document items = at(tree, part.place);
    for (const auto& item : items.items()) {
      for (const Kind& kind : part.kinds) text += row_text(kind, item.key(), item.value());
    }
  }
  std::string last;  // a reader takes the version for the sign that the file is whole
  for (std::size_t i = 0; i < kFigures.size(); ++i) {
    const auto& [name, place] = kFigures[i];
    if (i < kUsualFigures || !at(tree, place).is_null())
      (name == "format_version" ? last : text) += row_text({"result", "id=# value=."}, name, at(tree, place));
  }
  return text + last;
}

std::string csv(const Sweep& sweep) {
  const auto figures = std::span(kFigures).first(kUsualFigures);
  std::string text = "provider_budget,user_budget,providers_chosen,users_chosen";
  for (const auto& figure : figures) text += "," + figure.first;
  if (sweep.cells.back().budget) text += ",budget";
  for (auto [providers, users, result, sum] : sweep.cells) {
    text += fmt::format("\n{},{},{},{}", providers, users, result.plan.providers.size(),
                        result.plan.users.size());
    result.run = sweep.run;
    const Document tree = document(result);
    for (const auto& figure : figures) text += "," + cell_text(at(tree, figure.second));
    if (sum) text += fmt::format(",{}", *sum);
  }
  return text + "\n";
}

bool is_csv_result(LineReader lines) {
  if (!lines.next()) return false;
  const std::string header = lowercase(lines.line());
  return contains(header, "kind") && contains(header, "id") && contains(header, "cost");
}

Result read_csv_result(LineReader lines) {
  TableReader table(std::move(lines));
  const Cells row(table);
  const bool is_whole_result = row.has("value") && row.has("contribution");
  bool is_explained = false;
  Document tree = Document::object();
  while (table.next()) {
    const std::string name = lowercase(row.text("kind"));
    const std::string id = row.text("id");
    if (name == "provider" || name == "user") {
      if (id.empty()) table.fail("the id is missing");
      is_explained |= !row.text("cost").empty();
    } else if (!is_whole_result)
      table.fail("{} is no kind of row in a plan; write provider or user", excerpt(name));
    for (const auto& [figure, place] : kFigures) {
      if (name == "result" && id == figure && !row.text("value").empty())
        tree[Place(place)] = id == "complete" ? Document(row.setting() == true) : row.number("value");
    }
    for (const Part& part : kParts) {
      const auto kind = std::ranges::find(part.kinds, name, &Kind::name);
      if (kind != part.kinds.end()) take_row(tree[Place(part.place)], part, *kind, row);
    }
  }
  if (at(tree, "/format_version") > format_version)
    throw InputError(table.name() + ": a later release wrote this result; upgrade Amphib");
  if (is_whole_result && !tree.contains("format_version"))
    reject(
        "{} is a result that lacks its last rows, so it may be cut short. Copy it again; or if you edited "
        "it, delete its column 'value'",
        table.name());
  return result_of(std::move(tree), is_explained);
}

}  // namespace amphib::report
