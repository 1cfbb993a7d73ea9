#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "data_prep/checkins.hpp"
#include "network/id_table.hpp"
#include "options/reject.hpp"
#include "text/csv_writer.hpp"

namespace amphib::data_prep {
namespace {
using Visit = Visits::Visit;

// Turns one field of the visits from positions in `pool` into ranks by id, and returns the ids by rank.
std::vector<std::string_view> rank_ids(const IdPool& pool, Buffer<Visit>& visits,
                                       std::uint32_t Visit::*field) {
  std::vector<std::uint32_t> order(pool.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, id_less, [&](std::uint32_t position) { return pool[position]; });
  std::vector<std::uint32_t> ranks(pool.size());
  std::vector<std::string_view> ids(pool.size());
  for (std::uint32_t rank = 0; rank < order.size(); ++rank) {
    ranks[order[rank]] = rank;
    ids[rank] = pool[order[rank]];
  }
  for (Visit& visit : visits) visit.*field = ranks[visit.*field];
  return ids;
}

}  // namespace

NetworkSize write_links(Visits visits, const VisitFilter& filter, const std::string& path) {
  const auto places = rank_ids(visits.places, visits.all, &Visit::place);
  const auto users = rank_ids(visits.users, visits.all, &Visit::user);
  std::sort(visits.all.begin(), visits.all.end());

  CsvWriter table(path, {"provider", "user", "weight"});
  NetworkSize size;
  std::vector<bool> is_linked(users.size());
  std::vector<std::pair<std::uint32_t, std::uint64_t>> audience;  // users and their visits
  for (auto visit = visits.all.begin(); visit != visits.all.end();) {
    const std::uint32_t place = visit->place;
    for (audience.clear(); visit != visits.all.end() && visit->place == place; ++visit) {
      if (audience.empty() || audience.back().first != visit->user) audience.emplace_back(visit->user, 0);
      ++audience.back().second;
    }
    std::erase_if(audience, [&](const auto& member) { return member.second < filter.least_visits; });
    if (audience.empty() || audience.size() < filter.least_users) continue;
    for (const auto& [user, count] : audience) {
      table.add({places[place], users[user], fmt::to_string(count)});
      is_linked[user] = true;
    }
    ++size.providers;
    size.links += audience.size();
  }
  if (size.links == 0) reject("no link is left; lower {} or {}", Option::min_visits, Option::min_users);
  table.commit();
  size.users = std::count(is_linked.begin(), is_linked.end(), true);
  return size;
}

}  // namespace amphib::data_prep
