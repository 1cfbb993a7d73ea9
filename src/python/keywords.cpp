// A new keyword is one `take` here, and one field in amphib/_options.py.
#include "python/keywords.hpp"

#include <type_traits>

#include "amphib/error.hpp"
#include "network/layouts.hpp"
#include "options/names.hpp"
#include "options/values.hpp"

namespace amphib::python {
namespace {

template <class T>
T parsed(const std::string& text) {
  T value{};
  if constexpr (std::is_same_v<T, bool>) {
    value = parse_choice(text, {"false", "true"}) == 1;
  } else if constexpr (std::is_enum_v<T>) {
    const auto names = names_of(value);
    value = static_cast<T>(parse_choice(text, {names.begin(), names.end()}));
  } else {
    parse(text, value);
  }
  return value;
}

/// Hands out each keyword once. One that was not given leaves its target as it is.
class Reader {
 public:
  explicit Reader(Keywords keywords) : left_(std::move(keywords)) {}

  template <class T, class Parse>
  void take(const std::string& name, T& target, Parse parse) {
    try {
      if (const auto given = left_.scalars.extract(name)) target = parse(given.mapped());
    } catch (const InputError& error) {
      throw InputError(name + ": " + error.what());
    }
  }
  template <class T>
  void take(const std::string& name, T& target) {
    take(name, target, parsed<T>);
  }
  void take(const std::string& name, std::vector<std::string>& ids) {
    if (const auto given = left_.id_lists.extract(name)) ids = std::move(given.mapped());
  }
  void take(const std::string& name, std::vector<IdValue>& values) {
    if (const auto given = left_.id_values.extract(name)) {
      for (auto& [id, value] : given.mapped()) values.push_back({std::move(id), value});
    }
  }
  void take(const std::string& name, Plan& plan) {
    take(name + ".providers", plan.providers);
    take(name + ".users", plan.users);
  }
  void take(const std::string& name, std::optional<Plan>& plan) {
    if (left_.id_lists.contains(name + ".users")) take(name, plan.emplace());
  }

  void finish() const {
    const auto refuse_any = [](const auto& left) {
      if (!left.empty()) throw InputError(left.begin()->first + " is not a keyword of this call");
    };
    refuse_any(left_.scalars);
    refuse_any(left_.id_lists);
    refuse_any(left_.id_values);
  }

