// Every user has a weight from a power law. Their in-degree is fixed in proportion to it, and the sources of
// their arcs are drawn in proportion to it, so a user with many followers also follows many. With all degrees
// known beforehand, each row has its place in the file and its own random sequence, and threads need no
// order.
#include "data_prep/generator.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <vector>

#include "amphib/error.hpp"
#include "builder/weighting.hpp"
#include "data_prep/distinct_draws.hpp"
#include "data_prep/low_rank_links.hpp"
#include "data_prep/power_law.hpp"
#include "options/option.hpp"
#include "store/network_file/writer.hpp"
#include "support/parallel.hpp"

namespace amphib::data_prep {
namespace {

enum class Stream : std::uint64_t { user_order, provider_order, arcs, links };

constexpr std::uint64_t kMostIds = std::numeric_limits<std::uint32_t>::max();
constexpr double kLeastExponent = 2.01;
constexpr double kGreatestExponent = 10;
// Hubs join more providers than others do, but not in proportion to their degree.
constexpr double kMembershipExponent = 3;
constexpr double kHubScale = 8;
constexpr std::size_t kEntriesPerTask = std::size_t{1} << 20;

std::uint64_t key_of(const GeneratorOptions& options, Stream stream) {
  return draw(mix(options.seed), static_cast<std::uint64_t>(stream));
}

// The law for `rows` rows that hold `entries` users in all. The longest row grows as the root of the entries,
// as in real networks, and leaves most users out.
PowerLaw law_of_rows(const GeneratorOptions& options, std::uint64_t rows, std::uint64_t entries,
                     Stream order) {
  const double total = std::max(1.0, static_cast<double>(entries));
  const double longest = std::min(kHubScale * std::max(std::sqrt(total), total / static_cast<double>(rows)),
                                  static_cast<double>(options.size.users) / 4);
  return {rows, options.exponent, longest / total, key_of(options, order)};
}

// No row is empty, if there are entries enough.
Buffer<std::uint64_t> offsets_by(const PowerLaw& law, std::uint64_t rows, std::uint64_t entries,
                                 std::uint64_t longest) {
  Buffer<std::uint64_t> offsets(rows + 1);
  offsets[0] = 0;
  law.apportion(entries, entries >= rows ? 1 : 0, longest, std::span(offsets).subspan(1));
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  return offsets;
}

// Calls visit(rows, thread) in parallel, on runs of rows that hold about equally many entries.
template <class Visit>
void for_runs_of_rows(std::span<const std::uint64_t> offsets, int threads, const Visit& visit) {
  const auto first_row_from = [&](std::uint64_t entry) -> std::size_t {
    return std::lower_bound(offsets.begin(), offsets.end(), entry) - offsets.begin();
  };
  parallel_ranges(threads, offsets.back(), kEntriesPerTask, [&](Range entries, int thread) {
    visit(Range{first_row_from(entries.begin), first_row_from(entries.end)}, thread);
  });
}

IdTable numbered_from_zero(std::uint64_t count) {
  Buffer<std::uint64_t> numbers(count);
  std::iota(numbers.begin(), numbers.end(), std::uint64_t{0});
  return {std::move(numbers)};
}

using Audiences = LinkTable<ProviderId, UserId>;

void draw_audience(const GeneratorOptions& options, const PowerLaw& members, RandomSequence& random,
                   std::span<UserId> audience) {
  draw_distinct(audience, options.size.users, std::nullopt, random,
                [&](std::uint64_t bits) { return members.sample(bits); });
}

Audiences draw_one_audience(const GeneratorOptions& options, const PowerLaw& members, std::uint64_t rank) {
  RandomSequence random(key_of(options, Stream::links));
  std::vector<UserId> audience(options.size.links / options.size.providers);
  draw_audience(options, members, random, audience);
  const LowRankLinks probabilities(rank, audience.size(), random.bits());
  Buffer<std::uint64_t> offsets(1, 0);
  Buffer<Link<UserId>> links;
  links.reserve(options.size.links);
  for (std::uint64_t provider = 0; provider < options.size.providers; ++provider) {
    const std::vector<float> row = probabilities.of(provider);
    for (std::size_t member = 0; member < row.size(); ++member)
      links.push_back({audience[member], row[member]});
    offsets.push_back(links.size());
  }
  return {std::move(offsets), std::move(links)};
}

Audiences draw_audiences(const GeneratorOptions& options, ProbabilityRule rule, const PowerLaw& members,
                         int threads) {
  const NetworkSize& size = options.size;
  const PowerLaw audience_sizes = law_of_rows(options, size.providers, size.links, Stream::provider_order);
  Buffer<std::uint64_t> offsets = offsets_by(audience_sizes, size.providers, size.links, size.users);
  Buffer<Link<UserId>> links(size.links);
  for_runs_of_rows(offsets, threads, [&](Range providers, int) {
    std::vector<UserId> audience;
    for (std::size_t provider = providers.begin; provider < providers.end; ++provider) {
      RandomSequence random(draw(key_of(options, Stream::links), provider));
      audience.resize(offsets[provider + 1] - offsets[provider]);
      draw_audience(options, members, random, audience);
      std::uint64_t link = offsets[provider];
      for (const UserId user : audience) links[link++] = {user, rule.drawn(random.bits())};
    }
  });
  return {std::move(offsets), std::move(links)};
}

ProviderLayer draw_layer(const GeneratorOptions& options, ProbabilityRule rule, int threads) {
  const PowerLaw members(options.size.users, kMembershipExponent, 1, key_of(options, Stream::user_order));
  ProviderLayer layer{options.rank ? draw_one_audience(options, members, *options.rank)
                                   : draw_audiences(options, rule, members, threads)};
  layer.subscriptions = transpose(layer.audiences, options.size.users);
  return layer;
}

void write_arcs(const GeneratorOptions& options, ProbabilityRule rule, const PowerLaw& users,
                std::span<const std::uint64_t> offsets, const network_file::Writer& file, int threads,
                const std::function<void(const Progress&)>& on_progress) {
  std::vector<std::vector<UserId>> buffers(threads);
  for_runs_of_rows(offsets, threads, [&](Range targets, int thread) {
    const std::uint64_t first = offsets[targets.begin];
    if (thread == 0) {
      on_progress({"drawing arcs", static_cast<double>(first) / static_cast<double>(offsets.back())});
    }
    std::vector<UserId>& sources = buffers[thread];
    sources.resize(offsets[targets.end] - first);
    std::vector<float> probabilities;
    for (std::size_t target = targets.begin; target < targets.end; ++target) {
      RandomSequence random(draw(key_of(options, Stream::arcs), target));
      draw_distinct(
          std::span(sources).subspan(offsets[target] - first, offsets[target + 1] - offsets[target]),
          options.size.users, id_at<UserId>(target), random,
          [&](std::uint64_t bits) { return users.sample(bits); });
      while (rule.is_random() && probabilities.size() < offsets[target + 1] - first)
        probabilities.push_back(rule.drawn(random.bits()));
    }
    file.write_arcs(first, sources, probabilities);
  });
}

ProbabilityRule without_values(ProbabilityRule rule, Option option, const std::string& text) {
  if (!rule.reads_values()) return rule;
  throw InputError(fmt::format("{} needs values, and a generated network has none; give uniform or a number",
                               Setting{option, text}));
}

}  // namespace

void validate(const GeneratorOptions& options) {
  const auto [users, arcs, providers, links] = options.size;
  if (users < 1 || users > kMostIds)
    throw InputError(fmt::format("{} must be from 1 to {}", Option::users, kMostIds));
  if (providers > kMostIds)
    throw InputError(fmt::format("{} must be at most {}", Option::providers, kMostIds));
  if (arcs > users * (users - 1)) {
    throw InputError(fmt::format("{} must be at most {}, which joins all {} users", Option::arcs,
                                 users * (users - 1), users));
  }
  if ((providers == 0) != (links == 0)) {
    throw InputError(fmt::format("{} and {} go together: give both, or neither for no provider layer",
                                 Option::providers, Option::links));
  }
  if (links < providers || links > providers * users) {
    throw InputError(fmt::format("{} must be from {} to {}: each provider reaches from one user to all {}",
                                 Option::links, providers, providers * users, users));
  }
  if (options.rank) LowRankLinks::validate(*options.rank, providers, links, Option::links);
  if (!(options.exponent >= kLeastExponent && options.exponent <= kGreatestExponent)) {
    throw InputError(
        fmt::format("{} must be from {} to {}", Option::exponent, kLeastExponent, kGreatestExponent));
  }
}

void generate(const GeneratorOptions& options, const NetworkRules& rules, const std::string& path,
              int threads, const std::function<void(const Progress&)>& on_progress) {
  validate(options);
  if (options.rank && !rules.link_probability.empty())
    throw InputError(fmt::format("give {} or {}, not both", Option::rank, Option::link_probability));
  const auto arc_rule =
      without_values(ProbabilityRule::for_arcs(rules.arc_probability.empty() ? "wc" : rules.arc_probability),
                     Option::arc_probability, rules.arc_probability);
  const auto link_rule = without_values(
      ProbabilityRule::for_links(rules.link_probability.empty() ? "uniform" : rules.link_probability),
      Option::link_probability, rules.link_probability);
  network_file::check_writable(path);
  const NetworkSize& size = options.size;

  NetworkData network;
  network.graph = ArcWeighting(arc_rule, network.users, 0, 1).empty_graph();
  if (size.providers > 0) {
    on_progress({"drawing links"});
    network.layer = draw_layer(options, link_rule, threads);
    network.providers = numbered_from_zero(size.providers);
  }
  const PowerLaw users = law_of_rows(options, size.users, size.arcs, Stream::user_order);
  network.graph.offsets = offsets_by(users, size.users, size.arcs, size.users - 1);
  network.users = numbered_from_zero(size.users);

  network_file::Writer file(path, network, threads);
  write_arcs(options, arc_rule, users, network.graph.offsets, file, threads, on_progress);
  file.commit();
}

}  // namespace amphib::data_prep
