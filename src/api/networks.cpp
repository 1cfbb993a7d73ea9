// Networks from text files, rows and columns.
#include <algorithm>
#include <cmath>

#include "amphib/columns.hpp"
#include "amphib/network.hpp"
#include "builder/builder.hpp"
#include "builder/probability_rule.hpp"
#include "formats/network_text.hpp"
#include "options/reject.hpp"
#include "text/limits.hpp"
#include "text/table.hpp"

namespace amphib {
namespace {

constexpr std::size_t kRowsPerBlock = 8192;

/// The keys of a column's ids.
class ColumnKeys {
 public:
  ColumnKeys(const IdColumn& column, IdPool& pool, std::string_view origin)
      : column_(column), pool_(pool), origin_(origin) {
    label_keys_.reserve(column.labels.size());
    for (const std::string& id : column.labels) {
      if (!is_valid_id(id))
        reject("{}: an id must be 1 to {} bytes of UTF-8 text, without a zero byte", origin, kMaxIdBytes);
      label_keys_.push_back(pool.key(id));
    }
  }

  IdKey operator[](std::size_t row) const {
    const std::int64_t number = column_.numbers[static_cast<std::ptrdiff_t>(row) * column_.stride];
    const auto position = static_cast<std::uint64_t>(number);
    if (!label_keys_.empty()) return position < label_keys_.size() ? label_keys_[position] : refuse(row);
    return position < kFirstPooledKey ? static_cast<IdKey>(number) : pooled(number);
  }

 private:
  IdKey pooled(std::int64_t number) const {
    const fmt::format_int text(number);
    return pool_.key({text.data(), text.size()});
  }
  IdKey refuse(std::size_t row) const {
    reject("{}, row {}: the number is not the position of a label", origin_, row + 1);
  }

