// A CSV result, or a table with its columns, read back. It holds neither links, the curve nor the run.
#include <fmt/format.h>

#include <charconv>
#include <map>
#include <unordered_set>

#include "amphib/error.hpp"
#include "options/values.hpp"
#include "report/csv.hpp"
#include "report/wording.hpp"
#include "text/formula_guard.hpp"
#include "text/table.hpp"
#include "text/words.hpp"

namespace amphib::report {
namespace {

/// The cells of the present row, by the names of their columns. One that the table lacks is empty.
class Cells {
 public:
  explicit Cells(TableReader& table) : table_(table) {
    for (std::size_t column = 0; column < table.header().size(); ++column)
      columns_.emplace(lowercase(table.header()[column]), column);
  }

  bool has(const char* name) const { return columns_.contains(name); }
  std::string text(const char* name) const {
    return has(name) ? without_formula_guard(table_[columns_.at(name)]) : "";
  }
  std::optional<double> maybe(const char* name) const {
    // A column of a result holds figures of many kinds, so each is read alone.
    const std::optional<double> plain = parse_number(text(name));
    if (text(name).empty() || (plain && std::isfinite(*plain))) return plain;
    return table_.number(columns_.at(name));
  }
  double number(const char* name) const { return maybe(name).value_or(0); }
  std::uint64_t count(const char* name) const {
    return static_cast<std::uint64_t>(std::clamp(number(name), 0.0, 0x1p63));
  }
  Parameter value() const {
    std::string cell = text("value");
    if (is_one_of(lowercase(cell), {"true", "false"})) return lowercase(cell) == "true";
    const auto parses = [&](auto& number) {
      const auto [end, error] = std::from_chars(cell.data(), cell.data() + cell.size(), number);
      return error == std::errc() && end == cell.data() + cell.size() && fmt::to_string(number) == cell;
    };
    if (std::uint64_t whole = 0; parses(whole)) return whole;
    if (double number = 0; parses(number)) return number;
    return cell;
  }

 private:
  TableReader& table_;
  std::map<std::string, std::size_t, std::less<>> columns_;
};

ProviderDetail provider_in(const Cells& row) {
  return {row.text("id"),
          row.text("name"),
          row.maybe("cost").value_or(1),
          row.number("contribution"),
          row.count("audience"),
          row.count("seed_users")};
}

UserDetail user_in(const Cells& row) {
  return {row.text("id"), row.text("name"), row.maybe("cost").value_or(1), row.number("contribution"),
          row.maybe("activation").value_or(1)};
}

void take_figures(Result& result, std::map<std::string, std::optional<double>>& figures) {
  const auto figure = [&](const char* name) { return figures[name].value_or(0); };
  const auto count = [&](const char* name) {
    return static_cast<std::uint64_t>(std::clamp(figure(name), 0.0, 0x1p63));
  };
  result.spread = {figure("spread"), figure("spread_lower"), figure("spread_upper")};
  result.cost = {figure("cost_providers"), figure("cost_users"), figure("cost_total")};
  result.network = {count("users"), count("arcs"), count("providers"), count("links")};
  if (result.network.users == 0) result.network.providers = result.plan.providers.size();
  if (!figures["ratio"]) return;
  result.guarantee = {figure("ratio"), figure("confidence"), figures["optimum_upper_bound"],
                      figures["rho"],  std::nullopt,         figures["least_cost"]};
}

/// Rows of the kinds `segment...`, `comparison` and `difference...`. Bounds follow what they bound.
void take_reach(Result& result, const std::string& kind, const Cells& row) {
  if (kind == "segment")
    result.segments.push_back({row.text("id"), row.number("audience"), row.number("value")});
  if (kind == "comparison") {
    result.comparison.push_back({.solution = row.text("id"),
                                 .estimate = row.number("value"),
                                 .cost = row.number("cost"),
                                 .allowed = row.text("name").empty(),
                                 .why_not = row.text("name")});
  }
  if (!result.segments.empty()) {
    if (kind == "segment_lower") result.segments.back().lower = row.number("value");
    if (kind == "segment_upper") result.segments.back().upper = row.number("value");
    if (kind == "segment_unknown") result.segments.back().unknown = row.count("value");
  }
  if (result.comparison.empty()) return;
  if (kind == "difference") result.comparison.back().difference = row.number("value");
  if (kind == "difference_lower") result.comparison.back().lower = row.number("value");
  if (kind == "difference_upper") result.comparison.back().upper = row.number("value");
}

void take_change(Result& result, const std::string& kind, const std::string& id) {
  for (const auto& [start, part] : {std::pair("added_", &PlanChanges::added),
                                    {"removed_", &PlanChanges::removed},
                                    {"missing_", &PlanChanges::missing}}) {
    if (!kind.starts_with(start)) continue;
    Plan& plan = (result.changes ? *result.changes : result.changes.emplace()).*part;
    (kind.ends_with("_provider") ? plan.providers : plan.users).push_back(id);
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

}  // namespace

bool is_csv_result(LineReader lines) {
  if (!lines.next()) return false;
  const std::string header = lowercase(lines.line());
  return contains(header, "kind") && contains(header, "id") && contains(header, "cost");
}

Result read_csv_result(LineReader lines) {
  TableReader table(std::move(lines));
  const Cells row(table);
  const bool is_whole_result = row.has("value") && row.has("contribution");
  Result result;
  Explanation explanation;
  bool is_explained = false;
  std::map<std::string, std::optional<double>> figures;
  while (table.next()) {
    const std::string kind = lowercase(row.text("kind"));
    const std::string id = row.text("id");
    if (kind == "provider" || kind == "user") {
      if (id.empty()) table.fail("the id is missing");
      is_explained |= row.maybe("cost").has_value();
      kind == "user" ? explanation.users.push_back(user_in(row))
                     : explanation.providers.push_back(provider_in(row));
    } else if (!is_whole_result) {
      table.fail(fmt::format("{} is no kind of row in a plan; write provider or user", excerpt(kind)));
    } else if (kind == "result" && id == "complete") {
      result.run.complete = row.value() == Parameter(true);
    } else if (kind == "result" || kind == "network") {
      figures[id] = row.maybe("value");
    }
    if (kind == "runner_up") explanation.runners_up.push_back(provider_in(row));
    if (kind == "baseline") explanation.baselines.push_back({id, row.text("name"), row.number("value")});
    if (kind == "parameter") result.parameters.emplace_back(id, row.value());
    if (kind == "campaign") result.campaign.push_back({id, row.value()});
    if (kind == "campaign_file")
      result.campaign.push_back(
          {id, std::nullopt, row.text("value"), row.text("name"), row.count("audience")});
    if (kind == "unknown_ids") result.unknown_ids.emplace_back(id, row.count("value"));
    if (kind == "notice") result.notices.push_back(row.text("name"));
    take_reach(result, kind, row);
    take_change(result, kind, id);
  }
  if (figures["format_version"] > format_version)
    throw InputError(table.name() + ": a later release wrote this result; upgrade Amphib");
  if (is_whole_result && !figures["format_version"]) {
    throw InputError(table.name() +
                     " is a result that lacks its last rows, so it may be cut short. Copy it again; "
                     "or if you edited it, delete its column 'value'");
  }
  list(explanation.providers, result.plan.providers, result.names.providers);
  list(explanation.users, result.plan.users, result.names.users);
  if (is_explained) result.explanation = std::move(explanation);
  take_figures(result, figures);
  return result;
}

}  // namespace amphib::report
