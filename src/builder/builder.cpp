// All ranks sort. Rank 0 gives the slices their probabilities, and hands them on.
#include "builder/builder.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <optional>

#include "amphib/error.hpp"
#include "builder/id_spelling.hpp"
#include "builder/plausibility.hpp"
#include "builder/sorted_rows.hpp"
#include "builder/weighting.hpp"

namespace amphib {
namespace {

class Builder {
 public:
  Builder(const Communicator& ranks, NetworkDraft& draft, const TakeSlice& take, const Notify& notify,
          const Notify& on_question)
      : ranks_(ranks),
        draft_(draft),
        scratch_(draft.scratch != nullptr ? *draft.scratch : unlimited_),
        take_(take),
        notify_(notify),
        on_question_(on_question) {}

  NetworkSize build(const NetworkRules& rules) {
    settle_rules(rules);
    rules_ = rules;
    draft_.users.merges_spellings = draft_.providers.merges_spellings = rules.odd_ids == "merge";
    ids_.users = number_users(ranks_, draft_, notify_);
    check_ids(ids_.users, "users");
    size_.users = ranks_.broadcast_value(ids_.users.size());
    check_direction(ranks_, draft_.arcs, questions_);
    // Only links and repeated values may raise another, and sorting may take long.
    if (ranks_.broadcast_value(draft_.links.empty() && !arc_rule_.reads_values())) ask_questions();

    ranks_.on_coordinator([&] {
      const std::uint64_t draws =
          std::max(weighting_bytes(arc_rule_, size_.users), weighting_bytes(link_rule_, size_.users));
      scratch_.claim("a few bytes for each user", draws + size_.users / 4);
      if (!draft_.links.empty()) roles_.emplace(size_.users);
    });
    is_one_slice_ = ranks_.size() == 1 && scratch_.written_bytes() == 0 &&
                    bytes_as_one_slice() <= scratch_.unclaimed_bytes();
    arc_rule_.reads_values() ? build_with<Link<UserId>>() : build_with<UserId>();
    ask_questions();
    return size_;
  }

 private:
  /// Decides the rules for probabilities, and turns the rows as the user asks.
  void settle_rules(const NetworkRules& rules) {
    RowList& arcs = draft_.arcs;
    ranks_.on_coordinator([&] {
      check_rules(rules);
      arc_rule_ = settle_arc_rule(rules, arcs, notify_, questions_);
      link_rule_ = settle_link_rule(rules, draft_.links, notify_, questions_);
    });
    arc_rule_ = ranks_.broadcast_value(arc_rule_);
    link_rule_ = ranks_.broadcast_value(link_rule_);
    seed_ = rules.seed;
    for (RowList* rows : {&arcs, &draft_.links}) {
      const RowList::Changes changes = ranks_.broadcast_value(rows->changes());
      rows->adds_repeats = ranks_.broadcast_value(rows->adds_repeats);
      ranks_.agree([&] { rows->repeat(changes); });
    }
    ranks_.agree([&] {
      if (rules.reverse) arcs.swap_columns();
      if (rules.undirected) arcs.make_undirected();
    });
    arcs.orientation_is_stated = ranks_.any(arcs.orientation_is_stated || arcs.has_undirected_rows()) ||
                                 rules.directed || rules.reverse;
  }

  void check_ids(const IdTable& ids, std::string_view kind) {
    if (rules_.odd_ids.empty()) ranks_.on_coordinator([&] { check_id_spellings(ids, kind, questions_); });
  }

  void ask_questions() {
    ranks_.on_coordinator([&] {
      const Questions questions = std::exchange(questions_, {});
      if (on_question_) {
        std::ranges::for_each(questions, on_question_);
      } else if (!questions.empty()) {
        throw InputError(fmt::format("{}", fmt::join(questions, "\n")));
      }
    });
  }

  /// The peak beside the ids, less the rows that it starts with.
  std::uint64_t bytes_as_one_slice() const {
    const std::uint64_t arcs = draft_.arcs.size() * (draft_.arcs.has_undirected_rows() ? 2 : 1);
    return arcs * (arc_rule_.reads_values() ? 20 : 12) + 24 * draft_.links.size() + 24 * size_.users;
  }

  template <class Entry>
  SortedRows<Entry> sorted(RowList& rows, Layer layer, std::size_t owners) const {
    return {ranks_, scratch_, rows, layer, owners, is_one_slice_};
  }

  template <class Arc>
  void build_with() {
    const bool doubled = !ranks_.any(draft_.arcs.has_directed_rows());
    SortedRows<Arc> arcs = sorted<Arc>(draft_.arcs, Layer::social, size_.users);
    size_.arcs = arcs.size();
    ranks_.on_coordinator([&] {
      report_dropped_rows(
          draft_.arcs, arcs.dropped(), doubled, ids_.users, ids_.users,
          rules_.arc_probability.empty() ? std::optional(Option::arc_probability) : std::nullopt, notify_,
          questions_);
    });
    if (!ranks_.any(!draft_.links.empty())) return hand_on_graph(arcs);
    link_rule_.reads_values() ? build_with<Link<UserId>>(arcs) : build_with<UserId>(arcs);
  }

