#include "data_prep/checkins.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <optional>
#include <sstream>
#include <unordered_map>

#include "amphib/error.hpp"
#include "data_prep/region_index.hpp"
#include "options/option.hpp"
#include "support/parallel.hpp"
#include "support/random.hpp"
#include "text/table.hpp"
#include "text/words.hpp"

namespace amphib::data_prep {
namespace {

using Columns = std::vector<std::size_t>;

// SNAP's check-in files have no header, and the columns user, time, latitude, longitude and venue.
constexpr std::size_t kSnapWidth = 5;
constexpr std::string_view kSnapUnknownVenue = "00000000000000000000000000000000";
constexpr std::size_t kLocationsToTrySwapped = 1000;

std::vector<std::string> split(const std::string& list) {
  std::vector<std::string> words;
  std::istringstream stream(list);
  for (std::string word; std::getline(stream, word, ',');) words.emplace_back(trimmed(word));
  return words;
}

bool is_missing(std::string_view field) {
  if (field.empty()) return true;
  const std::string word = field.size() <= 4 ? lowercase(field) : "";
  return word == "nan" || word == "null" || word == "n/a" || word == "\\n" || field == "NA";
}

bool has_snap_layout(const TableReader& table) {
  const auto fits = [](const TextRow& row) {
    return row.size() == kSnapWidth && parse_number(row[2]) && parse_number(row[3]);
  };
  const std::vector<TextRow>& sample = table.layout().sample;
  return table.header().empty() &&
         2 * static_cast<std::size_t>(std::count_if(sample.begin(), sample.end(), fits)) > sample.size();
}

// In order: the user's choice, the header's names, SNAP's layout, or a table with nothing else in it.
Columns find_columns(const TableReader& table, const std::string& choice, std::string_view meaning,
                     const std::vector<std::optional<std::size_t>>& by_name, const Columns& in_snap) {
  if (table.layout().sample.empty()) throw InputError(fmt::format("{} has no rows", table.name()));
  Columns columns;
  for (const std::string& word : split(choice)) {
    const std::size_t column = table.chosen_column(word, Option::columns);
    if (std::count(columns.begin(), columns.end(), column) > 0)
      throw InputError(fmt::format("{} names one column twice", Option::columns));
    columns.push_back(column);
  }
  if (!choice.empty()) {
    if (columns.size() == by_name.size()) return columns;
    throw InputError(fmt::format("{} takes {} columns here: {}", Option::columns, by_name.size(), meaning));
  }

  for (const auto& column : by_name) {
    if (column) columns.push_back(*column);
  }
  if (columns.size() == by_name.size()) return columns;
  if (has_snap_layout(table)) return in_snap;

  // The columns that the header does not name are the others, in their order.
  Columns others = table.data_columns(by_name.size());
  const auto has_more = [&, width = others.back() + 1](const TextRow& row) { return row.size() > width; };
  const auto has_all = [&, width = others.back() + 1](const TextRow& row) { return row.size() == width; };
  const std::vector<TextRow>& sample = table.layout().sample;
  if (std::any_of(sample.begin(), sample.end(), has_more) ||
      std::none_of(sample.begin(), sample.end(), has_all)) {
    throw InputError(fmt::format(
        "{}: cannot tell which columns hold {}; name them with {}{}", table.name(), meaning, Option::columns,
        by_name.size() == 2 ? fmt::format(", or give {} for coordinates", Option::regions) : ""));
  }
  for (const std::size_t named : columns) std::erase(others, named);
  columns.clear();
  auto other = others.begin();
  for (const auto& column : by_name) columns.push_back(column ? *column : *other++);
  return columns;
}

TableReader open_table(const std::string& path, const std::string& columns, const Notify& notify) {
  return TableReader(path, {.headings = split(columns)}, notify);
}

std::optional<std::size_t> user_column(const TableReader& table) {
  return table.find_column({"user", "uid", "member", "customer", "visitor"});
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

LocatedVisits read_locations(TableReader& table, const Columns& columns) {
  LocatedVisits read;
  std::unordered_map<Location, std::uint32_t, HashLocation> positions;
  while (table.next()) {
    const bool given = !is_missing(table[columns[1]]) && !is_missing(table[columns[2]]);
    const Location location =
        given ? Location{table.number(columns[2]), table.number(columns[1])} : Location{};
    if (location == Location{}) {
      ++read.unknown;
      continue;
    }
    if (!location.is_on_earth()) ++read.impossible;
    const auto [entry, is_new] = positions.try_emplace(location, read.locations.size());
    if (is_new) read.locations.push_back(location);
    read.visits.all.push_back({entry->second, position_in(read.visits.users, table.id(columns[0]))});
  }
  return read;
}

bool fit_better_swapped(const std::vector<Location>& locations, const RegionIndex& index) {
  std::size_t as_read = 0;
  std::size_t swapped = 0;
  for (std::size_t at = 0; at < locations.size(); at += locations.size() / kLocationsToTrySwapped + 1) {
    if (!index.regions_at(locations[at]).empty()) ++as_read;
    if (!index.regions_at({locations[at].latitude, locations[at].longitude}).empty()) ++swapped;
  }
  return swapped > 2 * as_read;
}

}  // namespace

Visits read_visits_to_venues(const std::string& path, const std::string& columns, const Notify& notify) {
  TableReader table = open_table(path, columns, notify);
  const auto venue_column =
      table.find_column({"venue", "location", "loc", "place", "poi", "spot", "business", "provider"});
  const Columns at = find_columns(table, columns, "user,venue", {user_column(table), venue_column}, {0, 4});
  Visits visits;
  std::uint64_t unknown = 0;
  while (table.next()) {
    if (is_missing(table[at[1]]) || table[at[1]] == kSnapUnknownVenue) {
      ++unknown;
    } else {
      visits.all.push_back(
          {position_in(visits.places, table.id(at[1])), position_in(visits.users, table.id(at[0]))});
    }
  }
  if (visits.all.empty())
    throw InputError(fmt::format("{}: no row has a venue in column {}", path, at[1] + 1));
  if (unknown > 0) notify(fmt::format("{}: skipped {} row(s) with no venue", path, unknown));
  return visits;
}

Visits read_visits_to_regions(const std::string& path, const std::string& columns,
                              const std::vector<Region>& regions, int threads, const Notify& notify) {
  TableReader table = open_table(path, columns, notify);
  const Columns at = find_columns(table, columns, "user,latitude,longitude",
                                  {user_column(table), table.find_column({"latitude", "lat", "y"}),
                                   table.find_column({"longitude", "lon", "lng", "long", "x"})},
                                  {0, 2, 3});
  LocatedVisits read = read_locations(table, at);

  const RegionIndex index(regions);
  std::vector<std::vector<std::uint32_t>> regions_at(read.locations.size());
  parallel_ranges(threads, regions_at.size(), 256, [&](Range some, int) {
    for (std::size_t i = some.begin; i < some.end; ++i) {
      if (read.locations[i].is_on_earth()) regions_at[i] = index.regions_at(read.locations[i]);
    }
  });

  Visits visits{{}, std::move(read.visits.users)};
  for (const Region& region : regions) position_in(visits.places, region.name);
  std::uint64_t outside = 0;
  for (const Visits::Visit& visit : read.visits.all) {
    if (regions_at[visit.place].empty()) ++outside;
    for (const std::uint32_t region : regions_at[visit.place]) visits.all.push_back({region, visit.user});
  }

  const std::string hint = fit_better_swapped(read.locations, index)
                               ? fmt::format(". Latitude and longitude look swapped; try {} {},{},{}",
                                             Option::columns, at[0] + 1, at[2] + 1, at[1] + 1)
                               : "";
  if (visits.all.empty())
    throw InputError(fmt::format("{}: no row lies in any of the regions{}", path, hint));
  if (read.unknown > 0)
    notify(fmt::format("{}: skipped {} row(s) with no location, or with 0,0", path, read.unknown));
  if (read.impossible > 0)
    notify(fmt::format("{}: skipped {} row(s) with coordinates out of range", path, read.impossible));
  if (outside > read.impossible || !hint.empty()) {
    notify(
        fmt::format("{}: skipped {} row(s) outside every region{}", path, outside - read.impossible, hint));
  }
  return visits;
}

}  // namespace amphib::data_prep
