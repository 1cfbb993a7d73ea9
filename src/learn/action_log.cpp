#include "learn/action_log.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/sort/pdqsort/pdqsort.hpp>
#include <cmath>
#include <limits>
#include <optional>
#include <string>
#include <tuple>
#include <unordered_map>
#include <utility>

#include "builder/divided_ids.hpp"
#include "options/option.hpp"
#include "options/reject.hpp"
#include "support/gap_marks.hpp"
#include "support/plain_spelling.hpp"
#include "support/random.hpp"
#include "text/words.hpp"

namespace amphib::learning {
namespace {

using LogRow = LogDraft::Row;

/// For each plain spelling of the `ids` that are not `known`, the one that it stands for: a known one if
/// there is any.
std::unordered_map<std::string, std::string> usual_spellings(const IdPool& ids, const IdTable& known) {
  std::unordered_map<std::string, std::string> usual;
  for (std::size_t at = 0; at < ids.size(); ++at) {
    if (known.find(ids[at])) continue;
    auto& [plain, id] = *usual.try_emplace(plain_spelling(ids[at]), ids[at]).first;
    if (id != plain && (ids[at] == plain || ids[at] < id)) id = ids[at];
  }
  for (std::size_t at = 0; at < known.texts.size() && !usual.empty(); ++at) {
    if (const auto found = usual.find(plain_spelling(known.texts[at])); found != usual.end())
      found->second = known.texts[at];
  }
  for (auto& [plain, id] : usual) {
    if (known.find(plain)) id = plain;
  }
  return usual;
}

/// Asks about the ids of a column that look respelled or missing, or unites the former if `merges`. Of users,
/// only those matter whom the network may have.
void settle_spellings(LogDraft& draft, IdPool& ids, std::uint32_t LogRow::*column, std::string_view kind,
                      const IdTable& known, bool merges) {
  const auto usual = usual_spellings(ids, known);

  IdPool united;
  std::vector<std::uint32_t> positions;
  for (std::size_t at = 0; at < ids.size() && !usual.empty(); ++at) {
    const std::string_view id = ids[at];
    const bool is_known = known.find(id).has_value();
    const std::string_view meant = is_known ? id : usual.at(plain_spelling(id));
    if (merges) positions.push_back(united.position_of(meant));
    if (merges || is_known || (column == &LogRow::user && !known.find(meant))) continue;
    if (meant != id) reject("{}: {}", draft.origin, lookalikes_question(excerpt(meant), excerpt(id), kind));
    if (is_rounded_number(id) || may_be_null(id))
      reject(
          "{}: one of the {} is {}, which may mark a missing id or be a rounded one. Correct or remove its "
          "rows; if it is an id, add {}",
          draft.origin, kind, excerpt(id), Setting{Option::odd_ids, "keep"});
  }
  if (positions.empty()) return;
  ids = std::move(united);
  for (LogRow& row : draft.rows) {
    if (row.*column != LogDraft::kNoProvider) row.*column = positions[row.*column];
  }
}

/// Gives the rows' users their numbers in the network, and drops the rows of those who have none.
void number_users(LogDraft& draft, const IdTable& users, std::optional<UnknownIds> rule,
                  const Notify& notify) {
  std::vector<std::optional<std::size_t>> known(draft.users.size());
  for (std::size_t user = 0; user < known.size(); ++user) known[user] = users.find(draft.users[user]);
  const std::size_t dropped = std::erase_if(draft.rows, [&](const LogRow& row) { return !known[row.user]; });
  for (LogRow& row : draft.rows) row.user = static_cast<std::uint32_t>(*known[row.user]);
  if (dropped == 0) return;

  const std::optional<std::size_t> unknown;
  const std::string example = excerpt(draft.users[std::ranges::find(known, unknown) - known.begin()]);
  if (draft.rows.empty())
    reject(
        "{}: none of its users, such as {}, is in the network, whose ids are like {}. Check the "
        "files, or name the columns with {}",
        draft.origin, example, excerpt(users.id(0)), Option::action_columns);
  const std::string finding = fmt::format(
      "{}: the network lacks {} of its users, such as {}, who have {} of its {} rows", draft.origin,
      std::ranges::count(known, unknown), example, dropped, dropped + draft.rows.size());
  if (rule ? rule == UnknownIds::error : dropped > draft.rows.size())
    reject("{}. Check that both use the same ids, or leave those rows out with {}", finding,
           Setting{Option::unknown_ids, "ignore"});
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

/// Programs write 0, -1, the first day of 1970 or of 1900, or the last of 9999 for a time that they do not
/// know. Leaves out a few such rows, and returns their number. Many may be a whole part of the history.
std::size_t drop_unknown_times(LogDraft& draft, const Notify& notify) {
  constexpr double kDay = 86400;
  constexpr double kYear9999 = 253370764800;
  // Numbers or dates that go on from there are times like any other.
  const auto is_early = [&](const LogRow& row) {
    return row.time < kLeastUnixTime &&
           (row.time > kDay || (draft.has_dates && row.time < -kDay && row.time > -25566 * kDay));
  };
  const bool has_early = std::ranges::any_of(draft.rows, is_early);
  const auto is_unknown = [&](const LogRow& row) {
    return (row.time <= kDay && !has_early) || (draft.has_dates && row.time >= kYear9999);
  };
  const std::size_t count = std::ranges::count_if(draft.rows, is_unknown);
  const auto is_recent = [&](const LogRow& row) { return row.time >= kLeastUnixTime && !is_unknown(row); };
  if (count == 0 || std::ranges::none_of(draft.rows, is_recent)) return 0;
  const std::string finding = fmt::format(
      "{}: {} of its times lie at the start of 1970, before it or in 9999, far from all others, and may mean "
      "'unknown'",
      draft.origin, count);
  if (count > draft.rows.size() / 1000) reject("{}. Correct them, or remove their rows", finding);
  notify(finding + "; left out");
  return std::erase_if(draft.rows, is_unknown);
}

/// Logs of two systems may have been joined. The rows ascend.
void check_one_unit(const LogDraft& draft) {
  const auto jumps = [](const LogRow& a, const LogRow& b) {
    return a.time >= kLeastUnixTime && b.time > 500 * a.time;
  };
  if (const auto last = std::ranges::adjacent_find(draft.rows, jumps);
      last != draft.rows.end() && !draft.has_dates)
    reject("{}: its times jump from {:.0f} to {:.0f}, as from seconds to milliseconds. Give all in one unit",
           draft.origin, last->time, last[1].time);
}

std::optional<double> seconds_in(std::string_view unit) {
  if (is_one_of(unit, {"s", "sec", "second", "seconds"})) return 1;
  if (is_one_of(unit, {"m", "min", "minute", "minutes"})) return 60;
  if (is_one_of(unit, {"h", "hour", "hours"})) return 3600;
  if (is_one_of(unit, {"d", "day", "days"})) return 86400;
  if (is_one_of(unit, {"w", "week", "weeks"})) return 7 * 86400;
  if (is_one_of(unit, {"mo", "month", "months"})) return 31 * 86400;
  if (is_one_of(unit, {"y", "year", "years"})) return 366 * 86400;
  return std::nullopt;
}

}  // namespace

ActionLog build_log(LogDraft draft, const NetworkData& network, const LearnOptions& options,
                    const Notify& notify) {
  const IdTable& users = network.users;
  Buffer<LogRow>& rows = draft.rows;
  if (rows.empty()) throw InputError(draft.origin + " has no rows of a user, an item and a time");
  if (constexpr Tick most = std::numeric_limits<Tick>::max() - 1; rows.size() > most)
    reject("{} has more than {} rows; use a sample of its items", draft.origin, most);
  LogSummary summary{.rows = rows.size() + draft.guest_rows};
  if (const bool merges = options.odd_ids == "merge"; merges || options.odd_ids.empty()) {
    if (merges || !options.unknown_ids)
      settle_spellings(draft, draft.users, &LogRow::user, "users", users, merges);
    settle_spellings(draft, draft.items, &LogRow::item, "items", {}, merges);
    settle_spellings(draft, draft.providers, &LogRow::provider, "providers", network.providers, merges);
  }
  number_users(draft, users, options.unknown_ids, notify);
  summary.unknown_user_rows = summary.rows - rows.size();
  summary.untimed_rows = drop_unknown_times(draft, notify);
  summary.items = shuffle_items(draft, options.seed);
  // Of rows at one time, one that names a provider says most.
  boost::sort::pdqsort(rows.begin(), rows.end(), [](const LogRow& a, const LogRow& b) {
    return a.time != b.time ? a.time < b.time : std::tie(a.user, a.provider) < std::tie(b.user, b.provider);
  });

  check_one_unit(draft);
  const double median_time = rows[rows.size() / 2].time;
  const double window = window_length(options.window, draft.has_dates, median_time);

  std::vector<LogRow> referred;
  for (const LogRow& row : rows) {
    if (row.provider != LogDraft::kNoProvider) referred.push_back(row);
  }
  const Buffer<LogRow> adoptions = without_repeats(std::move(rows), users.size(), summary.items);
  summary.adoptions = adoptions.size();
  summary.repeated_rows = summary.rows - summary.unknown_user_rows - summary.untimed_rows - summary.adoptions;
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

double window_length(const std::string& text, bool has_dates, double median_time) {
  if (text.empty()) return HUGE_VAL;
  const std::size_t end_of_number = text.find_last_of("0123456789") + 1;
  const std::string unit = lowercase(trimmed(text.substr(end_of_number)));
  const std::optional<double> number = parse_number(text.substr(0, end_of_number));
  const std::optional<double> scale = unit.empty() ? 1 : seconds_in(unit);
  if (!number || !scale || *number <= 0)
    reject(
        "{} must be a time such as 90m, 12h, 30d or 2w, or a positive number in the log's own unit, "
        "not '{}'",
        Option::window, text);
  const double length = *number * *scale;
  if (has_dates && unit.empty())
    reject("the log has dates, so {1} needs a unit, as in {0}d or {0}h", length, Option::window);
  if (has_dates || unit.empty()) return length;

  if (median_time < kLeastUnixTime)
    reject(
        "times such as {} may count seconds, steps, or days as in a spreadsheet. Give {} as a "
        "plain number in their unit: {} for seconds",
        median_time, Option::window, length);
  // From 1973 to 5138, a Unix time shows by its size whether it counts seconds, milliseconds or less.
  double ticks_per_second = 1;
  while (median_time / ticks_per_second >= 1000 * kLeastUnixTime) ticks_per_second *= 1000;
  return length * ticks_per_second;
}

}  // namespace amphib::learning
