#include "report/document.hpp"

#include <algorithm>
#include <unordered_map>

#include "options/record.hpp"
#include "report/wording.hpp"
#include "support/version.hpp"

namespace amphib::report {
namespace {

// Each struct names its fields once, in a `fields` that serves both Writer and Reader.

template <class T>
constexpr bool kIsList = false;
template <class T>
constexpr bool kIsList<std::vector<T>> = true;
template <class T>
constexpr bool kIsOptional = false;
template <class T>
constexpr bool kIsOptional<std::optional<T>> = true;
template <class T>
constexpr bool kIsScalar = std::is_arithmetic_v<T> || std::is_same_v<T, std::string>;
template <class T>
using Named = std::vector<std::pair<std::string, T>>;

struct Link {
  std::string provider;
  std::string user;
  double probability = 0;
};

template <class Io, class T>
void visit_fields(Io& io, T& value);

struct Writer {
  static constexpr bool kReads = false;

  template <class T>
  static Document of(const T& value) {
    if constexpr (kIsScalar<T>) {
      return value;
    } else if constexpr (kIsOptional<T>) {
      return value ? of(*value) : Document();
    } else if constexpr (kIsList<T>) {
      Document list = Document::array();
      for (const auto& row : value) list.push_back(of(row));
      return list;
    } else {
      Writer writer;
      visit_fields(writer, const_cast<T&>(value));  // a Writer only reads
      return std::move(writer.node);
    }
  }
  static Document of(const Parameter& value) {
    return std::visit([](const auto& held) { return Document(held); }, value);
  }
  template <class T>
  static Document of(const Named<T>& values) {
    Document object = Document::object();
    for (const auto& [name, value] : values) object[name] = of(value);
    return object;
  }
  static Document of(const std::vector<CampaignOption>& campaign) {
    Document object = Document::object();
    for (const CampaignOption& option : campaign)
      object[option.name] = option.value ? of(*option.value) : of(option);
    return object;
  }

  template <class T>
  void operator()(const char* name, const T& value) {
    node[name] = of(value);
  }
  template <class T>
  void if_so(bool is_written, const char* name, const T& value) {
    if (is_written) node[name] = of(value);
  }
  void or_null(const char* name, const std::string& text) {
    node[name] = text.empty() ? Document() : Document(text);
  }

  Document node = Document::object();
};

/// What is missing or null keeps its default.
struct Reader {
  static constexpr bool kReads = true;

  template <class T>
  static void read(const Document& from, T& value) {
    if constexpr (std::is_same_v<T, bool>) {
      value = from.is_boolean() ? from.get<bool>() : from.get<double>() != 0;  // HDF5 has numbers for them
    } else if constexpr (kIsScalar<T>) {
      from.get_to(value);
    } else if constexpr (kIsOptional<T>) {
      read(from, value.emplace());
    } else if constexpr (kIsList<T>) {
      for (const Document& row : from) read(row, value.emplace_back());
    } else {
      Reader reader{from};
      visit_fields(reader, value);
    }
  }
  static void read(const Document& from, Parameter& value) {
    value = from.is_boolean()           ? Parameter(from.get<bool>())
            : from.is_number_unsigned() ? Parameter(from.get<std::uint64_t>())
            : from.is_number()          ? Parameter(from.get<double>())
                                        : Parameter(from.get<std::string>());
  }
  template <class T>
  static void read(const Document& from, Named<T>& values) {
    for (const auto& item : from.items()) read(item.value(), values.emplace_back(item.key(), T()).second);
  }
  static void read(const Document& from, std::vector<CampaignOption>& campaign) {
    for (const auto& item : from.items()) {
      CampaignOption& option = campaign.emplace_back(CampaignOption{item.key()});
      item.value().is_object() ? read(item.value(), option) : read(item.value(), option.value);
    }
  }

  template <class T>
  void operator()(const char* name, T& value) const {
    if (const auto found = node.find(name); found != node.end() && !found->is_null()) read(*found, value);
  }
  template <class T>
  void if_so(bool /*is_written*/, const char* name, T& value) const {
    (*this)(name, value);
  }
  void or_null(const char* name, std::string& text) const { (*this)(name, text); }

