#include "api/network_conversion.hpp"

#include <algorithm>
#include <optional>

#include "builder/plausibility.hpp"
#include "builder/sorted_rows.hpp"
#include "builder/weighting.hpp"
#include "formats/network_text.hpp"
#include "formats/shared_reading.hpp"
#include "store/network_file/writer.hpp"

namespace amphib {
namespace {

/// What `build_layers` needs at its peak beside the ids, less the rows that it starts with.
std::uint64_t bytes_to_build(const NetworkDraft& draft, const LayerRules& rules, std::uint64_t users) {
  const std::uint64_t arcs = draft.arcs.size() * (draft.arcs.has_undirected_rows() ? 2 : 1);
  return arcs * (rules.arcs.reads_values() ? 20 : 12) + 24 * draft.links.size() + 24 * users;
}

/// Writes slices of a layer one after the other.
class OffsetWriter {
 public:
  OffsetWriter(const std::optional<network_file::Writer>& file, std::string name)
      : file_(file), name_(std::move(name)) {}

  /// Returns the number of the slice's first entry.
  std::uint64_t write(std::size_t first_owner, std::span<const std::uint64_t> offsets) {
    Buffer<std::uint64_t> moved(offsets.size());
    std::ranges::transform(offsets, moved.begin(), [&](std::uint64_t offset) { return entries_ + offset; });
    file_->write<std::uint64_t>(name_, first_owner, moved);
    return std::exchange(entries_, moved.back());
  }

 private:
  const std::optional<network_file::Writer>& file_;
  std::string name_;
  std::uint64_t entries_ = 0;
};

/// `build_layers` a slice at a time. All ranks sort; rank 0 gives the slices their probabilities and writes
/// them.
class SlicedBuilder {
 public:
  SlicedBuilder(const Communicator& ranks, NetworkDraft& draft, IdTable users, const LayerRules& rules,
                const Notify& notify, const std::function<void(const Progress&)>& on_progress)
      : ranks_(ranks),
        scratch_(*draft.scratch),
        draft_(draft),
        rules_(rules),
        notify_(notify),
        on_progress_(on_progress),
        ids_{.users = std::move(users)},
        size_{ranks.broadcast_value(ids_.users.size())} {}

  NetworkSize write(const std::string& path) {
    rules_.arcs.reads_values() ? write_with<Link<UserId>>(path) : write_with<UserId>(path);
    return size_;
  }

 private:
  template <class Arc>
  void write_with(const std::string& path) {
    ranks_.on_coordinator([&] {
      const std::uint64_t draws =
          std::max(weighting_bytes(rules_.arcs, size_.users), weighting_bytes(rules_.links, size_.users));
      scratch_.claim("a few bytes for each user", draws + size_.users / 4);
      if (!draft_.links.empty()) roles_.emplace(size_.users);
    });
    SortedRows<Arc> arcs = sort_arcs<Arc>();
    if (!ranks_.any(!draft_.links.empty())) {
      write_graph(path, arcs);
    } else if (rules_.links.reads_values()) {
      write_both<Link<UserId>>(path, arcs);
    } else {
      write_both<UserId>(path, arcs);
    }
    ranks_.on_coordinator([&] { file_->commit(); });
  }

  template <class Arc>
  SortedRows<Arc> sort_arcs() {
    RowList& rows = draft_.arcs;
    const bool doubled = !ranks_.any(rows.has_directed_rows());
    bool is_settled = rows.orientation_is_stated;
    bool leads_up = false;
    bool leads_down = false;
    SortedRows<Arc> arcs(
        ranks_, scratch_, rows, Layer::social, size_.users, [&](const Adjacency<Arc>& slice) {
          is_settled = is_settled || has_reciprocal_arc(slice, ranks_.threads());
          for (std::size_t i = 0; i + 1 < slice.offsets.size() && !is_settled; ++i) {
            if (slice.offsets[i] == slice.offsets[i + 1]) continue;
            leads_up |= index_of(user_of(slice.entries[slice.offsets[i]])) < slice.first_owner + i;
            leads_down |= index_of(user_of(slice.entries[slice.offsets[i + 1] - 1])) > slice.first_owner + i;
          }
        });
    size_.arcs = arcs.size();
    is_settled = arcs.size() == 0 || ranks_.any(is_settled || rows.changes().undirected) ||
                 (ranks_.any(leads_up) && ranks_.any(leads_down) && has_reciprocal_arc_across(arcs));
    ranks_.on_coordinator([&] {
      report_dropped_rows(rows, arcs.dropped(), doubled, ids_.users, ids_.users, notify_);
      if (!is_settled) report_no_reciprocity(rows, notify_);
    });
    return arcs;
  }

  /// Once the arcs all lead upwards, those that were reciprocal are repeats.
  template <class Arc>
  bool has_reciprocal_arc_across(SortedRows<Arc>& arcs) {
    RowList upwards(draft_.arcs.origin());
    upwards.store_in(scratch_);
    arcs.collect(false, [&](const Adjacency<Arc>& slice) {
      for_each_entry_of(slice.first_owner, slice.offsets, [&](IdKey target, std::uint64_t arc) {
        const auto source = static_cast<IdKey>(user_of(slice.entries[arc]));
        upwards.add({std::min(source, target), std::max(source, target)}, std::nullopt, 1);
      });
    });
    return SortedRows<UserId>(ranks_, scratch_, upwards, Layer::provider, size_.users).dropped().repeats > 0;
  }

  template <class Visit>
  static void for_each_entry_of(std::size_t first_owner, std::span<const std::uint64_t> offsets,
                                const Visit& visit) {
    for (std::size_t i = 0; i + 1 < offsets.size(); ++i) {
      for (std::uint64_t entry = offsets[i]; entry < offsets[i + 1]; ++entry)
        visit(static_cast<IdKey>(first_owner + i), entry);
    }
  }