  template <class Entry, class Arc>
  void build_with(SortedRows<Arc>& arcs) {
    ids_.providers = number_providers(ranks_, draft_, notify_);
    check_ids(ids_.providers, "providers");
    size_.providers = ranks_.broadcast_value(ids_.providers.size());
    SortedRows<Entry> links = sorted<Entry>(draft_.links, Layer::provider, size_.providers);
    size_.links = links.size();
    ranks_.on_coordinator([&] {
      report_dropped_rows(
          draft_.links, links.dropped(), false, ids_.providers, ids_.users,
          rules_.link_probability.empty() ? std::optional(Option::link_probability) : std::nullopt, notify_,
          questions_);
    });
    hand_on_graph(arcs);
    hand_on_links(links);
    ranks_.on_coordinator(
        [&] { roles_->check_links_fit_graph(ids_, draft_.links, !rules_.odd_ids.empty(), questions_); });
  }

  template <class Arc>
  void hand_on_graph(SortedRows<Arc>& arcs) {
    std::optional<ArcWeighting> weighting;
    ranks_.on_coordinator([&] {
      ids_.graph = weighting.emplace(arc_rule_, ids_.users, seed_, ranks_.threads()).empty_graph();
      take_(ids_, size_);
    });
    arcs.collect(true, [&](Adjacency<Arc> slice) {
      const std::size_t first_target = slice.first_owner;
      const Graph graph = weighting->graph(std::move(slice));
      if (roles_) roles_->note_arcs(graph, first_target);
      take_({.graph = graph}, size_);
    });
  }

  template <class Entry>
  void hand_on_links(SortedRows<Entry>& links) {
    std::optional<LinkWeighting> weighting;
    ranks_.on_coordinator(
        [&] { weighting.emplace(link_rule_, ids_.users, ids_.providers, seed_, ranks_.threads()); });
    if (ranks_.any(weighting && weighting->needs_survey()))
      links.collect(false, [&](const Adjacency<Entry>& slice) { weighting->survey(slice); });

    RowList by_user(draft_.links.origin());
    by_user.store_in(scratch_);
    links.collect(true, [&](Adjacency<Entry> slice) {
      const std::size_t first_provider = slice.first_owner;
      ProviderLayer layer{weighting->audiences(std::move(slice))};
      roles_->note_links(layer.audiences.links);
      if (is_one_slice_) layer.subscriptions = transpose(layer.audiences, size_.users);
      for (std::size_t i = 0; !is_one_slice_ && i < layer.audiences.size(); ++i) {
        for (const Link<UserId> link : layer.audiences[id_at<ProviderId>(i)])
          by_user.add({static_cast<IdKey>(link.to), static_cast<IdKey>(first_provider + i)}, link.probability,
                      1);
      }
      take_({.layer = layer}, size_);
    });
    weighting.reset();
    if (is_one_slice_) return;
    sorted<Link<UserId>>(by_user, Layer::provider, size_.users)
        .collect(true, [&](Adjacency<Link<UserId>> slice) {
          Buffer<Link<ProviderId>> providers(slice.entries.size());
          std::ranges::transform(slice.entries, providers.begin(), [](Link<UserId> link) {
            return Link<ProviderId>{id_at<ProviderId>(index_of(link.to)), link.probability};
          });
          take_({.layer = {.subscriptions = {std::move(slice.offsets), std::move(providers)}}}, size_);
        });
  }

  const Communicator& ranks_;
  NetworkDraft& draft_;
  Scratch unlimited_;
  Scratch& scratch_;
  const TakeSlice& take_;
  const Notify& notify_;
  const Notify& on_question_;
  NetworkRules rules_;
  ProbabilityRule arc_rule_;
  ProbabilityRule link_rule_;
  std::uint64_t seed_ = 0;
  bool is_one_slice_ = false;
  NetworkSize size_;

  // On rank 0.
  NetworkData ids_;
  std::optional<UserRoles> roles_;
  Questions questions_;
};

}  // namespace

NetworkSize build_slices(const Communicator& ranks, NetworkDraft& draft, const NetworkRules& rules,
                         const TakeSlice& take, const Notify& notify, const Notify& on_question) {
  return Builder(ranks, draft, take, notify, on_question).build(rules);
}

NetworkData build_network(NetworkDraft draft, const NetworkRules& rules, int threads, const Notify& notify,
                          const Notify& on_question) {
  NetworkData network;
  const auto take = [&](const NetworkData& slice, NetworkSize /*size*/) {
    if (slice.users.size() > 0) network = slice;
    if (slice.graph.user_count() > 0) network.graph = slice.graph;
    if (slice.layer.exists()) network.layer = slice.layer;
  };
  build_slices(Communicator(threads), draft, rules, take, notify, on_question);
  return network;
}

}  // namespace amphib
