// Whether the ids of a campaign are those of the network.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "amphib/evaluate.hpp"
#include "network/network_data.hpp"
#include "options/option.hpp"
#include "support/notify.hpp"

namespace amphib {

/// What a call may buy, and so needs the price of.
struct Purchases {
  std::span<const NamedPlan> plans;
  bool anything_else = true;
};

using UnknownCounts = decltype(Result::unknown_ids);

/// The ids that a table names and this rank holds, by ascending index, each with the numbers of its rows.
using HeldRows = std::vector<std::pair<std::uint32_t, double>>;

/// A campaign's tables in the network's numbers. All ranks have the whole of `included` and `rival`.
struct MatchedCampaign {
  struct Layer {
    std::vector<std::uint32_t> included;
    HeldRows excluded;
    HeldRows costs;
    std::vector<std::uint32_t> rival;
  };

  Layer providers;
  Layer users;
  HeldRows audience;
  std::vector<std::uint32_t> reached;          ///< those that this rank holds, ascending
  std::vector<std::string> segments;           ///< those that have any row, in their order
  HeldRows members;                            ///< with the place of a segment
  std::vector<std::uint64_t> unknown_members;  ///< beside `segments`
  UnknownCounts unknown;                       ///< how many ids each option has left out
};

/// The one spelling of a segment's name.
std::string segment_name(const std::string& written);

/// Throws one InputError with all that the campaign leaves open: ids that the network lacks, and ids without
/// a price. `path_of` gives the files for messages to name. Collective over the network's owners.
MatchedCampaign match_campaign(const NetworkData& network, const Campaign& campaign,
                               const Breakdown& breakdown, const Notify& notify,
                               const Purchases& purchases = {},
                               const std::function<std::string(Option)>& path_of = {});

/// Whether a plan that holds the user could ever activate them.
inline bool can_be_seeded(const NetworkData& network, std::size_t user) {
  return !network.layer.exists() || !network.layer.subscriptions[id_at<UserId>(user)].empty();
}

}  // namespace amphib