  template <class Entry, class Arc>
  void write_both(const std::string& path, SortedRows<Arc>& arcs) {
    ids_.providers = number_providers(ranks_, draft_, notify_);
    size_.providers = ranks_.broadcast_value(ids_.providers.size());
    SortedRows<Entry> links(ranks_, scratch_, draft_.links, Layer::provider, size_.providers);
    size_.links = links.size();
    ranks_.on_coordinator([&] {
      report_dropped_rows(draft_.links, links.dropped(), false, ids_.providers, ids_.users, notify_);
    });
    write_graph(path, arcs);
    RowList by_user = write_audiences(links);
    write_subscriptions(by_user);
    ranks_.on_coordinator([&] { roles_->check_links_fit_graph(ids_, draft_.links, notify_); });
  }

  template <class Arc>
  void write_graph(const std::string& path, SortedRows<Arc>& arcs) {
    std::optional<ArcWeighting> weighting;
    ranks_.on_coordinator([&] {
      ids_.graph = weighting.emplace(rules_.arcs, ids_.users, rules_.seed, ranks_.threads()).empty_graph();
      file_.emplace(path, ids_, size_, ranks_.threads());
    });
    OffsetWriter offsets(file_, "graph/offsets");
    arcs.collect(true, [&](Adjacency<Arc> slice) {
      const std::size_t first_target = slice.first_owner;
      const Graph graph = weighting->graph(std::move(slice));
      const std::uint64_t first_arc = offsets.write(first_target, graph.offsets);
      file_->write_sources(first_arc, graph.sources);
      file_->write<float>("graph/probabilities", first_arc, graph.probabilities);
      if (roles_) roles_->note_arcs(graph, first_target);
      report_writing(graph.sources.size());
    });
  }

  /// Returns the links as rows of user, provider and probability.
  template <class Entry>
  RowList write_audiences(SortedRows<Entry>& links) {
    std::optional<LinkWeighting> weighting;
    ranks_.on_coordinator(
        [&] { weighting.emplace(rules_.links, ids_.users, ids_.providers, rules_.seed, ranks_.threads()); });
    if (ranks_.any(weighting && weighting->needs_survey()))
      links.collect(false, [&](const Adjacency<Entry>& slice) { weighting->survey(slice); });

    RowList by_user(draft_.links.origin());
    by_user.store_in(scratch_);
    OffsetWriter offsets(file_, "audiences/offsets");
    links.collect(true, [&](Adjacency<Entry> slice) {
      const std::size_t first_provider = slice.first_owner;
      const LinkTable<ProviderId, UserId> audiences = weighting->audiences(std::move(slice));
      file_->write<Link<UserId>>("audiences/links", offsets.write(first_provider, audiences.offsets),
                                 audiences.links);
      roles_->note_links(audiences.links);
      for_each_entry_of(first_provider, audiences.offsets, [&](IdKey provider, std::uint64_t link) {
        by_user.add({static_cast<IdKey>(audiences.links[link].to), provider},
                    audiences.links[link].probability, 1);
      });
      report_writing(audiences.links.size());
    });
    return by_user;
  }

  // In the file a link to a provider has the same bytes as one to a user.
  void write_subscriptions(RowList& by_user) {
    OffsetWriter offsets(file_, "subscriptions/offsets");
    SortedRows<Link<UserId>>(ranks_, scratch_, by_user, Layer::provider, size_.users)
        .collect(true, [&](const Adjacency<Link<UserId>>& slice) {
          file_->write<Link<UserId>>("subscriptions/links", offsets.write(slice.first_owner, slice.offsets),
                                     slice.entries);
          report_writing(slice.entries.size());
        });
  }

  void report_writing(std::uint64_t entries) {
    written_ += entries;
    on_progress_(
        {"writing", static_cast<double>(written_) / static_cast<double>(size_.arcs + 2 * size_.links + 1)});
  }

  const Communicator& ranks_;
  Scratch& scratch_;
  NetworkDraft& draft_;
  LayerRules rules_;
  const Notify& notify_;
  const std::function<void(const Progress&)>& on_progress_;
  NetworkData ids_;  // on rank 0: the network without its arcs and links
  NetworkSize size_;
  std::optional<UserRoles> roles_;
  std::optional<network_file::Writer> file_;
  std::uint64_t written_ = 0;
};

}  // namespace

NetworkSize convert_network(const Communicator& ranks, const NetworkFiles& files, const NetworkRules& rules,
                            const std::string& path, Scratch& scratch,
                            const std::function<void(const Progress&)>& on_progress) {
  const Notify notify = [&](const std::string& message) { ranks.notice(message); };
  NetworkDraft draft;
  draft.keep_within(scratch);
  SharedReading sharing(ranks, draft);
  sharing.run([&] {
    on_progress({"reading"});
    read_into(draft, files, rules, sharing, notify);
  });
  const LayerRules settled = settle_rules(ranks, draft, rules, notify);
  IdTable users = number_users(ranks, draft, notify);
  ranks.on_coordinator([&] { on_progress({"sorting"}); });
  if (ranks.size() > 1 || scratch.written_bytes() > 0 ||
      bytes_to_build(draft, settled, users.size()) > scratch.unclaimed_bytes())
    return SlicedBuilder(ranks, draft, std::move(users), settled, notify, on_progress).write(path);

  const NetworkData network =
      build_layers(std::move(draft), std::move(users), settled, ranks.threads(), notify);
  scratch.on_step();
  on_progress({"writing"});
  network_file::Writer(path, network, ranks.threads()).commit();
  return network.size();
}

}  // namespace amphib
