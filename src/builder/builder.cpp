#include "builder/builder.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <optional>

#include "builder/divided_ids.hpp"
#include "builder/plausibility.hpp"
#include "builder/weighting.hpp"
#include "cluster/host_sums.hpp"
#include "options/reject.hpp"

namespace amphib {
namespace {

class Builder {
 public:
  Builder(const Communicator& ranks, NetworkDraft& draft, const NetworkRules& rules, const Notify& notify,
          const Notify& on_question)
      : ranks_(ranks),
        draft_(draft),
        scratch_(draft.arcs.scratch()),
        rules_(rules),
        notify_(ranks.is_coordinator() ? notify : ignore_notice),
        on_question_(on_question) {}

  void build(NetworkSink& sink) {
    settle_rules();
    users_.emplace(number_ids(ranks_, std::move(draft_.users),
                              {{&draft_.arcs, true, true}, {&draft_.links, false, true}}, rules_.odd_ids,
                              notify_, questions_));
    if (users_->size() == 0) throw InputError("the network is empty: it needs at least one arc or link");
    check_direction(ranks_, draft_.arcs, questions_);
    // Only links may raise another, and sorting may take long.
    if (has_rows_[kLinks] == 0) ask_questions();
    if (arcs_.rule.is_random() || links_.rule.is_random())
      arcs_.users = links_.users = hashes_of(*users_, "users");
    arcs_.rule.reads_values() ? build_with<Link<UserId>>(sink) : build_with<UserId>(sink);
  }

 private:
  void settle_rules() {
    RowList& arcs = draft_.arcs;
    ranks_.agree([&] {
      if (rules_.undirected) arcs.make_undirected();
      has_rows_ = {arcs.has_rows(false), arcs.has_rows(true), !draft_.links.chunks().empty()};
      if (!ranks_.is_coordinator()) return;
      check_rules(rules_);
      arcs_.rule = settle_arc_rule(rules_, arcs, notify_, questions_);
      links_.rule = settle_link_rule(rules_, draft_.links, notify_, questions_);
    });
    ranks_.sum(has_rows_);
    for (Weighting* layer : {&arcs_, &links_})
      *layer = {ranks_.broadcast_value(layer->rule), rules_.seed, ranks_.threads()};
    if (rules_.directed && has_rows_[kUndirected] > 0) {
      notify_(fmt::format(
          "{} says that rows are undirected, so they were read so; {} is for rows that state no direction",
          arcs.origin(), Setting{Option::directed, true}));
    }
    arcs.orientation_is_stated |= has_rows_[kUndirected] > 0 || rules_.directed || rules_.reverse;
  }

  void ask_questions() {
    ranks_.on_coordinator([&] {
      const Questions questions = std::exchange(questions_, {});
      if (on_question_) {
        std::ranges::for_each(questions, on_question_);
      } else if (!questions.empty()) {
        reject("{}", fmt::join(questions, "\n"));
      }
    });
  }

  /// Of all the ids, held once on each host.
  IdHashes hashes_of(const DividedIds& ids, const std::string& kind) const {
    ranks_.agree([&] {
      const std::uint64_t bytes = ranks_.host().is_coordinator() ? ids.size() * sizeof(std::uint64_t) : 0;
      scratch_.claim("the random keys of the " + kind, bytes);
    });
    const HostSums<std::uint64_t> hashes(ranks_, ids.size());
    parallel_ranges(ranks_.threads(), ids.mine().size(), 1 << 14, [&](Range mine, int) {
      for (std::size_t i = mine.begin; i < mine.end; ++i)
        hashes.values()[ids.first() + i] = hash_id(ids.mine().id(i));
    });
    return [all = hashes.finish()](std::size_t position) { return all[position]; };
  }

