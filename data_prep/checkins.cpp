#include "data_prep/checkins.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <optional>
#include <unordered_map>
#include <utility>
#include <vector>

#include "network/id_table.hpp"
#include "options/reject.hpp"
#include "support/random.hpp"
#include "text/csv_writer.hpp"
#include "text/roles.hpp"
#include "text/words.hpp"

namespace amphib::data_prep {
namespace {

// SNAP's check-in files have no header, and the columns user, time, latitude, longitude and venue.
constexpr std::size_t kSnapWidth = 5;
constexpr std::string_view kSnapUnknownVenue = "00000000000000000000000000000000";
constexpr std::size_t kLocationsToTrySwapped = 1000;

constexpr Role kVisitor{"user", "user uid | member customer visitor"};
constexpr Role kVenue{"venue", "venue provider | location loc place poi spot business shop store"};
constexpr Role kLatitude{"latitude", "latitude lat | y", "", Role::numbers};
constexpr Role kLongitude{"longitude", "longitude lon lng long | x", "", Role::numbers};

bool has_snap_layout(const TableReader& table) {
  return table.header().empty() && table.layout().width == kSnapWidth &&
         content_of(table, 2) != Content::text && content_of(table, 3) != Content::text;
}

/// `in_snap` are the roles' columns in SNAP's layout.
Binding find_columns(const TableReader& table, Declaration roles, std::string_view in_snap) {
  if (table.layout().sample.empty()) reject("{} has no rows", table.name());
  if (roles.chosen.empty() && has_snap_layout(table)) roles.chosen = split_list(in_snap, ',');
  if (roles.chosen.empty() && roles.roles.size() == 2 && table.header().empty() &&
      table.layout().width == 3 && content_of(table, 2) == Content::numbers)
    ask(table, roles,
        fmt::format("it has too many columns for venues; give {} for coordinates", Option::regions));
  return bind_columns(table, roles);
}

/// No coordinate has thousands, so 40.758 is in no doubt.
double coordinate(TableReader& table, std::size_t column) {
  const std::optional<double> number = parse_number(table[column]);
  return number && std::isfinite(*number) ? *number : table.number(column);
}

struct HashLocation {
  std::size_t operator()(const Location& location) const {
    return draw(mix(std::bit_cast<std::uint64_t>(location.longitude + 0.0)),  // -0.0 + 0.0 is 0.0
                std::bit_cast<std::uint64_t>(location.latitude + 0.0));
  }
};

// Visits whose places are positions in `locations`. Many share one, which then is looked up only once.
struct LocatedVisits {
  Visits visits;
  std::vector<Location> locations;
  std::uint64_t unknown = 0;
  std::uint64_t impossible = 0;
};

LocatedVisits read_locations(TableReader& table, const Binding& columns) {
  LocatedVisits read;
  std::unordered_map<Location, std::uint32_t, HashLocation> positions;
  while (table.next()) {
    const bool given = !is_missing(table[columns[1]]) && !is_missing(table[columns[2]]);
    const Location location =
        given ? Location{coordinate(table, columns[2]), coordinate(table, columns[1])} : Location{};
    if (location == Location{}) {
      ++read.unknown;
      continue;
    }
    if (!location.is_on_earth()) ++read.impossible;
    const auto [entry, is_new] = positions.try_emplace(location, read.locations.size());
    if (is_new) read.locations.push_back(location);
    read.visits.all.push_back({entry->second, read.visits.users.position_of(table.id(columns[0]))});
  }
  return read;
}

bool fit_better_swapped(const std::vector<Location>& locations, const std::vector<Region>& regions) {
  std::vector<Location> sample;  // in turn as read, and swapped
  for (std::size_t at = 0; at < locations.size(); at += locations.size() / kLocationsToTrySwapped + 1)
    sample.insert(sample.end(), {locations[at], {locations[at].latitude, locations[at].longitude}});
  std::size_t hits[2] = {};
  for (std::size_t at = 0; const auto& found : regions_at(sample, regions, 1))
    hits[at++ % 2] += !found.empty();
  return hits[1] > 2 * hits[0];
}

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

Visits read_visits_to_venues(const std::string& path, const std::string& columns, const TextOptions& text) {
  const Declaration roles{{kVisitor, kVenue}, Option::columns, split_list(columns, ',')};
  TableReader table(path, roles.hints(), text);
  const Binding at = find_columns(table, roles, "1,5");
  Visits visits;
  std::uint64_t unknown = 0;
  while (table.next()) {
    if (is_missing(table[at[1]]) || table[at[1]] == kSnapUnknownVenue) {
      ++unknown;
    } else {
      visits.all.push_back(
          {visits.places.position_of(table.id(at[1])), visits.users.position_of(table.id(at[0]))});
    }
  }
  if (visits.all.empty()) reject("{}: no row has a venue in column {}", path, at[1] + 1);
  if (unknown > 0) table.lines().notice("skipped {} row(s) with no venue", unknown);
  return visits;
}

Visits read_visits_to_regions(const std::string& path, const std::string& columns,
                              const std::vector<Region>& regions, int threads, const TextOptions& text) {
  const Declaration roles{{kVisitor, kLatitude, kLongitude}, Option::columns, split_list(columns, ',')};
  TableReader table(path, roles.hints(), text);
  const Binding at = find_columns(table, roles, "1,3,4");
  LocatedVisits read = read_locations(table, at);

  const auto found = regions_at(read.locations, regions, threads);
  Visits visits{{}, std::move(read.visits.users)};
  for (const Region& region : regions) visits.places.position_of(region.name);
  std::uint64_t outside = 0;
  for (const Visits::Visit& visit : read.visits.all) {
    if (found[visit.place].empty()) ++outside;
    for (const std::uint32_t region : found[visit.place]) visits.all.push_back({region, visit.user});
  }

  const std::string hint = fit_better_swapped(read.locations, regions)
                               ? fmt::format(". Latitude and longitude look swapped; try {} {},{},{}",
                                             Option::columns, at[0] + 1, at[2] + 1, at[1] + 1)
                               : "";
  if (visits.all.empty()) reject("{}: no row lies in any of the regions{}", path, hint);
  if (!hint.empty() && columns.empty()) reject("{}: {} rows lie outside every region{}", path, outside, hint);
  if (read.unknown > 0) table.lines().notice("skipped {} row(s) with no location, or with 0,0", read.unknown);
  if (read.impossible > 0)
    table.lines().notice("skipped {} row(s) with coordinates out of range", read.impossible);
  if (outside > read.impossible || !hint.empty()) {
    table.lines().notice("skipped {} row(s) outside every region{}", outside - read.impossible, hint);
  }
  return visits;
}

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
