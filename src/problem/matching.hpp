// Whether the ids of a campaign are those of the network.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <unordered_map>

#include "amphib/evaluate.hpp"
#include "network/network_data.hpp"
#include "options/option.hpp"
#include "support/notify.hpp"

namespace amphib {

/// Finds what a campaign means by an id: the one that is spelled so, or else those that are shown by that
/// name.
class IdFinder {
 public:
  explicit IdFinder(const IdTable& table) : table_(table) {}

  std::vector<std::size_t> all(std::string_view text);
  /// Nothing if there are several.
  std::optional<std::size_t> one(std::string_view text);

 private:
  const IdTable& table_;
  std::unordered_multimap<std::string, std::size_t> by_name_;  // filled on the first miss
};

/// What a call may buy, and so needs the price of.
struct Purchases {
  std::span<const NamedPlan> plans;
  bool anything_else = true;
};

using UnknownCounts = decltype(Result::unknown_ids);

/// Throws one InputError with all that the campaign leaves open: ids that the network lacks, and ids without
/// a price. Returns how many ids each option has left out. `path_of` gives the files for messages to name.
UnknownCounts match_campaign(const NetworkData& network, const Campaign& campaign, const Breakdown& breakdown,
                             const Notify& notify, const Purchases& purchases = {},
                             const std::function<std::string(Option)>& path_of = {});

/// Whether a plan that holds the user could ever activate them.
inline bool can_be_seeded(const NetworkData& network, std::size_t user) {
  return !network.layer.exists() || !network.layer.subscriptions[id_at<UserId>(user)].empty();
}

}  // namespace amphib
