#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "amphib/learn.hpp"
#include "builder/id_pool.hpp"
#include "network/id_table.hpp"
#include "network/ids.hpp"
#include "support/buffer.hpp"
#include "support/notify.hpp"

namespace amphib::learning {

/// Numbers from here on are taken for Unix times: March 1973, in seconds.
constexpr double kLeastUnixTime = 1e8;

/// Items are numbered in a seeded random order, so the first few are a fair sample.
enum class ItemId : std::uint32_t {};

/// A log as it was read: rows in any order, with repeats, and ids as positions in the pools.
struct LogDraft {
  static constexpr std::uint32_t kNoProvider = ~std::uint32_t{0};
  struct Row {
    std::uint32_t user;
    std::uint32_t item;
    std::uint32_t provider;
    double time;
  };

  /// `provider` may be empty.
  void add(std::string_view user, std::string_view item, double time, std::string_view provider);

  std::string origin;  ///< for messages
  IdPool users;
  IdPool items;
  IdPool providers;
  Buffer<Row> rows;
  std::uint64_t guest_rows = 0;  ///< name no user, and are not among `rows`
  bool has_dates = false;
};

/// The first time that a user acted on an item.
struct Adoption {
  ItemId item;
  bool through_provider;
  double time;
};

/// A row that names a provider.
struct Referral {
  std::uint32_t provider;  ///< a position in ActionLog::providers
  ItemId item;
  UserId user;
  double time;
};

struct ActionLog {
  std::span<const Adoption> of(UserId user) const {
    return {adoptions.data() + offsets[index_of(user)], adoptions.data() + offsets[index_of(user) + 1]};
  }

  Buffer<std::uint64_t> offsets;  ///< users + 1
  Buffer<Adoption> adoptions;     ///< each user's ascend by item
  std::size_t item_count = 0;
  std::vector<std::string> providers;
  Buffer<Referral> referrals;
  bool has_dates = false;
  double typical_time = 0;  ///< a median
  std::uint64_t rows = 0;
  std::uint64_t unknown_user_rows = 0;
};

/// Leaves out repeats and the users that the network lacks. Throws InputError if no row is left, or if
/// `options.unknown_ids` does not allow that many of them.
ActionLog build_log(LogDraft draft, const IdTable& users, const LearnOptions& options, int threads,
                    const Notify& notify);

/// Calls visit(position in `first`, position in `second`) for each item that both hold, in ascending order.
/// Takes time in proportion to the shorter, so that a user who adopts everything costs the others little.
template <class Visit>
void for_each_shared_item(std::span<const Adoption> first, std::span<const Adoption> second, Visit&& visit) {
  constexpr std::size_t kRatioToSearchAt = 16;
  const auto skip_to = [](std::span<const Adoption> list, std::size_t from, ItemId item) -> std::size_t {
    return std::ranges::lower_bound(list.subspan(from), item, {}, &Adoption::item) - list.begin();
  };
  const bool searches_first = first.size() > kRatioToSearchAt * second.size();
  const bool searches_second = second.size() > kRatioToSearchAt * first.size();
  for (std::size_t i = 0, j = 0; i < first.size() && j < second.size();) {
    const ItemId a = first[i].item;
    const ItemId b = second[j].item;
    if (a == b) visit(i, j);
    i = searches_first && a < b ? skip_to(first, i, b) : i + (a <= b);
    j = searches_second && b < a ? skip_to(second, j, a) : j + (b <= a);
  }
}

}  // namespace amphib::learning
