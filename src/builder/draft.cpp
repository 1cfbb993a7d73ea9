#include "builder/draft.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>

#include "amphib/error.hpp"
#include "builder/id_spelling.hpp"

namespace amphib {
namespace {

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
  ranks.on_coordinator([&] { united = unite_spellings(ids.pool, kind, ids.merges_spellings, notify); });
  unite_keys(ranks, std::move(united), keys);
  IdTable table = number_ids(ranks, std::move(ids.pool), std::move(keys), scratch, ids_of(kind));

  ranks.on_coordinator([&] {
    ids.claim_declared(0);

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

}  // namespace amphib