  const Document& node;
};

void fields(auto& io, NetworkSize& size) {
  io("users", size.users), io("arcs", size.arcs), io("providers", size.providers), io("links", size.links);
}

void fields(auto& io, Plan& plan) { io("providers", plan.providers), io("users", plan.users); }

void fields(auto& io, Spread& spread) {
  io("estimate", spread.estimate), io("lower", spread.lower), io("upper", spread.upper);
}

void fields(auto& io, PlanCost& cost) {
  io("providers", cost.providers), io("users", cost.users), io("total", cost.total);
}

template <class Io>
void fields(Io& io, Guarantee& guarantee) {
  std::optional<double> sampling;
  std::optional<double> relaxation;
  if (guarantee.gap) sampling = guarantee.gap->sampling, relaxation = guarantee.gap->relaxation;
  io("ratio", guarantee.ratio), io("confidence", guarantee.confidence);
  io("optimum_upper_bound", guarantee.optimum_upper_bound), io("rho", guarantee.rho);
  io("sampling_gap", sampling), io("relaxation_gap", relaxation), io("least_cost", guarantee.least_cost);
  if (Io::kReads && sampling && relaxation) guarantee.gap = {*sampling, *relaxation};
}

void fields(auto& io, ProviderDetail& provider) {
  io("id", provider.id), io("name", provider.name), io("cost", provider.cost);
  io("contribution", provider.contribution), io("audience", provider.audience);
  io("seed_users", provider.seed_users);
}

void fields(auto& io, UserDetail& user) {
  std::string main_provider = user.providers.empty() ? "" : user.providers.front().id;
  io("id", user.id), io("name", user.name), io("cost", user.cost), io("contribution", user.contribution);
  io("activation", user.activation), io("main_provider", main_provider);
}

void fields(auto& io, Link& link) {
  io("provider", link.provider), io("user", link.user), io("probability", link.probability);
}

void fields(auto& io, Baseline& baseline) {
  io("name", baseline.name), io("description", baseline.description), io("spread", baseline.spread);
}

// Rows hold no nested values, so that each table loads as a data frame.
template <class Io>
void fields(Io& io, Explanation& explanation) {
  std::vector<Link> links;
  for (const UserDetail& user : explanation.users) {
    for (const IdValue& link : user.providers) links.push_back({link.id, user.id, link.value});
  }
  io("providers", explanation.providers), io("users", explanation.users), io("links", links);
  io("runners_up", explanation.runners_up), io("baselines", explanation.baselines);
  if constexpr (Io::kReads) {
    std::unordered_map<std::string, std::vector<IdValue>> by_user;
    for (const Link& link : links) by_user[link.user].push_back({link.provider, link.probability});
    for (UserDetail& user : explanation.users) user.providers = by_user[user.id];
  }
}

void fields(auto& io, CurvePoint& point) {
  io("provider_budget", point.provider_budget), io("user_budget", point.user_budget),
      io("spread", point.spread);
  io("optimum_upper_bound", point.optimum_upper_bound),
      io.if_so(point.budget.has_value(), "budget", point.budget);
}

void fields(auto& io, SegmentReach& segment) {
  io("name", segment.name), io("size", segment.size), io("reached", segment.reached);
  io("lower", segment.lower), io("upper", segment.upper), io("unknown", segment.unknown);
}

void fields(auto& io, Comparison& row) {
  io("solution", row.solution), io("estimate", row.estimate), io("difference", row.difference);
  io("lower", row.lower), io("upper", row.upper), io("cost", row.cost);
  io("allowed", row.allowed), io("why_not", row.why_not);
}

void fields(auto& io, PlanChanges& changes) {
  io("added", changes.added), io("removed", changes.removed), io("missing", changes.missing);
}

void fields(auto& io, CampaignOption& file) {
  io.if_so(!file.path.empty(), "path", file.path),
      io.if_so(!file.checksum.empty(), "checksum", file.checksum);
  io.if_so(file.rows > 0, "rows", file.rows);
}

void fields(auto& io, RunInfo::Seconds& seconds) {
  io("load", seconds.load), io("sample", seconds.sample), io("solve", seconds.solve),
      io("total", seconds.total);
}

void fields(auto& io, RunInfo::Phase& phase) {
  io("name", phase.name), io("seconds", phase.seconds);
  io("collective_calls", phase.collective_calls), io("collective_bytes", phase.collective_bytes);
  io("cpu_seconds", phase.cpu_seconds), io("slowest_cpu_seconds", phase.slowest_cpu_seconds);
}

template <class Io>
void fields(Io& io, RunInfo& run) {
  io("ranks", run.ranks), io("threads", run.threads), io("layout", run.layout), io("rr_sets", run.rr_sets);
  io("subsets_solved", run.subsets_solved), io("branches", run.branches), io("complete", run.complete);
  io.or_null("stopped_by", run.stopped_by), io("resumed", run.resumed), io("seconds", run.seconds);
  io("peak_memory_bytes", run.peak_memory_bytes), io("phases", run.phases);
  io.or_null("arc_probability", run.probabilities.arcs),
      io.or_null("link_probability", run.probabilities.links);
  io("network_seed", run.probabilities.seed), io("command", run.command), io.or_null("folder", run.folder);
  std::string this_version = AMPHIB_VERSION;
  io("version", Io::kReads || !run.version.empty() ? run.version : this_version);
}

// What a sweep's cell has too.
void answer_fields(auto& io, Result& result) {
  fields(io, result.plan);
  io.if_so(!result.names.providers.empty() || !result.names.users.empty(), "names", result.names);
  io("spread", result.spread), io("guarantee", result.guarantee), io("cost", result.cost);
  io("network", result.network), io("parameters", result.parameters), io("campaign", result.campaign);
  io.if_so(!result.unknown_ids.empty(), "unknown_ids", result.unknown_ids);
  io.if_so(result.explanation.has_value(), "explanation", result.explanation);
  io.if_so(!result.curve.empty(), "curve", result.curve);
  io.if_so(!result.segments.empty(), "segments", result.segments);
  io.if_so(!result.comparison.empty(), "comparison", result.comparison);
  io.if_so(result.changes.has_value(), "changes", result.changes);
}

void fields(auto& io, Result& result) {
  int version = format_version;
  io("format_version", version), answer_fields(io, result), io("notices", result.notices),
      io("run", result.run);
}

void fields(auto& io, Sweep::Cell& cell) {
  io("provider_budget", cell.provider_budget), io("user_budget", cell.user_budget);
  io.if_so(cell.budget.has_value(), "budget", cell.budget), answer_fields(io, cell.result);
}

void fields(auto& io, Sweep& sweep) {
  int version = format_version;
  NetworkSize network = sweep.cells.empty() ? NetworkSize() : sweep.cells.back().result.network;
  io("format_version", version), io("network", network), io("campaign", sweep.campaign);
  io("cells", sweep.cells), io("notices", sweep.notices), io("run", sweep.run);
}

template <class Io, class T>
void visit_fields(Io& io, T& value) {
  fields(io, value);
}

}  // namespace

Document document(const Result& result) { return Writer::of(result); }
Document document(const Sweep& sweep) { return Writer::of(sweep); }

Document document(const Forecast& forecast) {
  return {{"format_version", format_version},
          {"network", Writer::of(forecast.network)},
          {"forecast",
           {{"rr_sets", forecast.rr_sets},
            {"memory_bytes_per_host", forecast.memory_bytes_per_host},
            {"memory_limit_bytes", forecast.memory_limit_bytes},
            {"log10_subsets", forecast.log10_subsets},
            {"seconds", forecast.seconds}}}};
}

StoredResult result_in(const Document& tree) {
  StoredResult stored = tree.contains("cells") ? StoredResult(Sweep()) : Result();
  std::visit([&](auto& answer) { Reader::read(tree, answer); }, stored);
  return stored;
}

}  // namespace amphib::report
