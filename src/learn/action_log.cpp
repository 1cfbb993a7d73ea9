#include "learn/action_log.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/sort/pdqsort/pdqsort.hpp>
#include <limits>
#include <optional>
#include <tuple>
#include <utility>

#include "options/option.hpp"
#include "support/plain_spelling.hpp"
#include "support/random.hpp"

namespace amphib::learning {
namespace {

using LogRow = LogDraft::Row;

/// Gives the rows' users their numbers in the network, and drops the rows of those who have none.
void number_users(LogDraft& draft, const IdTable& users, std::optional<UnknownIds> rule,
                  const Notify& notify) {
  std::vector<std::optional<std::size_t>> known(draft.users.size());
  for (std::size_t user = 0; user < known.size(); ++user) known[user] = users.find(draft.users[user]);
  const std::size_t dropped = std::erase_if(draft.rows, [&](const LogRow& row) { return !known[row.user]; });
  for (LogRow& row : draft.rows) row.user = static_cast<std::uint32_t>(*known[row.user]);
  if (dropped == 0) return;

  const std::optional<std::size_t> unknown;
  // One who is in the network under a plainer spelling was surely meant to count.
  std::size_t stranger = 0;
  while (stranger < known.size() && (known[stranger] || !users.find(plain_spelling(draft.users[stranger]))))
    ++stranger;
  const bool is_respelled = stranger < known.size();
  const std::string example =
      excerpt(draft.users[is_respelled ? stranger : std::ranges::find(known, unknown) - known.begin()]);
  if (draft.rows.empty()) {
    throw InputError(
        fmt::format("{}: none of its users, such as {}, is in the network, whose ids are like {}. Check the "
                    "files, or name the columns with {}",
                    draft.origin, example, excerpt(users.id(0)), Option::action_columns));
  }
  const std::string finding = fmt::format(
      "{}: the network lacks {} of its users, such as {}, who have {} of its {} rows", draft.origin,
      std::ranges::count(known, unknown), example, dropped, dropped + draft.rows.size());
  if (rule ? rule == UnknownIds::error : is_respelled || dropped > draft.rows.size()) {
    throw InputError(fmt::format("{}. Check that both use the same ids, or leave those rows out with {}",
                                 finding, Setting{Option::unknown_ids, "ignore"}));
  }
  notify(finding + "; left out");
}

/// Numbers the items that have a row by a hash of their id, which the order of the rows cannot change.
std::size_t shuffle_items(LogDraft& draft, std::uint64_t seed) {
  std::vector<bool> is_seen(draft.items.size());
  std::vector<std::pair<std::uint64_t, std::uint32_t>> order;
  for (const LogRow& row : draft.rows) {
    if (!is_seen[row.item]) order.emplace_back(draw(hash_id(draft.items[row.item]), seed), row.item);
    is_seen[row.item] = true;
  }
  std::ranges::sort(order);
  Buffer<std::uint32_t> number(draft.items.size());
  for (std::uint32_t place = 0; place < order.size(); ++place) number[order[place].second] = place;
  for (LogRow& row : draft.rows) row.item = number[row.item];
  return order.size();
}

/// The rows that come first for their user and item.
Buffer<LogRow> without_repeats(Buffer<LogRow> rows, std::size_t users, std::size_t items) {
  const auto by_item = Lists<std::pair<std::uint32_t, std::uint32_t>>::of(items, [&](const auto& add) {
    for (std::uint32_t at = 0; at < rows.size(); ++at) add(rows[at].item, {rows[at].user, at});
  });
  std::vector<std::size_t> last_item(users, items);
  for (std::size_t item = 0; item < items; ++item) {
    for (const auto& [user, at] : by_item[item]) {
      if (std::exchange(last_item[user], item) == item) rows[at].user = static_cast<std::uint32_t>(users);
    }
  }
  std::erase_if(rows, [&](const LogRow& row) { return row.user == users; });
  return rows;
}

Lists<Event> events_of(const Buffer<LogRow>& adoptions, std::size_t items, double window) {
  return Lists<Event>::of(items, [&](const auto& add) {
    Tick tick = 0;
    Tick deadline = 0;
    for (const LogRow& row : adoptions) {
      while (tick < adoptions.size() && adoptions[tick].time <= row.time) ++tick;
      while (deadline < adoptions.size() && adoptions[deadline].time - row.time <= window) ++deadline;
      add(row.item, {UserId{row.user}, tick, deadline, row.provider != LogDraft::kNoProvider});
    }
  });
}

/// Programs write 0, -1, or the first day of 1970 or of 1900 for a time that they do not know. The rows
/// ascend.
void check_times_are_known(const LogDraft& draft) {
  constexpr double kDay = 86400;
  const auto later = std::ranges::upper_bound(draft.rows, kDay, {}, &LogRow::time);
  const auto is_placeholder = [&](const LogRow& row) {
    return !draft.has_dates || row.time >= -kDay || row.time <= -25566 * kDay;
  };
  // A few stray rows move no fit, and dates that go on from there are a history.
  if (later - draft.rows.begin() <= std::ssize(draft.rows) / 1000 || later->time < kLeastUnixTime ||
      !std::all_of(draft.rows.begin(), later, is_placeholder))
    return;
  throw InputError(
      fmt::format("{}: {} of its times lie at the start of 1970 or before, years from all others, and may "
                  "mean 'unknown'. Correct them, or remove their rows",
                  draft.origin, later - draft.rows.begin()));
}

}  // namespace

ActionLog build_log(LogDraft draft, const IdTable& users, const LearnOptions& options, const Notify& notify) {
  Buffer<LogRow>& rows = draft.rows;
  if (rows.empty()) throw InputError(draft.origin + " has no rows of a user, an item and a time");
  if (constexpr Tick most = std::numeric_limits<Tick>::max() - 1; rows.size() > most)
    throw InputError(fmt::format("{} has more than {} rows; use a sample of its items", draft.origin, most));
  LogSummary summary{.rows = rows.size() + draft.guest_rows};
  number_users(draft, users, options.unknown_ids, notify);
  summary.unknown_user_rows = summary.rows - rows.size();
  summary.items = shuffle_items(draft, options.seed);
  // Of rows at one time, one that names a provider says most.
  boost::sort::pdqsort(rows.begin(), rows.end(), [](const LogRow& a, const LogRow& b) {
    return a.time != b.time ? a.time < b.time : std::tie(a.user, a.provider) < std::tie(b.user, b.provider);
  });

  const double median_time = rows[rows.size() / 2].time;
  const double window = window_length(options.window, draft.has_dates, median_time);
  if (median_time >= kLeastUnixTime) check_times_are_known(draft);
  std::vector<LogRow> referred;
  for (const LogRow& row : rows) {
    if (row.provider != LogDraft::kNoProvider) referred.push_back(row);
  }
  const Buffer<LogRow> adoptions = without_repeats(std::move(rows), users.size(), summary.items);
  summary.adoptions = adoptions.size();
  summary.repeated_rows = summary.rows - summary.unknown_user_rows - summary.adoptions;
  Lists<Event> events = events_of(adoptions, summary.items, window);
  summary.through_providers = std::ranges::count_if(events.values, &Event::through_provider);

  ActionLog log{Timeline::of(std::move(events), users.size()), summary, std::move(draft.providers)};
  Tick earlier = 0;
  for (const LogRow& row : referred) {
    while (earlier < adoptions.size() && adoptions[earlier].time < row.time) ++earlier;
    log.referrals.push_back({row.item, row.provider, UserId{row.user}, earlier});
  }
  std::ranges::sort(log.referrals, {},
                    [](Referral row) { return std::tuple(row.item, row.provider, row.user); });
  return log;
}

}  // namespace amphib::learning
