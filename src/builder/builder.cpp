#include "builder/builder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>

#include "amphib/error.hpp"
#include "builder/adjacency.hpp"
#include "builder/id_spelling.hpp"
#include "builder/plausibility.hpp"
#include "builder/weighting.hpp"

namespace amphib {
namespace {

using Kind = ProbabilityRule::Kind;

std::string ids_of(std::string_view kind) { return fmt::format("the ids of the {}", kind); }

std::uint64_t bytes_of(const StringTable& strings) {
  return strings.offsets.size_bytes() + strings.bytes.size_bytes();
}

void unite_keys(const Communicator& ranks, std::vector<KeyPair> united, Keys& keys) {
  ranks.broadcast_resized(united);
  if (united.empty()) return;
  ranks.agree([&] {
    std::unordered_map<IdKey, IdKey> replacements;
    for (const auto [from, to] : united) replacements[from] = to;
    keys.replace(ranks.threads(), [&](IdKey key) {
      const auto found = replacements.find(key);
      return found == replacements.end() ? key : found->second;
    });
  });
}

IdTable make_table(const Communicator& ranks, DraftIds ids, std::vector<KeyColumns> columns,
                   std::string_view kind, Scratch* home, const Notify& notify) {
  Scratch unlimited;
  Scratch& scratch = home != nullptr ? *home : unlimited;
  Keys keys{std::move(columns), std::move(ids.declared)};
  std::vector<KeyPair> united;
  ranks.on_coordinator([&] { united = unite_normal_forms(ids.pool, kind, notify); });
  unite_keys(ranks, std::move(united), keys);
  IdTable table = number_ids(ranks, std::move(ids.pool), std::move(keys), scratch, ids_of(kind));

  ranks.on_coordinator([&] {
    ids.claim_declared(0);
    check_id_spellings(table, kind, notify);
    const std::uint64_t held = table.numbers.size_bytes() + bytes_of(table.texts);
    if (!ids.names.empty()) scratch.claim(ids_of(kind), held + kBytesToNameAnId * table.size());
    const std::size_t named = attach_names(table, ids.names);
    if (!ids.names.empty() && 2 * named < std::min(table.size(), ids.names.size())) {
      notify(fmt::format(
          "only {} of the {} {} got a display name; check that the names are listed by the same ids", named,
          table.size(), kind));
    }
    ids.names = NameList();
  });
  ranks.agree([&] {
    ids.claim_names(bytes_of(table.names));
    scratch.claim(ids_of(kind), table.numbers.size_bytes() + bytes_of(table.texts));
    if (home != nullptr) return_free_memory();
  });
  return table;
}

template <class Entry>
Graph build_graph(RowList& arcs, const IdTable& users, const LayerRules& rules, int threads,
                  const Notify& notify) {
  const bool doubled = !arcs.has_directed_rows();
  Adjacency<Entry> grouped = group_rows<Entry>(arcs, Layer::social, users.size(), threads);
  report_dropped_rows(arcs, grouped.dropped, doubled, users, users, notify);
  if (!arcs.orientation_is_stated && !grouped.entries.empty() && !has_reciprocal_arc(grouped, threads))
    report_no_reciprocity(arcs, notify);
  return ArcWeighting(rules.arcs, users, rules.seed, threads).graph(std::move(grouped));
}

template <class Entry>
void set_links(NetworkData& network, Adjacency<Entry> links, const LayerRules& rules, int threads) {
  LinkWeighting weighting(rules.links, network.users, network.providers, rules.seed, threads);
  if (weighting.needs_survey()) weighting.survey(links);
  network.layer.audiences = weighting.audiences(std::move(links));
  network.layer.subscriptions = transpose(network.layer.audiences, network.users.size());
}

template <class Entry>
void build_links(NetworkData& network, RowList& links, const LayerRules& rules, int threads,
                 const Notify& notify) {
  Adjacency<Entry> grouped = group_rows<Entry>(links, Layer::provider, network.providers.size(), threads);
  report_dropped_rows(links, grouped.dropped, false, network.providers, network.users, notify);
  set_links(network, std::move(grouped), rules, threads);

  UserRoles roles(network.users.size());
  roles.note_arcs(network.graph, 0);
  roles.note_links(network.layer.audiences.links);
  roles.check_links_fit_graph(network, links, notify);
}

}  // namespace

void NetworkDraft::keep_within(Scratch& home) {
  scratch = &home;
  arcs.store_in(home);
  links.store_in(home);
  const auto claim = [&home](const std::string& what) {
    return [&home, what](std::uint64_t bytes) { home.claim(what, bytes); };
  };
  for (const auto& [ids, kind] : {std::pair{&users, "users"}, {&providers, "providers"}}) {
    ids->pool.claim = claim(ids_of(kind));
    ids->claim_declared = claim(fmt::format("the {} that the file lists", kind));
    ids->claim_names = claim(fmt::format("the names of the {}", kind));
  }
}

LayerRules settle_rules(const Communicator& ranks, NetworkDraft& draft, const NetworkRules& rules,
                        const Notify& notify) {
  RowList& arcs = draft.arcs;
  RowList& links = draft.links;
  LayerRules settled{.seed = rules.seed};
  ranks.on_coordinator([&] {
    check_repeats(rules);
    settle_repeats(ProbabilityRule::for_arcs(rules.arc_probability), rules.sum_repeats, arcs);
    settle_repeats(ProbabilityRule::for_links(rules.link_probability), rules.sum_repeats, links);
    settled.links = settle_link_rule(ProbabilityRule::for_links(rules.link_probability), links, notify);
    settled.arcs = settle_arc_rule(ProbabilityRule::for_arcs(rules.arc_probability), arcs, notify);
  });
  for (RowList* rows : {&arcs, &links}) {
    const RowList::Changes changes = ranks.broadcast_value(rows->changes());
    rows->adds_repeats = ranks.broadcast_value(rows->adds_repeats);
    ranks.agree([&] { rows->repeat(changes); });
  }
  ranks.agree([&] {
    if (rules.reverse) arcs.swap_columns();
    if (rules.undirected) arcs.make_undirected();
  });
  arcs.orientation_is_stated = ranks.broadcast_value(arcs.orientation_is_stated) || rules.reverse;
  return ranks.broadcast_value(settled);
}

IdTable number_users(const Communicator& ranks, NetworkDraft& draft, const Notify& notify) {
  IdTable users =
      make_table(ranks, std::move(draft.users), {{&draft.arcs, true, true}, {&draft.links, false, true}},
                 "users", draft.scratch, notify);
  if (!ranks.any(users.size() > 0))
    throw InputError("the network is empty: it needs at least one arc or link");
  return users;
}

IdTable number_providers(const Communicator& ranks, NetworkDraft& draft, const Notify& notify) {
  return make_table(ranks, std::move(draft.providers), {{&draft.links, true, false}}, "providers",
                    draft.scratch, notify);
}

NetworkData build_layers(NetworkDraft draft, IdTable users, const LayerRules& rules, int threads,
                         const Notify& notify) {
  NetworkData network{.users = std::move(users)};
  network.graph = rules.arcs.reads_values()
                      ? build_graph<Link<UserId>>(draft.arcs, network.users, rules, threads, notify)
                      : build_graph<UserId>(draft.arcs, network.users, rules, threads, notify);
  if (draft.links.empty()) return network;

  network.providers = number_providers(Communicator(threads), draft, notify);
  rules.links.reads_values() ? build_links<Link<UserId>>(network, draft.links, rules, threads, notify)
                             : build_links<UserId>(network, draft.links, rules, threads, notify);
  return network;
}

NetworkData build_network(NetworkDraft draft, const NetworkRules& rules, int threads, const Notify& notify) {
  const Communicator alone(threads);
  const LayerRules settled = settle_rules(alone, draft, rules, notify);
  IdTable users = number_users(alone, draft, notify);
  return build_layers(std::move(draft), std::move(users), settled, threads, notify);
}

void replace_arc_probabilities(NetworkData& network, const NetworkRules& rules, int threads) {
  const auto rule = ProbabilityRule::for_arcs(rules.arc_probability);
  if (rule.kind == Kind::from_data || rule.kind == Kind::file) return;
  const bool keeps_hashes = !network.graph.slices;
  network.graph =
      ArcWeighting(rule, network.users, rules.seed, threads, keeps_hashes).reweighted(network.graph);
}

void replace_link_probabilities(NetworkData& network, const NetworkRules& rules, int threads) {
  const LayerRules asked{.links = ProbabilityRule::for_links(rules.link_probability), .seed = rules.seed};
  if (!network.layer.exists() || asked.links.kind == Kind::from_data || asked.links.kind == Kind::file)
    return;
  const LinkTable<ProviderId, UserId>& audiences = network.layer.audiences;
  set_links(network,
            Adjacency<Link<UserId>>{{audiences.offsets.begin(), audiences.offsets.end()},
                                    {audiences.links.begin(), audiences.links.end()}},
            asked, threads);
}

}  // namespace amphib
