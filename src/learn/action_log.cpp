#include "learn/action_log.hpp"

#include <fmt/format.h>

#include <numeric>
#include <optional>
#include <tuple>

#include "network/unicode.hpp"
#include "options/option.hpp"
#include "support/parallel.hpp"
#include "support/random.hpp"
#include "text/line_reader.hpp"

namespace amphib::learning {
namespace {

constexpr std::size_t kUsersPerTask = 256;
constexpr std::size_t kTimesForMedian = 1001;

using KnownUsers = std::vector<std::optional<UserId>>;

KnownUsers find_users(const IdPool& named, const IdTable& users) {
  KnownUsers known(named.size());
  for (std::size_t user = 0; user < named.size(); ++user) {
    if (const auto found = users.find(named[user])) known[user] = id_at<UserId>(*found);
  }
  return known;
}

void drop_unknown_users(LogDraft& draft, const KnownUsers& known, const IdTable& users,
                        std::optional<UnknownIds> rule, const Notify& notify) {
  const std::size_t dropped =
      std::erase_if(draft.rows, [&](const LogDraft::Row& row) { return !known[row.user]; });
  if (dropped == 0) return;
  const std::string example =
      excerpt(draft.users[std::ranges::find(known, std::optional<UserId>()) - known.begin()]);
  if (draft.rows.empty()) {
    throw InputError(
        fmt::format("{}: none of its users, such as {}, is in the network, whose ids are like {}. Check the "
                    "files, or name the columns with {}",
                    draft.origin, example, excerpt(users.id(0)), Option::action_columns));
  }
  const std::string finding = fmt::format(
      "{}: the network lacks {} of its users, such as {}, who have {} of its {} rows", draft.origin,
      std::ranges::count(known, std::optional<UserId>()), example, dropped, dropped + draft.rows.size());
  if (rule ? rule == UnknownIds::error : dropped > draft.rows.size()) {
    throw InputError(fmt::format("{}. Check that both use the same ids, or leave those rows out with {}",
                                 finding, Setting{Option::unknown_ids, "ignore"}));
  }
  notify(finding + "; left out");
}

/// Numbers the items that have a row by a hash of their id, which the order of the rows cannot change.
std::size_t shuffle_items(LogDraft& draft, std::uint64_t seed) {
  std::vector<bool> is_used(draft.items.size());
  for (const LogDraft::Row& row : draft.rows) is_used[row.item] = true;
  std::vector<std::pair<std::uint64_t, std::uint32_t>> order;
  for (std::uint32_t item = 0; item < is_used.size(); ++item) {
    if (is_used[item]) order.emplace_back(draw(hash_id(draft.items[item]), seed), item);
  }
  std::ranges::sort(order);
  Buffer<std::uint32_t> number(draft.items.size());
  for (std::uint32_t place = 0; place < order.size(); ++place) number[order[place].second] = place;
  for (LogDraft::Row& row : draft.rows) row.item = number[row.item];
  return order.size();
}

double median_time(const Buffer<LogDraft::Row>& rows) {
  std::vector<double> times;
  for (std::size_t row = 0; row < rows.size(); row += 1 + rows.size() / kTimesForMedian)
    times.push_back(rows[row].time);
  std::ranges::sort(times);
  return times[times.size() / 2];
}

void tell_of_impossible_times(const LogDraft& draft, double typical_time, const Notify& notify) {
  if (typical_time < kLeastUnixTime) return;
  const auto early =
      std::ranges::count_if(draft.rows, [](const LogDraft::Row& row) { return row.time <= 0; });
  if (early == 0) return;
  notify(fmt::format(
      "{}: {} of its times lie before 1970, and count as the earliest; remove those that mean 'unknown'",
      draft.origin, early));
}

void group_by_user(const Buffer<LogDraft::Row>& rows, const KnownUsers& known, std::size_t users,
                   ActionLog& log) {
  log.offsets.assign(users + 2, 0);
  const auto user_of = [&](const LogDraft::Row& row) { return known[row.user].value_or(UserId{}); };
  for (const LogDraft::Row& row : rows) ++log.offsets[index_of(user_of(row)) + 2];
  std::partial_sum(log.offsets.begin(), log.offsets.end(), log.offsets.begin());
  log.adoptions.resize(rows.size());
  for (const LogDraft::Row& row : rows) {
    const bool is_referred = row.provider != LogDraft::kNoProvider;
    log.adoptions[log.offsets[index_of(user_of(row)) + 1]++] = {ItemId{row.item}, is_referred, row.time};
    if (is_referred) log.referrals.push_back({row.provider, ItemId{row.item}, user_of(row), row.time});
  }
  log.offsets.pop_back();
}

/// Of rows at one time, one that names a provider says most.
void keep_earliest(ActionLog& log, int threads) {
  const std::size_t users = log.offsets.size() - 1;
  parallel_ranges(threads, users, kUsersPerTask, [&](Range range, int) {
    for (std::size_t user = range.begin; user < range.end; ++user) {
      std::sort(log.adoptions.data() + log.offsets[user], log.adoptions.data() + log.offsets[user + 1],
                [](const Adoption& a, const Adoption& b) {
                  if (a.item != b.item) return a.item < b.item;
                  return std::tie(a.time, b.through_provider) < std::tie(b.time, a.through_provider);
                });
    }
  });
  std::uint64_t kept = 0;
  for (std::size_t user = 0; user < users; ++user) {
    const std::span<const Adoption> all = log.of(id_at<UserId>(user));
    log.offsets[user] = kept;
    for (const Adoption& adoption : all) {
      if (kept == log.offsets[user] || log.adoptions[kept - 1].item != adoption.item)
        log.adoptions[kept++] = adoption;
    }
  }
  log.offsets[users] = kept;
  log.adoptions.resize(kept);
}

}  // namespace

void LogDraft::add(std::string_view user, std::string_view item, double time, std::string_view provider) {
  const auto position = [](IdPool& pool, std::string_view id) {
    return (has_accents(id) ? pool.pooled_key(composed(id)) : pool.pooled_key(id)) - kFirstPooledKey;
  };
  rows.push_back({position(users, user), position(items, item),
                  provider.empty() ? kNoProvider : position(providers, provider), time});
}

ActionLog build_log(LogDraft draft, const IdTable& users, const LearnOptions& options, int threads,
                    const Notify& notify) {
  if (draft.rows.empty()) throw InputError(draft.origin + " has no rows of a user, an item and a time");
  ActionLog log;
  log.rows = draft.rows.size() + draft.guest_rows;
  const KnownUsers known = find_users(draft.users, users);
  drop_unknown_users(draft, known, users, options.unknown_ids, notify);
  log.unknown_user_rows = log.rows - draft.rows.size();
  log.item_count = shuffle_items(draft, options.seed);
  log.has_dates = draft.has_dates;
  log.typical_time = median_time(draft.rows);
  tell_of_impossible_times(draft, log.typical_time, notify);
  for (std::size_t provider = 0; provider < draft.providers.size(); ++provider) {
    log.providers.emplace_back(draft.providers[provider]);
  }
  group_by_user(draft.rows, known, users.size(), log);
  keep_earliest(log, threads);
  return log;
}

}  // namespace amphib::learning
