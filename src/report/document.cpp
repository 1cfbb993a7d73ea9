#include "report/document.hpp"

#include <algorithm>
#include <boost/preprocessor.hpp>
#include <unordered_map>

#include "options/record.hpp"
#include "report/wording.hpp"
#include "support/version.hpp"

namespace amphib::report {
namespace {

// Each struct names its fields once, in a `fields` that serves both Writer and Reader.

template <class T>
concept IsScalar = std::is_arithmetic_v<T> || std::is_same_v<T, std::string>;
template <class T>
concept IsList = std::is_same_v<T, std::vector<typename T::value_type>>;
template <class T>
concept IsOptional = std::is_same_v<T, std::optional<typename T::value_type>>;
template <class T>
using Named = std::vector<std::pair<std::string, T>>;

struct Link {
  std::string provider;
  std::string user;
  double probability = 0;
};

struct Writer {
  static constexpr bool kReads = false;

  template <class T>
  static Document of(const T& value) {
    if constexpr (IsScalar<T>) {
      return value;
    } else if constexpr (IsOptional<T>) {
      return value ? of(*value) : Document();
    } else if constexpr (IsList<T>) {
      Document list = Document::array();
      for (const auto& row : value) list.push_back(of(row));
      return list;
    } else {
      Writer writer;
      fields(writer, const_cast<T&>(value));  // a Writer only reads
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
    for (const CampaignOption& option : campaign) {
      const Record* record = find_record(option.name);
      Document& entry = object[option.name];
      (record && record->is(Trait::repeatable) ? entry.emplace_back() : entry) =
          option.value ? of(*option.value) : of(option);
    }
    return object;
  }

  template <class T>
  void operator()(const char* name, const T& value) {
    node[name] = of(value);
  }
  template <class T>
  void if_any(const char* name, const T& value) {
    const Document part = of(value);
    if (part != of(T())) node[name] = part;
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
    } else if constexpr (std::is_integral_v<T>) {
      value = from.is_number_integer()
                  ? from.get<T>()
                  : static_cast<T>(std::clamp(from.get<double>(), 0.0,
                                              std::ldexp(1.0, std::numeric_limits<T>::digits - 1)));
    } else if constexpr (IsScalar<T>) {
      from.get_to(value);
    } else if constexpr (IsOptional<T>) {
      read(from, value.emplace());
    } else if constexpr (IsList<T>) {
      for (const Document& row : from) read(row, value.emplace_back());
    } else {
      Reader reader{from};
      fields(reader, value);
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
      for (const Document& entry : item.value().is_array() ? item.value() : Document::array({item.value()})) {
        CampaignOption& option = campaign.emplace_back(CampaignOption{item.key()});
        entry.is_object() ? read(entry, option) : read(entry, option.value);
      }
    }
  }

  template <class T>
  void operator()(const char* name, T& value) const {
    if (const auto found = node.find(name); found != node.end() && !found->is_null()) read(*found, value);
  }
  template <class T>
  void if_any(const char* name, T& value) const {
    (*this)(name, value);
  }
  void or_null(const char* name, std::string& text) const { (*this)(name, text); }

