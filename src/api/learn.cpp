#include "amphib/learn.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "learn/influence.hpp"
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

LogSummary summarize(const ActionLog& log) {
  LogSummary summary;
  summary.rows = log.rows;
  summary.unknown_user_rows = log.unknown_user_rows;
  summary.adoptions = log.adoptions.size();
  summary.repeated_rows = summary.rows - summary.unknown_user_rows - summary.adoptions;
  summary.items = log.item_count;
  summary.through_providers = std::ranges::count_if(log.adoptions, &Adoption::through_provider);
  return summary;
}

void add_evidence(const Evidence& evidence, const Tally& all, LogSummary& summary) {
  summary.after_neighbours = all.followed_count;
  for (const EvidenceBlock& block : evidence.blocks) summary.tied += block.tied_count;
  summary.tied = evidence.ranks.sum(summary.tied);
  summary.arcs_tried = std::ranges::count_if(all.trials, [](std::uint32_t trials) { return trials > 0; });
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

template <class ReadLog>
Learnt learn_and_share(const Network& network, const LearnOptions& options, const Context& context,
                       const ReadLog& read) {
  const Graph& graph = network.data().graph;
  check_whole(graph, "learn on");
  validate(options);
  const Communicator ranks(context);
  const Notify notify = [&](const std::string& message) { ranks.notice(message); };
  const auto begin = [&](const char* phase) {
    ranks.on_coordinator([&] {
      if (context.on_progress) context.on_progress({phase});
    });
  };

  auto fitted = std::make_shared<NetworkData>(network.data());
  LogSummary summary;
  Timeline timeline;
  const Stopwatch clock;
  double read_seconds = 0;
  begin("reading the log");
  ranks.on_coordinator([&] {
    LogDraft draft = read(notify);
    read_seconds = clock.seconds();
    const ActionLog log = build_log(std::move(draft), fitted->users, options, ranks.threads(), notify);
    summary = summarize(log);
    timeline = build_timeline(log, Window(options.window).length_in(log, notify), ranks.threads());
    if (!log.referrals.empty()) fit_links(log, *fitted);
  });
  summary = ranks.broadcast_value(summary);
  share_timeline(ranks, timeline);

  begin("counting trials");
  Evidence evidence(ranks, graph, timeline);
  const Tally all = evidence.tally(evidence.split.all);
  add_evidence(evidence, all, summary);
  ranks.on_coordinator([&] { check_evidence(summary, notify); });

  Influence found = fit_influence(std::move(evidence), all, options.seed, begin);
  fitted->graph = {graph.offsets, graph.sources, ArcWeights::per_arc, 0, std::move(found.probabilities)};
  share_from_coordinator(ranks, *fitted);
  return {Network(std::move(fitted)),
          summary,
          std::move(found.held_out),
          found.mean_probability,
          ranks.broadcast_value(read_seconds),
          ranks.broadcast_value(clock.seconds() - read_seconds),
          found.placebo_share};
}

}  // namespace

void validate(const LearnOptions& options) { static_cast<void>(Window(options.window)); }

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