  template <class Arc>
  void build_with(NetworkSink& sink) {
    std::optional<LinkCheck> check;
    ranks_.agree([&] {
      if (has_rows_[kLinks] == 0) return;
      scratch_.claim("a few bits for each user", NumberSet::bytes_for(users_->size()));
      check.emplace(ranks_, users_->size());
    });
    SlicedTable<Arc> arcs(scratch_);
    const Grouping grouping{users_->size(), true, rules_.reverse, kHasValue<Arc>, arcs_.rule.adds_repeats};
    const DroppedRows dropped = sort_rows<Arc>(ranks_, draft_.arcs, grouping, [&](Adjacency<Arc> slice) {
      if (check) check->note_arcs(slice);
      arcs.add(std::move(slice));
    });
    report_dropped_rows(draft_.arcs, arcs_.rule, dropped, has_rows_[kDirected] == 0, *users_, *users_,
                        notify_);

    NetworkData start{.graph = arcs_.empty_graph(), .users = users_->mine()};
    if (check) {
      start.providers = sort_links(*check);
      ask_questions();
      audiences_ = transposed<UserId>(ranks_, subscriptions_, ranks_.sum(start.providers.size()));
    }
    sink.begin({start, arcs.size(), audiences_.size(), subscriptions_.size()});
    ranks_.agree([&] {
      arcs.take([&](Adjacency<Arc> slice) { sink.append({.graph = arcs_.graph(std::move(slice))}); });
      append_links(audiences_, subscriptions_, sink);
    });
  }

  /// By user first, as a rule may compare the links of one. Returns this rank's providers.
  IdTable sort_links(LinkCheck& check) {
    using Entry = Link<ProviderId>;
    check.end_arcs();
    const DividedIds providers =
        number_ids(ranks_, std::move(draft_.providers), {{&draft_.links, true, false}}, rules_.odd_ids,
                   notify_, questions_);
    if (links_.rule.is_random()) links_.providers = hashes_of(providers, "providers");
    const Grouping grouping{users_->size(), false, false, links_.rule.reads_values(),
                            links_.rule.adds_repeats};
    const DroppedRows dropped = sort_rows<Entry>(ranks_, draft_.links, grouping, [&](Adjacency<Entry> slice) {
      check.note_links(slice);
      links_.weigh(slice);
      subscriptions_.add(std::move(slice));
    });
    report_dropped_rows(draft_.links, links_.rule, dropped, false, providers, *users_, notify_);
    check.conclude(*users_, providers, draft_.links, !rules_.odd_ids.empty(), questions_);
    return providers.mine();
  }

  enum { kDirected, kUndirected, kLinks };

  const Communicator& ranks_;
  NetworkDraft& draft_;
  Scratch& scratch_;
  const NetworkRules& rules_;
  Notify notify_;
  const Notify& on_question_;
  std::array<std::uint32_t, 3> has_rows_{};  // how many ranks have some of each kind
  Weighting arcs_;
  Weighting links_;
  Questions questions_;
  std::optional<DividedIds> users_;
  SlicedTable<Link<UserId>> audiences_{scratch_};
  SlicedTable<Link<ProviderId>> subscriptions_{scratch_};
};

struct InMemory : NetworkSink {
  void begin(const NetworkPart& part) override { network = part.start; }
  void append(const NetworkData& slice) override {
    if (slice.graph.user_count() > 0) network.graph = slice.graph;
    if (slice.layer.audiences.size() > 0) network.layer.audiences = slice.layer.audiences;
    if (slice.layer.subscriptions.size() > 0) network.layer.subscriptions = slice.layer.subscriptions;
  }

  NetworkData network;
};

}  // namespace

void append_links(SlicedTable<Link<UserId>>& audiences, SlicedTable<Link<ProviderId>>& subscriptions,
                  NetworkSink& sink) {
  audiences.take([&](Adjacency<Link<UserId>> slice) {
    sink.append({.layer = {.audiences = {std::move(slice.offsets), std::move(slice.entries)}}});
  });
  subscriptions.take([&](Adjacency<Link<ProviderId>> slice) {
    sink.append({.layer = {.subscriptions = {std::move(slice.offsets), std::move(slice.entries)}}});
  });
}

void build_parts(const Communicator& ranks, NetworkDraft& draft, const NetworkRules& rules, NetworkSink& sink,
                 const Notify& notify, const Notify& on_question) {
  Builder(ranks, draft, rules, notify, on_question).build(sink);
}

NetworkData build_network(NetworkDraft draft, const NetworkRules& rules, int threads, const Notify& notify,
                          const Notify& on_question) {
  InMemory sink;
  build_parts(Communicator(threads), draft, rules, sink, notify, on_question);
  return sink.network;
}

}  // namespace amphib
