#include "data_prep/random_layer.hpp"

#include <limits>
#include <utility>

#include "data_prep/distinct_draws.hpp"
#include "data_prep/low_rank_links.hpp"
#include "options/reject.hpp"
#include "text/csv_writer.hpp"

namespace amphib::data_prep {
namespace {

Buffer<std::uint64_t> draw_evenly(std::uint64_t count, std::uint64_t bound, RandomSequence& random) {
  Buffer<std::uint64_t> chosen(count);
  draw_distinct(std::span(chosen), bound, std::nullopt, random,
                [&](std::uint64_t bits) { return to_below(bits, bound); });
  return chosen;
}

// Both return how many providers got a link.
std::uint64_t add_pairs(const IdTable& users, const RandomLayerOptions& options, CsvWriter& table) {
  RandomSequence random(mix(options.seed));
  std::uint64_t linked_providers = 0;
  std::uint64_t last_provider = 0;
  for (const std::uint64_t pair : draw_evenly(options.links, options.providers * users.size(), random)) {
    const std::uint64_t provider = pair / users.size() + 1;
    if (provider != std::exchange(last_provider, provider)) ++linked_providers;
    table.add(
        {fmt::to_string(provider), users.id(pair % users.size()), fmt::to_string(draw_probability(random))});
  }
  return linked_providers;
}

std::uint64_t add_one_audience(const IdTable& users, const RandomLayerOptions& options, std::uint64_t rank,
                               CsvWriter& table) {
  RandomSequence random(mix(options.seed));
  const Buffer<std::uint64_t> audience = draw_evenly(options.links / options.providers, users.size(), random);
  const LowRankLinks probabilities(rank, audience.size(), random.bits());
  for (std::uint64_t provider = 1; provider <= options.providers; ++provider) {
    const std::vector<float> row = probabilities.of(provider);
    for (std::size_t member = 0; member < row.size(); ++member)
      table.add({fmt::to_string(provider), users.id(audience[member]), fmt::to_string(row[member])});
  }
  return options.providers;
}

}  // namespace

void validate(const RandomLayerOptions& options) {
  constexpr std::uint64_t kMostProviders = std::numeric_limits<std::uint32_t>::max();
  if (options.providers < 1 || options.providers > kMostProviders)
    reject("{} must be from 1 to {}", Option::providers, kMostProviders);
  if (options.links < 1) reject("{} must be at least 1", Option::link_count);
  if (options.rank)
    LowRankLinks::validate(*options.rank, options.providers, options.links, Option::link_count);
}

std::uint64_t write_random_layer(const IdTable& users, const RandomLayerOptions& options,
                                 const std::string& path) {
  const std::uint64_t pairs = options.providers * users.size();
  if (options.links > pairs)
    reject("{} must be at most {}, which links all {} providers to all {} users", Option::link_count, pairs,
           options.providers, users.size());
  CsvWriter table(path, {"provider", "user", "probability"});
  const std::uint64_t linked_providers = options.rank ? add_one_audience(users, options, *options.rank, table)
                                                      : add_pairs(users, options, table);
  table.commit();
  return linked_providers;
}

}  // namespace amphib::data_prep