  const Document& node;
};

// Members that are stored under their own names: always, or only if they differ from an empty one.
#define AMPHIB_FIELD(r, call, member) call(BOOST_PP_STRINGIZE(member), value.member);
#define AMPHIB_FIELDS(...) BOOST_PP_SEQ_FOR_EACH(AMPHIB_FIELD, io, BOOST_PP_VARIADIC_TO_SEQ(__VA_ARGS__))
#define AMPHIB_FIELDS_IF_ANY(...) \
  BOOST_PP_SEQ_FOR_EACH(AMPHIB_FIELD, io.if_any, BOOST_PP_VARIADIC_TO_SEQ(__VA_ARGS__))
#define AMPHIB_STRUCT(Struct, ...) \
  void fields(auto& io, Struct& value) { AMPHIB_FIELDS(__VA_ARGS__) }

AMPHIB_STRUCT(NetworkSize, users, arcs, providers, links)
AMPHIB_STRUCT(Plan, providers, users)
AMPHIB_STRUCT(Spread, estimate, lower, upper)
AMPHIB_STRUCT(PlanCost, providers, users, total)
AMPHIB_STRUCT(ProviderDetail, id, name, cost, contribution, audience, seed_users)
AMPHIB_STRUCT(Link, provider, user, probability)
AMPHIB_STRUCT(Baseline, name, description, spread)
AMPHIB_STRUCT(SegmentReach, name, size, reached, lower, upper, unknown, floor, members, members_reached)
AMPHIB_STRUCT(ScenarioReach, name, estimate, lower, upper, optimum_upper_bound)
AMPHIB_STRUCT(Outcomes, p05, p50, p95, chance_of_target, by_step, cascades, chance_error)
AMPHIB_STRUCT(Comparison, solution, estimate, difference, lower, upper, cost, allowed, why_not)
AMPHIB_STRUCT(PlanChanges, added, removed, missing)
AMPHIB_STRUCT(RunInfo::Seconds, load, sample, solve, total)
AMPHIB_STRUCT(RunInfo::Phase, name, seconds, collective_calls, collective_bytes, cpu_seconds,
              slowest_cpu_seconds)
AMPHIB_STRUCT(Forecast, rr_sets, memory_bytes_per_host, memory_limit_bytes, log10_subsets, seconds, hosts,
              hosts_per_copy)
AMPHIB_STRUCT(PredictionScore, log_loss, auc)
AMPHIB_STRUCT(CarryOver, seed_users, reach, own_reach, share)
AMPHIB_STRUCT(LogSummary, rows, unknown_user_rows, untimed_rows, repeated_rows, adoptions, items,
              through_providers, after_neighbours, tied, arcs_tried)
AMPHIB_STRUCT(HeldOut, items, exposures, adoptions, learnt, weighted_cascade, constant, no_influence,
              best_constant, gain, placebos, beats_simple_rules, ties_matter, order_matters, learnt_is_better,
              carry_over)

void fields(Writer& io, Placebo& value) {
  io.node["kind"] = value.kind == PlaceboKind::rewired_graph ? "rewired_graph" : "shuffled_times";
  AMPHIB_FIELDS(gain, standard_error, mean_arc_probability, is_beaten)
}

template <class Io>
void fields(Io& io, Guarantee& value) {
  std::optional<double> sampling;
  std::optional<double> relaxation;
  if (value.gap) sampling = value.gap->sampling, relaxation = value.gap->relaxation;
  AMPHIB_FIELDS(ratio, confidence, optimum_upper_bound, rho)
  io("sampling_gap", sampling), io("relaxation_gap", relaxation);
  AMPHIB_FIELDS(least_cost)
  AMPHIB_FIELDS_IF_ANY(worst_share, worst_share_upper_bound)
  if (Io::kReads && sampling && relaxation) value.gap = {*sampling, *relaxation};
}

void fields(auto& io, UserDetail& value) {
  std::string main_provider = value.providers.empty() ? "" : value.providers.front().id;
  AMPHIB_FIELDS(id, name, cost, contribution, activation)
  io("main_provider", main_provider);
}

// Rows hold no nested values, so that each table loads as a data frame.
template <class Io>
void fields(Io& io, Explanation& value) {
  std::vector<Link> links;
  for (const UserDetail& user : value.users) {
    for (const IdValue& link : user.providers) links.push_back({link.id, user.id, link.value});
  }
  AMPHIB_FIELDS(providers, users)
  io("links", links);
  AMPHIB_FIELDS(runners_up, baselines)
  if constexpr (Io::kReads) {
    std::unordered_map<std::string, std::vector<IdValue>> by_user;
    for (const Link& link : links) by_user[link.user].push_back({link.provider, link.probability});
    for (UserDetail& user : value.users) user.providers = by_user[user.id];
  }
}

void fields(auto& io, CurvePoint& value) {
  AMPHIB_FIELDS(provider_budget, user_budget, spread, optimum_upper_bound)
  AMPHIB_FIELDS_IF_ANY(budget)
}

void fields(auto& io, CampaignOption& value) { AMPHIB_FIELDS_IF_ANY(path, checksum, rows) }

template <class Io>
void fields(Io& io, RunInfo& value) {
  AMPHIB_FIELDS(ranks, threads, layout, rr_sets, subsets_solved, branches, complete)
  io.or_null("stopped_by", value.stopped_by);
  AMPHIB_FIELDS(resumed, seconds, peak_memory_bytes, phases)
  io.or_null("arc_probability", value.probabilities.arcs);
  io.or_null("link_probability", value.probabilities.links);
  io("network_seed", value.probabilities.seed), io("command", value.command),
      io.or_null("folder", value.folder);
  std::string this_version = AMPHIB_VERSION;
  io("version", Io::kReads || !value.version.empty() ? value.version : this_version);
}

// What a sweep's cell has too.
void answer_fields(auto& io, Result& value) {
  fields(io, value.plan);
  AMPHIB_FIELDS_IF_ANY(names, contracted)
  AMPHIB_FIELDS(spread, guarantee, cost, network, parameters, campaign)
  AMPHIB_FIELDS_IF_ANY(unknown_ids, outcomes, scenarios, explanation, curve, segments, comparison, changes)
}

void fields(auto& io, Result& value) {
  int version = format_version;
  io("format_version", version), answer_fields(io, value);
  AMPHIB_FIELDS(notices, run)
}

void fields(auto& io, Sweep::Cell& value) {
  AMPHIB_FIELDS(provider_budget, user_budget)
  AMPHIB_FIELDS_IF_ANY(budget)
  answer_fields(io, value.result);
}

void fields(auto& io, Sweep& value) {
  int version = format_version;
  NetworkSize network = value.cells.empty() ? NetworkSize() : value.cells.back().result.network;
  io("format_version", version), io("network", network);
  AMPHIB_FIELDS(campaign, cells, notices, run)
}

std::string one_line(const Document& node) {
  return node.dump(-1, ' ', false, Document::error_handler_t::replace);
}

// Each row of a table and each list of ids is on one line, so that the figures of a plan with a thousand
// users still fit on the first screen.
std::string indented(const Document& node, const std::string& indent = "") {
  if (!node.is_structured() || std::none_of(node.begin(), node.end(), std::mem_fn(&Document::is_structured)))
    return one_line(node);
  std::string text = node.is_object() ? "{" : "[";
  for (const char* separator = "\n"; const auto& item : node.items()) {
    text += std::exchange(separator, ",\n") + indent + "  ";
    text += (node.is_object() ? one_line(item.key()) + ": " : "") + indented(item.value(), indent + "  ");
  }
  return text + "\n" + indent + (node.is_object() ? "}" : "]");
}

}  // namespace

Document document(const Result& result) { return Writer::of(result); }

std::string json(const Result& result) { return indented(Writer::of(result)) + '\n'; }
std::string json(const Sweep& sweep) { return indented(Writer::of(sweep)) + '\n'; }

std::string json(const Forecast& forecast) {
  return indented({{"format_version", format_version},
                   {"network", Writer::of(forecast.network)},
                   {"forecast", Writer::of(forecast)}}) +
         '\n';
}

std::string json(const Learnt& learnt) {
  const Document tree = {
      {"format_version", format_version},
      {"network", Writer::of(learnt.network.size())},
      {"log", Writer::of(learnt.log)},
      {"mean_arc_probability", learnt.mean_arc_probability},
      {"placebo_share", learnt.placebo_share},
      {"held_out", Writer::of(learnt.held_out)},
      {"notices", learnt.notices},
      {"run", {{"seconds", {{"read", learnt.read_seconds}, {"fit", learnt.fit_seconds}}}}}};
  return tree.dump(2) + '\n';
}

std::string json(const NetworkStatistics& network) {
  const Document tree = {{"format_version", format_version},
                         {"network", Writer::of(network.size)},
                         {"statistics",
                          {{"largest_in_degree", network.in_degree.count},
                           {"largest_out_degree", network.out_degree.count},
                           {"users_without_arcs", network.users_without_arcs},
                           {"reciprocity", network.reciprocity},
                           {"arc_weights", name_of(network.weights)},
                           {"mean_arc_probability", network.mean_arc_probability},
                           {"largest_incoming_total", network.largest_incoming_total},
                           {"largest_audience", network.audience.count},
                           {"linked_users", network.linked_users},
                           {"mean_link_probability", network.mean_link_probability},
                           {"memory_bytes", network.memory_bytes},
                           {"fingerprint", fmt::format("{:016x}", network.fingerprint)}}},
                         {"questions", network.questions}};
  return tree.dump(2) + '\n';
}

StoredResult result_in(const Document& tree) {
  StoredResult stored = tree.contains("cells") ? StoredResult(Sweep()) : Result();
  std::visit([&](auto& answer) { Reader::read(tree, answer); }, stored);
  return stored;
}

}  // namespace amphib::report
