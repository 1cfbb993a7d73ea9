#include "formats/network_text.hpp"

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "builder/probability_rule.hpp"
#include "formats/detection.hpp"
#include "formats/shared_reading.hpp"
#include "text/roles.hpp"

namespace amphib {
namespace {

void read_layer(const std::string& names, const Format* format, LayerSink& sink, SharedReading& reading,
                const Notify& notify) {
  const bool ends_were_chosen = sink.columns.size() >= 2;
  reading.read_layer(names, format, sink);
  if (sink.rows.empty() && (sink.nodes.empty() || !sink.is_graph()))
    reject("{} has no rows{}; check that it is the right file", sink.rows.origin(),
           sink.zero_rows > 0 ? " but those of value 0" : "");
  if (sink.zero_rows > 0)
    notify(fmt::format("{}: left out the rows of value 0, which pass nothing on ({} in all)",
                       sink.rows.origin(), sink.zero_rows));
  if (ends_were_chosen) sink.rows.orientation_is_stated = true;
}

/// From the key of a node's id to the key of its label.
using Relabelling = std::unordered_map<IdKey, IdKey>;

Relabelling relabelling(const NameList& labels, IdPool& pool) {
  Relabelling keys;
  for (const auto& [id, label] : labels) keys[pool.key(id)] = pool.key(label);
  return keys;
}

bool can_be_ids(LayerSink& sink, const Relabelling& from, const Relabelling& to) {
  std::unordered_set<std::string_view> seen;
  for (const auto& [id, label] : sink.labels) {
    if (label.size() > kMaxIdBytes || label.find_first_of("\r\n") != std::string::npos ||
        !seen.insert(label).second)
      return false;
  }
  const auto is_labelled = [&](KeyPair pair) { return from.contains(pair.from) && to.contains(pair.to); };
  bool can = true;
  sink.rows.read_pairs(
      1, [&](std::span<const KeyPair> pairs) { can = can && std::ranges::all_of(pairs, is_labelled); });
  return can && std::ranges::all_of(sink.nodes, [&](IdKey key) { return to.contains(key); });
}

/// Whether the links name their users by the labels, or nothing if both kinds fit about as well.
std::optional<bool> links_use_labels(RowList& links, const Relabelling& keys) {
  std::unordered_set<IdKey> users;
  links.read_pairs(1, [&](std::span<const KeyPair> pairs) {
    for (const KeyPair pair : pairs) users.insert(pair.to);
  });
  std::size_t by_id = 0;
  std::size_t by_label = 0;
  for (const auto& [id, label] : keys) {
    by_id += users.count(id);
    by_label += users.count(label);
  }
  if (by_id > 2 * by_label || by_label > 2 * by_id) return by_label > by_id;
  return std::nullopt;
}

/// Decides whether the labels of a file's nodes are their ids or only their display names. In Pajek and GML
/// the numbers merely tie the file together, so there the labels are the ids if every node has its own. The
/// user's "id" or "label" overrides that, and so do `links` that know a graph's users by the other kind.
void settle_labels(LayerSink& sink, RowList* links, const Notify& notify) {
  const std::string choice = sink.columns.size() == 1 ? sink.columns[0] : "";
  const auto differs = [](const auto& node) { return node.first != node.second; };
  if (std::ranges::none_of(sink.labels, differs)) return;

  const Relabelling from = relabelling(sink.labels, sink.from.pool);
  const Relabelling to = relabelling(sink.labels, sink.to.pool);
  const bool possible = can_be_ids(sink, from, to);
  if (choice == "label" && !possible)
    reject("{}: not every node has a label of its own, so labels cannot be ids; leave out {}",
           sink.rows.origin(), sink.columns_option());
  bool use_labels = choice == "label";
  if (choice.empty() && possible) {
    use_labels =
        (links != nullptr ? links_use_labels(*links, to) : std::nullopt).value_or(sink.labels_are_ids);
    notify(fmt::format("{}: nodes are known by their {}; for the other, add {} {}", sink.rows.origin(),
                       use_labels ? "label, not their id" : "id, not their label", sink.columns_option(),
                       use_labels ? "id" : "label"));
  }

  if (!use_labels) {
    if (!sink.is_graph()) sink.from.names = sink.labels;
    sink.to.names.insert(sink.to.names.end(), sink.labels.begin(), sink.labels.end());
    return;
  }
  sink.rows.change_pairs(1, [&](std::span<KeyPair> pairs) {
    for (KeyPair& pair : pairs) pair = {from.at(pair.from), to.at(pair.to)};
  });
  for (IdKey& key : sink.nodes) key = to.at(key);
}

void check_paths(const NetworkFiles& files) {
  if (files.graph.empty()) reject("no graph was given; name its file with {}", Option::graph);
  if (files.links.empty() && !files.provider_names.empty())
    reject("there are names for providers but no providers; name their file with {}", Option::links);
  const auto paths = {files.graph, files.links, files.user_names, files.provider_names};
  if (std::count(paths.begin(), paths.end(), "-") > 1)
    reject("only one file can come from standard input; use named pipes (mkfifo) for the others");
}

}  // namespace

void read_into(const Communicator& ranks, NetworkDraft& draft, const NetworkFiles& files,
               const NetworkRules& rules, const TextOptions& text, const OpenBytes& open) {
  const Notify& notify = text.notify;
  // Mistakes in the options show before any file is read, which may take minutes.
  check_paths(files);
  LayerSink graph{draft.arcs, draft.users, draft.users, split_list(files.graph_columns, ',')};
  LayerSink links{draft.links, draft.providers, draft.users, split_list(files.link_columns, ',')};
  graph.wants_values = ProbabilityRule::for_arcs(rules.arc_probability).reads_values();
  links.wants_values = ProbabilityRule::for_links(rules.link_probability).reads_values();
  graph.guesses_rule = rules.arc_probability.empty();
  links.guesses_rule = rules.link_probability.empty();
  graph.reversed = rules.reverse;
  graph.allows_truncation = links.allows_truncation = rules.allow_truncated;
  check_rules(rules);
  const Format* graph_format = format_named(files.graph_format, graph);
  const Format* link_format = format_named(files.link_format, links);
  const auto add_names = [&](const std::string& path, std::string_view part, DraftIds& ids) {
    if (path.empty()) return;
    NameList names =
        read_names(LineReader(open(path), text, part), [&](std::uint64_t bytes) { ids.claim_names(bytes); });
    names.insert(names.begin(), std::move_iterator(ids.names.begin()), std::move_iterator(ids.names.end()));
    ids.names = std::move(names);
  };

  SharedReading reading(ranks, graph, links, text, open);
  reading.run([&] {
    read_layer(files.graph, graph_format, graph, reading, notify);
    if (!files.links.empty()) {
      read_layer(files.links, link_format, links, reading, notify);
      settle_labels(links, nullptr, notify);
    }
    settle_labels(graph, &draft.links, notify);
    add_names(files.user_names, "nodes", draft.users);
    add_names(files.provider_names, "providers", draft.providers);
  });
  ranks.agree([&] {
    for (const std::vector<IdKey>* more : {&draft.users.declared, &links.nodes})
      graph.nodes.insert(graph.nodes.end(), more->begin(), more->end());
    draft.users.claim_declared(graph.nodes.size() * sizeof(IdKey));
    draft.users.declared = std::move(graph.nodes);
  });
}

NameList read_names(LineReader lines, const std::function<void(std::uint64_t)>& claim) {
  const Declaration roles{
      {{"id", "id ids uid | user provider node vertex artist item group"},
       {"name", "name displayname fullname | label | title", "user provider screen", Role::anything}}};
  TableReader table(std::move(lines), roles.hints());
  // Without a header, a name may have any number of words.
  const Binding bound = table.header().empty() ? Binding{{0, 1}} : bind_columns(table, roles);
  const std::size_t id = bound[0];
  const std::size_t name = bound[1];
  const bool takes_rest =
      table.layout().delimiter == kBlanks && name > id && name + 1 >= table.header().size();

  NameList names;
  std::uint64_t text_bytes = 0;
  while (table.next()) {
    // The list is there twice while it grows, and the names are while their table does.
    constexpr std::size_t kRowsPerClaim = 256;
    if (names.size() % kRowsPerClaim == 0) claim(2 * names.size() * sizeof(names[0]) + 3 * text_bytes);
    text_bytes += table.lines().line().size();
    names.emplace_back(table.id(id), table[name]);
    for (std::size_t column = name + 1; takes_rest && column < table.size(); ++column) {
      names.back().second.append(" ").append(table[column]);
    }
  }
  if (names.empty())
    reject("{} has no rows of an id and a name; check that it is the right file", table.name());
  return names;
}

NetworkDraft read_draft(const NetworkFiles& files, const NetworkRules& rules, int threads,
                        const TextOptions& text, const OpenBytes& open) {
  NetworkDraft draft;
  read_into(Communicator(threads), draft, files, rules, text, open);
  return draft;
}

}  // namespace amphib