  const IdColumn& column_;
  IdPool& pool_;
  std::string_view origin_;
  std::vector<IdKey> label_keys_;
};

/// The value of a row, from 1, as RowList keeps it.
float noted_value(double value, std::uint64_t row, const RowList& rows, ValueFacts& facts) {
  if (std::abs(value) > std::numeric_limits<float>::max())
    reject("{}: the value {} is neither a probability nor a weight; correct the row", rows.place(row), value);
  facts.note(std::isnan(value) ? std::nullopt : std::optional(value), row);
  return static_cast<float>(value);
}

RowList rows_of(const RowColumns& columns, const std::string& origin, DraftIds& from_ids, DraftIds& to_ids,
                ProbabilityRule rule) {
  const std::size_t count = columns.from.size;
  if (columns.to.size != count) throw InputError(origin + ": the columns differ in length");
  const bool has_values = columns.values != nullptr && rule.reads_values();
  RowList rows(origin, "row");
  rows.values_are_probabilities = has_values && columns.values_are_probabilities;
  rows.orientation_is_stated = columns.orientation_is_stated;

  const ColumnKeys from(columns.from, from_ids.pool, origin);
  const ColumnKeys to(columns.to, to_ids.pool, origin);
  std::vector<KeyPair> pairs;
  std::vector<float> values;
  for (std::size_t first = 0; first < count; first += kRowsPerBlock) {
    pairs.resize(std::min(kRowsPerBlock, count - first));
    values.resize(has_values ? pairs.size() : 0);
    ValueFacts facts;
    if (!has_values) facts.note(std::nullopt, first + 1);
    for (std::size_t i = 0; i < pairs.size(); ++i) pairs[i] = {from[first + i], to[first + i]};
    for (std::size_t i = 0; i < values.size(); ++i) {
      values[i] = noted_value(columns.values[first + i], first + i + 1, rows, facts);
    }
    // Under a rule that ignores values, a row of value 0 still passes nothing on.
    for (std::size_t i = pairs.size(); !has_values && columns.values != nullptr && i-- > 0;) {
      if (columns.values[first + i] != 0) continue;
      if (&from_ids == &to_ids) to_ids.declared.push_back(pairs[i].from);
      to_ids.declared.push_back(pairs[i].to);
      pairs[i] = pairs.back();
      pairs.pop_back();
    }
    rows.add(pairs, values, facts, 0);
  }
  return rows;
}

bool is_in_arrays(const std::optional<RowColumns>& rows) { return rows && rows->table.empty(); }

/// The files, and the tables that stand for files. The readers need a graph, so where that is in arrays they
/// get a lone user in its place.
NetworkDraft read_files(const NetworkColumns& columns, const NetworkRules& rules, int threads,
                        const TextOptions& text) {
  const std::string arcs("\0a", 2);  // the names of no file
  const std::string links("\0l", 2);
  NetworkFiles files = columns.files;
  const std::string provider_names = std::exchange(files.provider_names, "");
  if (columns.arcs) files.graph = arcs;
  if (columns.links && !is_in_arrays(columns.links)) files.links = links;
  if (is_in_arrays(columns.arcs)) {
    files.graph_format = "adjacency";
    files.graph_columns.clear();
  }
  NetworkDraft draft = read_draft(files, rules, threads, text, [&](const std::string& path) {
    if (path == links) return table_in_memory("links", columns.links->table);
    if (path != arcs) return open_bytes(path);
    return table_in_memory("graph", is_in_arrays(columns.arcs) ? "\n0\n" : columns.arcs->table);
  });
  if (is_in_arrays(columns.arcs)) draft.users.declared.erase(draft.users.declared.begin());
  if (!provider_names.empty())
    draft.providers.names = read_names(LineReader(open_bytes(provider_names), text));
  return draft;
}

NetworkDraft draft_of(const NetworkColumns& columns, const NetworkRules& rules, int threads,
                      const TextOptions& text) {
  if ((columns.arcs && !columns.files.graph.empty()) || (columns.links && !columns.files.links.empty())) {
    throw InputError("a layer is given both as columns and as a file; give one");
  }
  const auto arc_rule = ProbabilityRule::for_arcs(rules.arc_probability);
  const auto link_rule = ProbabilityRule::for_links(rules.link_probability);
  NetworkDraft draft = read_files(columns, rules, threads, text);
  IdPool& users = draft.users.pool;
  if (is_in_arrays(columns.arcs))
    draft.arcs = rows_of(*columns.arcs, "graph", draft.users, draft.users, arc_rule);
  if (is_in_arrays(columns.links))
    draft.links = rows_of(*columns.links, "links", draft.providers, draft.users, link_rule);

  const ColumnKeys declared(columns.users, users, "graph");
  for (std::size_t i = 0; i < columns.users.size; ++i) draft.users.declared.push_back(declared[i]);
  for (const auto& name : columns.user_names) draft.users.names.push_back(name);
  for (const auto& name : columns.provider_names) draft.providers.names.push_back(name);
  if (draft.links.empty() && !draft.providers.names.empty())
    reject("there are names for providers but no providers; give {}", Option::links);
  return draft;
}

/// Rank 0 alone makes the draft and builds it, since only it can see a pipe or standard input. Collective.
Network build_and_share(const NetworkRules& rules, const Context& context,
                        const std::function<NetworkDraft(int threads, const Notify&)>& make_draft) {
  const Communicator ranks(context);
  const Notify notify = [&](const std::string& message) { ranks.notice(message); };
  auto network = std::make_shared<NetworkData>();
  ranks.on_coordinator([&] {
    if (context.on_progress) context.on_progress({"reading"});
    *network =
        build_network(make_draft(ranks.threads(), notify), rules, ranks.threads(), notify,
                      context.on_question ? spelling_for(context.on_question, context.spelling) : nullptr);
  });
  share_from_coordinator(ranks, *network);
  return Network(std::move(network));
}

std::vector<std::string> all_ids(const IdTable& table) {
  std::vector<std::string> ids(table.size());
  for (std::size_t i = 0; i < ids.size(); ++i) ids[i] = table.id(i);
  return ids;
}

}  // namespace

Network Network::read(const NetworkFiles& files, const NetworkRules& rules, const Context& context) {
  return build_and_share(rules, context, [&](int threads, const Notify& notify) {
    return read_draft(files, rules, threads, {notify, context.encoding});
  });
}

Network Network::from_rows(const std::vector<Row>& arcs, const std::vector<Row>& links,
                           const NetworkRules& rules, const Context& context) {
  return build_and_share(rules, context, [&](int, const Notify&) {
    NetworkDraft draft;
    const auto check = [](const Row& row, const RowList& list) {
      if (!is_valid_id(row.from) || !is_valid_id(row.to))
        reject("{}: an id must be 1 to {} bytes of UTF-8 text", list.place(list.size() + 1), kMaxIdBytes);
    };
    for (const Row& arc : arcs) {
      check(arc, draft.arcs);
      draft.add_arc(arc.from, arc.to, arc.value);
    }
    for (const Row& link : links) {
      check(link, draft.links);
      draft.add_link(link.from, link.to, link.value);
    }
    draft.arcs.orientation_is_stated = draft.links.orientation_is_stated = true;
    return draft;
  });
}

Network network_from_columns(const NetworkColumns& columns, const NetworkRules& rules,
                             const Context& context) {
  return build_and_share(rules, context, [&](int threads, const Notify& notify) {
    return draft_of(columns, rules, threads, {notify, context.encoding});
  });
}

std::vector<std::string> user_ids(const Network& network) { return all_ids(network.data().all_user_ids()); }

std::vector<std::string> provider_ids(const Network& network) { return all_ids(network.data().providers); }

}  // namespace amphib
