#include "formats/node_labels.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "amphib/error.hpp"
#include "text/limits.hpp"

namespace amphib {
namespace {

/// From the key of a node's id to the key of its label.
using Relabelling = std::unordered_map<IdKey, IdKey>;

Relabelling relabelling(const NameList& labels, IdPool& pool) {
  Relabelling keys;
  for (const auto& [id, label] : labels) keys[pool.key(id)] = pool.key(label);
  return keys;
}

template <class Visit>
void for_each_key(RowList& rows, IdKey KeyPair::*end, const Visit& visit) {
  rows.any([&](std::span<const KeyPair> pairs) {
    for (const KeyPair& pair : pairs) visit(pair.*end);
    return false;
  });
}

bool can_be_ids(LayerSink& sink, const Relabelling& from, const Relabelling& to) {
  std::unordered_set<std::string_view> seen;
  bool can = std::all_of(sink.labels.begin(), sink.labels.end(), [&](const auto& node) {
    const std::string& label = node.second;
    return label.size() <= kMaxIdBytes && label.find_first_of("\r\n") == std::string::npos &&
           seen.insert(label).second;
  });
  for_each_key(sink.rows, &KeyPair::from, [&](IdKey key) { can = can && from.contains(key); });
  for_each_key(sink.rows, &KeyPair::to, [&](IdKey key) { can = can && to.contains(key); });
  return can &&
         std::all_of(sink.nodes.begin(), sink.nodes.end(), [&](IdKey key) { return to.contains(key); });
}

/// Whether the links name their users by the labels, or nothing if both kinds fit about as well.
std::optional<bool> links_use_labels(RowList& links, const Relabelling& keys) {
  std::unordered_set<IdKey> users;
  for_each_key(links, &KeyPair::to, [&](IdKey key) { users.insert(key); });
  std::size_t by_id = 0;
  std::size_t by_label = 0;
  for (const auto& [id, label] : keys) {
    by_id += users.count(id);
    by_label += users.count(label);
  }
  if (by_id > 2 * by_label || by_label > 2 * by_id) return by_label > by_id;
  return std::nullopt;
}

}  // namespace

void settle_labels(LayerSink& sink, RowList* links, const Notify& notify) {
  const std::string choice = sink.columns.size() == 1 ? sink.columns[0] : "";
  const auto differs = [](const auto& node) { return node.first != node.second; };
  if (std::none_of(sink.labels.begin(), sink.labels.end(), differs)) return;

  const Relabelling from = relabelling(sink.labels, sink.from.pool);
  const Relabelling to = relabelling(sink.labels, sink.to.pool);
  const bool possible = can_be_ids(sink, from, to);
  if (choice == "label" && !possible) {
    throw InputError(
        fmt::format("{}: not every node has a label of its own, so labels cannot be ids; leave out {}",
                    sink.rows.origin(), sink.columns_option()));
  }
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

}  // namespace amphib