 private:
  Keywords left_;
};

NetworkRequest take_network(Reader& reader) {
  NetworkRequest request;
  reader.take("graph", request.files.graph);
  reader.take("links", request.files.links);
  reader.take("graph_format", request.files.graph_format);
  reader.take("link_format", request.files.link_format);
  reader.take("graph_columns", request.files.graph_columns);
  reader.take("link_columns", request.files.link_columns);
  reader.take("user_names", request.files.user_names);
  reader.take("provider_names", request.files.provider_names);
  reader.take("undirected", request.rules.undirected);
  reader.take("reverse", request.rules.reverse);
  reader.take("sum_repeats", request.rules.sum_repeats);
  reader.take("arc_probability", request.rules.arc_probability);
  reader.take("link_probability", request.rules.link_probability);
  reader.take("seed", request.rules.seed);
  reader.take("network_seed", request.rules.seed);
  return request;
}

void take_campaign(Reader& reader, Campaign& campaign) {
  reader.take("providers", campaign.provider_budget);
  reader.take("users", campaign.user_budget);
  reader.take("budget", campaign.budget);
  reader.take("model", campaign.model);
  reader.take("activation", campaign.activation);
  reader.take("steps", campaign.steps);
  reader.take("include_providers", campaign.include.providers);
  reader.take("include_users", campaign.include.users);
  reader.take("exclude_providers", campaign.exclude.providers);
  reader.take("exclude_users", campaign.exclude.users);
  reader.take("provider_costs", campaign.provider_costs);
  reader.take("user_costs", campaign.user_costs);
  reader.take("audience", campaign.audience);
}

void take_breakdown(Reader& reader, Breakdown& breakdown) {
  std::vector<std::string> users;
  std::vector<std::string> segments;
  reader.take("segments.users", users);
  reader.take("segments.names", segments);
  for (std::size_t row = 0; row < users.size(); ++row)
    breakdown.segments.push_back({std::move(users[row]), std::move(segments.at(row))});
  reader.take("per_user", breakdown.per_user);
}

template <class Options>
void take_shared(Reader& reader, Options& options) {
  take_campaign(reader, options.campaign);
  take_breakdown(reader, options.breakdown);
  reader.take("target_ratio", options.target_ratio);
  reader.take("delta", options.delta);
  reader.take("seed", options.seed);
  reader.take("explain", options.explain);
  reader.take("time_limit", options.limits.seconds, parse_duration);
  reader.take("memory_limit", options.limits.memory_bytes, parse_memory_limit);
}

SolveOptions take_solve(Reader& reader) {
  SolveOptions options;
  take_shared(reader, options);
  reader.take("reach", options.reach);
  reader.take("algorithm", options.algorithm);
  reader.take("warm_start", options.warm_start);
  reader.take("alpha", options.alpha);
  reader.take("epsilon", options.epsilon);
  reader.take("sample_rule", options.sample_rule);
  reader.take("pruning", options.pruning);
  reader.take("checkpoint", options.checkpoint_directory);
  reader.take("checkpoint_interval", options.checkpoint_seconds, parse_duration);
  reader.finish();
  return options;
}

}  // namespace

NetworkRequest network_request(Keywords keywords) {
  Reader reader(std::move(keywords));
  NetworkRequest request = take_network(reader);
  reader.take("layout", request.load.layout);
  reader.take("memory_limit", request.load.memory_bytes, parse_memory_limit);
  reader.finish();
  return request;
}

PrepareRequest prepare_request(Keywords keywords) {
  Reader reader(std::move(keywords));
  PrepareRequest request{take_network(reader)};
  reader.take("memory_limit", request.options.memory_bytes, parse_memory_limit);
  reader.take("scratch", request.options.scratch);
  reader.take("output", request.output);
  reader.finish();
  return request;
}

SolveOptions solve_request(Keywords keywords) {
  Reader reader(std::move(keywords));
  return take_solve(reader);
}

SweepRequest sweep_request(Keywords keywords) {
  Reader reader(std::move(keywords));
  SweepRequest request;
  reader.take("providers", request.budgets.providers);
  reader.take("users", request.budgets.users);
  reader.take("budget", request.budgets.sums);
  request.options = take_solve(reader);
  return request;
}

EvaluateRequest evaluate_request(Keywords keywords) {
  Reader reader(std::move(keywords));
  EvaluateRequest request;
  EvaluateOptions& options = request.options;
  take_shared(reader, options);
  std::vector<std::string> names;
  reader.take("solutions", names);
  for (std::size_t place = 0; place < names.size(); ++place) {
    request.plans.push_back({names[place]});
    reader.take("solutions[" + std::to_string(place) + "]", request.plans.back().plan);
  }
  if (names.empty()) reader.take("solution", request.plans.emplace_back().plan);
  reader.take("method", options.method);
  reader.take("relative_error", options.relative_error);
  reader.take("certify", options.certify);
  reader.finish();
  if (options.target_ratio) options.certify = true;
  return request;
}

SampleRequest sample_request(Keywords keywords) {
  Reader reader(std::move(keywords));
  SampleRequest request;
  reader.take("count", request.count);
  reader.take("model", request.options.model);
  reader.take("steps", request.options.steps);
  reader.take("audience", request.options.audience);
  reader.take("seed", request.options.seed);
  reader.finish();
  return request;
}

LearnRequest learn_request(Keywords keywords) {
  Reader reader(std::move(keywords));
  LearnRequest request;
  reader.take("actions", request.file.path);
  reader.take("action_columns", request.file.columns);
  reader.take("date_order", request.file.date_order);
  reader.take("window", request.options.window);
  reader.take("seed", request.options.seed);
  reader.finish();
  return request;
}

}  // namespace amphib::python
