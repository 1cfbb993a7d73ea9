#include "report/document.hpp"

#include "report/wording.hpp"
#include "support/version.hpp"

namespace amphib::report {
namespace {

template <class T>
Document or_null(const std::optional<T>& value) {
  return value ? Document(*value) : Document();
}

Document or_null(const std::string& text) { return text.empty() ? Document() : Document(text); }

Document node(const NetworkSize& size) {
  return {{"users", size.users}, {"arcs", size.arcs}, {"providers", size.providers}, {"links", size.links}};
}

Document node(const Plan& plan) { return {{"providers", plan.providers}, {"users", plan.users}}; }

Document node(const Guarantee& guarantee) {
  return {{"ratio", guarantee.ratio},
          {"confidence", guarantee.confidence},
          {"optimum_upper_bound", or_null(guarantee.optimum_upper_bound)},
          {"rho", or_null(guarantee.rho)},
          {"sampling_gap", guarantee.gap ? Document(guarantee.gap->sampling) : Document()},
          {"relaxation_gap", guarantee.gap ? Document(guarantee.gap->relaxation) : Document()},
          {"least_cost", or_null(guarantee.least_cost)}};
}

Document node(const ProviderDetail& provider) {
  return {{"id", provider.id},
          {"name", provider.name},
          {"cost", provider.cost},
          {"contribution", provider.contribution},
          {"audience", provider.audience},
          {"seed_users", provider.seed_users}};
}

Document node(const UserDetail& user) {
  return {{"id", user.id},
          {"name", user.name},
          {"cost", user.cost},
          {"contribution", user.contribution},
          {"activation", user.activation},
          {"main_provider", user.providers.empty() ? "" : user.providers.front().id}};
}

Document node(const Baseline& baseline) {
  return {{"name", baseline.name}, {"description", baseline.description}, {"spread", baseline.spread}};
}

Document node(const CurvePoint& point) {
  Document row = {{"provider_budget", point.provider_budget},
                  {"user_budget", point.user_budget},
                  {"spread", point.spread},
                  {"optimum_upper_bound", or_null(point.optimum_upper_bound)}};
  if (point.budget) row["budget"] = *point.budget;
  return row;
}

Document node(const SegmentReach& segment) {
  return {{"name", segment.name},
          {"size", segment.size},
          {"reached", segment.reached},
          {"lower", segment.lower},
          {"upper", segment.upper}};
}

Document node(const Comparison& row) {
  return {{"solution", row.solution},
          {"estimate", row.estimate},
          {"difference", row.difference},
          {"lower", row.lower},
          {"upper", row.upper}};
}

Document node(const RunInfo::Phase& phase) {
  return {{"name", phase.name},
          {"seconds", phase.seconds},
          {"collective_calls", phase.collective_calls},
          {"collective_bytes", phase.collective_bytes},
          {"cpu_seconds", phase.cpu_seconds},
          {"slowest_cpu_seconds", phase.slowest_cpu_seconds}};
}

// Rows hold no nested values, so that each table loads as a data frame.
template <class Row>
Document table(const std::vector<Row>& rows) {
  Document list = Document::array();
  for (const Row& row : rows) list.push_back(node(row));
  return list;
}

Document node(const Explanation& explanation) {
  Document links = Document::array();
  for (const UserDetail& user : explanation.users) {
    for (const IdValue& link : user.providers) {
      links.push_back({{"provider", link.id}, {"user", user.id}, {"probability", link.value}});
    }
  }
  return {{"providers", table(explanation.providers)},
          {"users", table(explanation.users)},
          {"links", links},
          {"runners_up", table(explanation.runners_up)},
          {"baselines", table(explanation.baselines)}};
}

Document node(const RunInfo& run) {
  const RunInfo::Seconds& time = run.seconds;
  return {{"ranks", run.ranks},
          {"threads", run.threads},
          {"layout", run.layout},
          {"rr_sets", run.rr_sets},
          {"subsets_solved", run.subsets_solved},
          {"branches", run.branches},
          {"complete", run.complete},
          {"stopped_by", or_null(run.stopped_by)},
          {"resumed", run.resumed},
          {"seconds",
           {{"load", time.load}, {"sample", time.sample}, {"solve", time.solve}, {"total", time.total}}},
          {"peak_memory_bytes", run.peak_memory_bytes},
          {"phases", table(run.phases)},
          {"arc_probability", or_null(run.probabilities.arcs)},
          {"link_probability", or_null(run.probabilities.links)},
          {"network_seed", or_null(run.probabilities.seed)},
          {"command", run.command},
          {"version", AMPHIB_VERSION}};
}

// Everything but `run`.
void add_answer(Document& tree, const Result& result) {
  tree.update(node(result.plan));
  if (!result.names.providers.empty() || !result.names.users.empty()) tree["names"] = node(result.names);
  const Spread& spread = result.spread;
  tree["spread"] = {{"estimate", spread.estimate}, {"lower", spread.lower}, {"upper", spread.upper}};
  tree["guarantee"] = result.guarantee ? node(*result.guarantee) : Document();
  const PlanCost& cost = result.cost;
  tree["cost"] = {{"providers", cost.providers}, {"users", cost.users}, {"total", cost.total}};
  tree["network"] = node(result.network);
  tree["parameters"] = Document::object();
  for (const auto& [name, value] : result.parameters) {
    tree["parameters"][name] = std::visit([](const auto& held) { return Document(held); }, value);
  }
  if (result.explanation) tree["explanation"] = node(*result.explanation);
  if (!result.curve.empty()) tree["curve"] = table(result.curve);
  if (!result.segments.empty()) tree["segments"] = table(result.segments);
  if (!result.comparison.empty()) tree["comparison"] = table(result.comparison);
  if (const auto& changes = result.changes) {
    tree["changes"] = {{"added", node(changes->added)},
                       {"removed", node(changes->removed)},
                       {"missing", node(changes->missing)}};
  }
}

}  // namespace

Document document(const Result& result) {
  Document tree = {{"format_version", format_version}};
  add_answer(tree, result);
  tree["run"] = node(result.run);
  return tree;
}

Document document(const Sweep& sweep) {
  Document cells = Document::array();
  for (const Sweep::Cell& cell : sweep.cells) {
    cells.push_back({{"provider_budget", cell.provider_budget}, {"user_budget", cell.user_budget}});
    if (cell.budget) cells.back()["budget"] = *cell.budget;
    add_answer(cells.back(), cell.result);
  }
  return {{"format_version", format_version},
          {"network", node(sweep.cells.back().result.network)},
          {"cells", cells},
          {"run", node(sweep.run)}};
}

Document document(const Forecast& forecast) {
  return {{"format_version", format_version},
          {"network", node(forecast.network)},
          {"forecast",
           {{"rr_sets", forecast.rr_sets},
            {"memory_bytes_per_host", forecast.memory_bytes_per_host},
            {"memory_limit_bytes", forecast.memory_limit_bytes},
            {"log10_subsets", forecast.log10_subsets},
            {"seconds", forecast.seconds}}}};
}

}  // namespace amphib::report
