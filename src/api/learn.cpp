#include "amphib/learn.hpp"

#include <algorithm>

#include "amphib/files.hpp"
#include "api/making.hpp"
#include "api/talking.hpp"
#include "builder/probability_rule.hpp"
#include "cluster/messages.hpp"
#include "learn/action_log.hpp"
#include "learn/influence.hpp"
#include "network/layouts.hpp"
#include "network/network_data.hpp"
#include "options/reject.hpp"
#include "support/stopwatch.hpp"
#include "text/csv_writer.hpp"

namespace amphib {
namespace {

using namespace learning;

void check_evidence(const LogSummary& log, const Notify& notify) {
  const bool is_mostly_referred = 10 * log.through_providers > 9 * log.adoptions;
  if (is_mostly_referred) {
    notify(fmt::format(
        "{} of {} adoptions name a provider, and so are not put down to an arc; if that column holds "
        "something else, name only three with {}",
        log.through_providers, log.adoptions, Option::action_columns));
  }
  if (log.arcs_tried == 0)
    reject(
        "the log says nothing about any arc: nobody adopted an item before a user whom they "
        "influence. Check the times, the direction of the arcs ({}, {}) and the columns ({})",
        Setting{Option::reverse, true}, Setting{Option::undirected, true}, Option::action_columns);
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

Learnt learn_and_share(const Network& network, const LearnOptions& options, const Context& context,
                       const std::function<LogDraft(const Notify&)>& read) {
  const Graph& graph = network.data().graph;
  check_whole(graph, "learn on");
  validate(options);
  const Communicator ranks(context);
  std::vector<std::string> notices;
  const Notify notify = notices_kept_in(notices, ranks, context.spelling);
  const auto begin = [&](const char* phase) { begin_phase(ranks, context, phase); };

  ActionLog log;
  const Stopwatch clock;
  double read_seconds = 0;
  begin("reading the log");
  ranks.on_coordinator([&] {
    LogDraft draft = read(notify);
    read_seconds = clock.seconds();
    log = build_log(std::move(draft), network.data(), options, notify);
  });
  LogSummary summary = ranks.broadcast_value(log.summary);
  log.timeline = log.timeline.shared(ranks);

  begin("counting trials");
  Evidence evidence(ranks, graph, log.timeline);
  const Tally all = evidence.tally(evidence.split.all());
  summary.after_neighbours = all.followed_count;
  summary.tied = all.tied_count;
  summary.arcs_tried = all.trials.size() - std::ranges::count(all.trials, 0);
  ranks.on_coordinator([&] { check_evidence(summary, notify); });
  if (options.scenarios > 0 && evidence.split.held_out == 0)
    reject("the log's {} items are too few for {}", summary.items, Option::scenarios);

  Influence found = fit_influence(evidence, all, options, begin);
  const auto network_of = [&](Buffer<float>& probabilities, const Items& items) {
    auto fitted = std::make_shared<NetworkData>(network.data());
    fitted->graph = {graph.offsets, graph.sources, ArcWeights::per_arc, 0, std::move(probabilities)};
    ranks.on_coordinator([&] {
      if (!log.referrals.empty()) fit_links(log, items, *fitted);
    });
    share_from_coordinator(ranks, *fitted);
    return Network(std::move(fitted));
  };
  Learnt learnt{network_of(found.probabilities[0], all.items), summary, found.held_out,
                found.mean_probability};
  for (std::size_t half = 0; half < options.scenarios; ++half)
    learnt.scenarios.push_back(network_of(found.probabilities[half + 1], evidence.split.half(half)));
  learnt.placebo_share = found.placebo_share;
  broadcast_message(ranks, notices);
  learnt.notices = std::move(notices);
  learnt.read_seconds = ranks.broadcast_value(read_seconds);
  learnt.fit_seconds = ranks.broadcast_value(clock.seconds() - read_seconds);
  return learnt;
}

/// Visits the arcs or the links, with the user's own ids.
void for_each_row(const NetworkData& network, Output::Kind layer,
                  const std::function<void(const std::string&, const std::string&, double)>& visit) {
  check_whole(network.graph, "list the arcs or links of");
  if (layer == Output::Kind::arcs) {
    return for_each_run_of_arcs(Communicator(), network.graph, [&](std::span<const WeightedArc> arcs) {
      for (const auto [source, target, probability] : arcs)
        visit(network.users.id(index_of(source)), network.users.id(index_of(target)), probability);
    });
  }
  for (std::size_t provider = 0; provider < network.providers.size(); ++provider) {
    for (const auto [user, probability] : network.layer.audiences[id_at<ProviderId>(provider)])
      visit(network.providers.id(provider), network.users.id(index_of(user)), probability);
  }
}

std::vector<Row> layer_rows(const Network& network, Output::Kind layer) {
  std::vector<Row> rows;
  for_each_row(network.data(), layer, [&](const auto&... cells) { rows.push_back({cells...}); });
  return rows;
}

}  // namespace

void validate(const LearnOptions& options) {
  window_length(options.window, false, kLeastUnixTime);
  check_rules({.odd_ids = options.odd_ids});
}

Learnt learn(const Network& network, const ActionFile& actions, const LearnOptions& options,
             const Context& context) {
  return learn_and_share(network, options, context, [&](const Notify& notify) {
    return read_log(actions, {notify, context.encoding});
  });
}

Learnt learn(const Network& network, const std::vector<Action>& actions, const LearnOptions& options,
             const Context& context) {
  return learn_and_share(network, options, context, [&](const Notify&) { return read_log(actions); });
}

std::vector<Row> arcs_of(const Network& network) { return layer_rows(network, Output::Kind::arcs); }
std::vector<Row> links_of(const Network& network) { return layer_rows(network, Output::Kind::links); }

void write_learnt(const Output& output, const Learnt& learnt, const Context& context) {
  const Network& network = output.scenario == 0 ? learnt.network : learnt.scenarios[output.scenario - 1];
  if (output.kind == Output::Kind::network) return network.save(output.path, context);
  Communicator(context).on_coordinator([&] {
    if (output.kind == Output::Kind::findings) return write_file(output.path, json_text(learnt));
    const bool is_arcs = output.kind == Output::Kind::arcs;
    if (!is_arcs && network.size().links == 0)
      reject("{} has nothing to write, as the log names no provider; name their column fourth in {}",
             Option::link_output, Option::action_columns);
    CsvWriter table(output.path,
                    {is_arcs ? "source" : "provider", is_arcs ? "target" : "user", "probability"});
    // With the fewest digits that read back as the probability that a network file would hold.
    for_each_row(network.data(), output.kind, [&](const auto& from, const auto& to, double probability) {
      table.add({from, to, fmt::to_string(static_cast<float>(probability))});
    });
    table.commit();
  });
}

}  // namespace amphib
