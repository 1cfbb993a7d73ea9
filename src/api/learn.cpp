#include "amphib/learn.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "learn/held_out.hpp"
#include "learn/link_fit.hpp"
#include "learn/log_reader.hpp"
#include "learn/network_rows.hpp"
#include "learn/window.hpp"
#include "network/layouts.hpp"
#include "network/network_data.hpp"
#include "options/option.hpp"
#include "support/stopwatch.hpp"

namespace amphib {
namespace {

using namespace learning;

/// All of a Learnt but its network, in a form that can be broadcast.
struct Findings {
  LogSummary log;
  std::optional<HeldOut> held_out;
  double mean_arc_probability = 0;
  double read_seconds = 0;
  double fit_seconds = 0;
};

LogSummary summarize(const ActionLog& log, const Evidence& evidence) {
  LogSummary summary;
  summary.rows = log.rows;
  summary.unknown_user_rows = log.unknown_user_rows;
  summary.adoptions = log.adoptions.size();
  summary.repeated_rows = summary.rows - summary.unknown_user_rows - summary.adoptions;
  summary.items = log.item_count;
  summary.through_providers = std::ranges::count_if(log.adoptions, &Adoption::through_provider);
  summary.after_neighbours = evidence.followed_count;
  summary.tied = evidence.tied_count;
  summary.arcs_tried =
      std::ranges::count_if(evidence.all.trials, [](std::uint32_t trials) { return trials > 0; });
  return summary;
}

void check_evidence(const LogSummary& log, const Notify& notify) {
  const bool is_mostly_referred = 10 * log.through_providers > 9 * log.adoptions;
  if (is_mostly_referred) {
    notify(fmt::format(
        "{} of {} adoptions name a provider, and so are not put down to an arc; if that column holds "
        "something else, name only three with {}",
        log.through_providers, log.adoptions, Option::action_columns));
  }
  if (log.arcs_tried == 0) {
    throw InputError(fmt::format(
        "the log says nothing about any arc: nobody adopted an item before a user whom they "
        "influence. Check the times, the direction of the arcs ({}, {}) and the columns ({})",
        Setting{Option::reverse, true}, Setting{Option::undirected, true}, Option::action_columns));
  }
  if (log.after_neighbours == 0 && !is_mostly_referred) {
    notify(fmt::format(
        "no adoption follows a neighbour's, so every arc gets a probability near 0; check {} and the "
        "direction of the arcs ({}, {})",
        Option::window, Setting{Option::reverse, true}, Setting{Option::undirected, true}));
  }
  if (10 * log.tied > log.after_neighbours) {
    notify(fmt::format(
        "{} adoptions have the very time of a neighbour's and do not count as influence, against {} that do; "
        "finer times would give higher probabilities",
        log.tied, log.after_neighbours));
  }
}

Findings fit(LogDraft draft, const LearnOptions& options, const Context& context, int threads,
             const Notify& notify, NetworkData& network) {
  const auto begin = [&](const char* phase) {
    if (context.on_progress) context.on_progress({phase});
  };
  Graph& graph = network.graph;
  begin("counting trials");
  const ActionLog log = build_log(std::move(draft), network.users, options.seed, threads, notify);
  const double window = Window(options.window).length_in(log, notify);
  const Evidence evidence = gather_evidence(graph, log, window, first_training_item(log), threads);
  Findings findings{summarize(log, evidence)};
  check_evidence(findings.log, notify);

  begin("fitting");
  CascadeModel model = fit_arcs(graph, evidence, evidence.training, ArcFamily::free, nullptr, threads);
  if (evidence.training.first_item != evidence.all.first_item) {
    begin("testing");
    findings.held_out = test_on_held_out(graph, log, window, evidence, model, threads);
    model = fit_arcs(graph, evidence, evidence.all, ArcFamily::free, &model, threads);
  }
  findings.mean_arc_probability =
      std::accumulate(model.probabilities.begin(), model.probabilities.end(), 0.0) /
      static_cast<double>(model.probabilities.size());
  graph = {graph.offsets, graph.sources, ArcWeights::per_arc, 0, std::move(model.probabilities)};
  if (!log.referrals.empty()) fit_links(log, network);
  return findings;
}

template <class ReadLog>
Learnt learn_and_share(const Network& network, const LearnOptions& options, const Context& context,
                       const ReadLog& read) {
  check_whole(network.data().graph, "learn on");
  validate(options);
  const Communicator ranks(context);
  const Notify notify = [&](const std::string& message) { ranks.notice(message); };
  auto fitted = std::make_shared<NetworkData>(network.data());
  Findings found;
  ranks.on_coordinator([&] {
    if (context.on_progress) context.on_progress({"reading the log"});
    const Stopwatch clock;
    LogDraft draft = read(notify);
    const double read_seconds = clock.seconds();
    found = fit(std::move(draft), options, context, ranks.threads(), notify, *fitted);
    found.read_seconds = read_seconds;
    found.fit_seconds = clock.seconds() - read_seconds;
  });
  share_from_coordinator(ranks, *fitted);
  found = ranks.broadcast_value(found);
  return {Network(std::move(fitted)), found.log,          found.held_out,
          found.mean_arc_probability, found.read_seconds, found.fit_seconds};
}

}  // namespace

void validate(const LearnOptions& options) { static_cast<void>(Window(options.window)); }

Learnt learn(const Network& network, const ActionFile& actions, const LearnOptions& options,
             const Context& context) {
  return learn_and_share(network, options, context,
                         [&](const Notify& notify) { return read_log(actions, notify); });
}

Learnt learn(const Network& network, const std::vector<Action>& actions, const LearnOptions& options,
             const Context& context) {
  return learn_and_share(network, options, context, [&](const Notify&) { return read_log(actions); });
}

std::vector<Row> arcs_of(const Network& network) {
  check_whole(network.data().graph, "list the arcs of");
  std::vector<Row> rows;
  rows.reserve(network.size().arcs);
  for_each_arc(network.data(), [&](const std::string& source, const std::string& target, double probability) {
    rows.push_back({source, target, probability});
  });
  return rows;
}

std::vector<Row> links_of(const Network& network) {
  std::vector<Row> rows;
  rows.reserve(network.size().links);
  for_each_link(network.data(),
                [&](const std::string& provider, const std::string& user, double probability) {
                  rows.push_back({provider, user, probability});
                });
  return rows;
}

}  // namespace amphib
