// Every user has a weight from a power law. Their in-degree is fixed in proportion to it, and the sources of
// their arcs are drawn in proportion to it, so a user with many followers also follows many. With all degrees
// known beforehand, each row has its place in the file and its own random sequence, so ranks and threads need
// no order.
#include "data_prep/generator.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>
#include <vector>

#include "builder/weighting.hpp"
#include "data_prep/distributions.hpp"
#include "options/reject.hpp"
#include "store/network_file/writer.hpp"
#include "text/csv_writer.hpp"

namespace amphib::data_prep {
namespace {

enum class Stream : std::uint64_t { user_order, provider_order, arcs, links };

constexpr std::uint64_t kMostIds = std::numeric_limits<std::uint32_t>::max();
constexpr double kLeastExponent = 2.01;
constexpr double kGreatestExponent = 10;
// Hubs join more providers than others do, but not in proportion to their degree.
constexpr double kMembershipExponent = 3;
constexpr double kHubScale = 8;
constexpr std::size_t kEntriesPerTask = 1 << 16;
constexpr std::size_t kTasksPerSlice = 32;  // for each thread

void validate(const GeneratorOptions& options) {
  const auto [users, arcs, providers, links] = options.size;
  if (users < 1 || users > kMostIds) reject("{} must be from 1 to {}", Option::users, kMostIds);
  if (providers > kMostIds) reject("{} must be at most {}", Option::providers, kMostIds);
  if (arcs > users * (users - 1))
    reject("{} must be at most {}, which joins all {} users", Option::arcs, users * (users - 1), users);
  if ((providers == 0) != (links == 0))
    reject("{} and {} go together: give both, or neither for no provider layer", Option::providers,
           Option::links);
  if (links < providers || links > providers * users)
    reject("{} must be from {} to {}: each provider reaches from one user to all {}", Option::links,
           providers, providers * users, users);
  if (options.rank) LowRankLinks::validate(*options.rank, providers, links, Option::links);
  if (!(options.exponent >= kLeastExponent && options.exponent <= kGreatestExponent))
    reject("{} must be from {} to {}", Option::exponent, kLeastExponent, kGreatestExponent);
}

ProbabilityRule rule_without_values(ProbabilityRule (*parse)(const std::string&), Option option,
                                    const std::string& text, const std::string& by_default) {
  const ProbabilityRule rule = parse(text.empty() ? by_default : text);
  if (!rule.reads_values()) return rule;
  reject("{} needs values, and a generated network has none; give uniform or a number",
         Setting{option, text});
}

IdTable numbered(Range ids) {
  Buffer<std::uint64_t> numbers(ids.size());
  std::iota(numbers.begin(), numbers.end(), ids.begin);
  return {std::move(numbers)};
}

/// Calls visit(row, range of its entries) in parallel, on each row that has some.
template <class Visit>
void for_each_row(std::span<const std::uint64_t> offsets, int threads, const Visit& visit) {
  parallel_ranges(threads, offsets.back(), kEntriesPerTask, [&](Range entries, int) {
    std::size_t row = std::ranges::lower_bound(offsets, entries.begin) - offsets.begin();
    for (; offsets[row] < entries.end; ++row) visit(row, Range{offsets[row], offsets[row + 1]});
  });
}

class Generator {
 public:
  Generator(const Communicator& ranks, const GeneratorOptions& options, const NetworkRules& rules)
      : ranks_(ranks),
        options_(options),
        size_(options.size),
        arc_rule_(rule_without_values(ProbabilityRule::for_arcs, Option::arc_probability,
                                      rules.arc_probability, "wc")),
        link_rule_(rule_without_values(ProbabilityRule::for_links, Option::link_probability,
                                       rules.link_probability, "uniform")),
        users_(share_of(size_.users, ranks.rank(), ranks.size())),
        providers_(share_of(size_.providers, ranks.rank(), ranks.size())),
        degrees_(law_of_rows(size_.users, size_.arcs, Stream::user_order)) {}

  void write(network_file::Writer& file) const {
    SlicedTable<Link<UserId>> audiences(Scratch::unlimited());
    SlicedTable<Link<ProviderId>> subscriptions(Scratch::unlimited());
    NetworkData start{.graph = Weighting{arc_rule_}.empty_graph()};
    Buffer<std::uint64_t> offsets;
    ranks_.agree([&] {
      start.users = numbered(users_);
      start.providers = numbered(providers_);
      offsets = degrees_.offsets(users_, size_.arcs, size_.users - 1, ranks_.threads());
      if (size_.providers > 0) audiences.add(options_.rank ? draw_one_audience() : draw_audiences());
    });
    if (size_.providers > 0) subscriptions = transposed<ProviderId>(ranks_, audiences, size_.users);
    file.begin({start, {users_.size(), offsets.back()}, audiences.size(), subscriptions.size()});
    ranks_.agree([&] {
      append_links(audiences, subscriptions, file);
      const std::uint64_t slice_arcs = kEntriesPerTask * kTasksPerSlice * ranks_.threads();
      for (auto first = offsets.begin(); first + 1 != offsets.end();) {
        const auto last = std::lower_bound(first, offsets.end() - 1, *first + slice_arcs);
        file.append({.graph = draw_arcs(users_.begin + (first - offsets.begin()), {first, last + 1})});
        first = last;
      }
    });
  }

 private:
  std::uint64_t key_of(Stream stream) const {
    return draw(mix(options_.seed), static_cast<std::uint64_t>(stream));
  }

  // The law for `rows` rows that hold `entries` users in all. The longest row grows as the root of the
  // entries, as in real networks, and leaves most users out.
  PowerLaw law_of_rows(std::uint64_t rows, std::uint64_t entries, Stream order) const {
    const double total = std::max(1.0, static_cast<double>(entries));
    const double longest = std::min(kHubScale * std::max(std::sqrt(total), total / static_cast<double>(rows)),
                                    static_cast<double>(size_.users) / 4);
    return {rows, options_.exponent, longest / total, key_of(order)};
  }

  Graph draw_arcs(std::size_t first_target, Buffer<std::uint64_t> offsets) const {
    for (const std::uint64_t before = offsets[0]; std::uint64_t & offset : offsets) offset -= before;
    Buffer<UserId> sources(offsets.back());
    Buffer<float> probabilities(arc_rule_.is_random() ? sources.size() : 0);
    for_each_row(offsets, ranks_.threads(), [&](std::size_t row, Range arcs) {
      RandomSequence random(draw(key_of(Stream::arcs), first_target + row));
      draw_distinct(std::span(sources).subspan(arcs.begin, arcs.size()), size_.users,
                    id_at<UserId>(first_target + row), random,
                    [&](std::uint64_t bits) { return degrees_.sample(bits); });
      for (std::size_t arc = arcs.begin; arc < arcs.end && arc_rule_.is_random(); ++arc)
        probabilities[arc] = arc_rule_.drawn(random.bits());
    });
    return {.offsets = std::move(offsets),
            .sources = std::move(sources),
            .probabilities = std::move(probabilities)};
  }

  std::vector<UserId> draw_audience(std::size_t size, RandomSequence& random) const {
    std::vector<UserId> audience(size);
    draw_distinct(std::span(audience), size_.users, std::nullopt, random,
                  [&](std::uint64_t bits) { return members_.sample(bits); });
    return audience;
  }

  Adjacency<Link<UserId>> draw_audiences() const {
    const PowerLaw sizes = law_of_rows(size_.providers, size_.links, Stream::provider_order);
    Buffer<std::uint64_t> offsets = sizes.offsets(providers_, size_.links, size_.users, ranks_.threads());
    Buffer<Link<UserId>> links(offsets.back());
    for_each_row(offsets, ranks_.threads(), [&](std::size_t row, Range range) {
      RandomSequence random(draw(key_of(Stream::links), providers_.begin + row));
      for (const UserId user : draw_audience(range.size(), random))
        links[range.begin++] = {user, link_rule_.drawn(random.bits())};
    });
    return {std::move(offsets), std::move(links), providers_.begin};
  }

  Adjacency<Link<UserId>> draw_one_audience() const {
    RandomSequence random(key_of(Stream::links));
    const std::vector<UserId> audience = draw_audience(size_.links / size_.providers, random);
    const LowRankLinks probabilities(*options_.rank, audience.size(), random.bits());
    Buffer<std::uint64_t> offsets(providers_.size() + 1);
    for (std::size_t row = 0; row < offsets.size(); ++row) offsets[row] = row * audience.size();
    Buffer<Link<UserId>> links(offsets.back());
    for_each_row(offsets, ranks_.threads(), [&](std::size_t row, Range range) {
      const std::vector<float> values = probabilities.of(providers_.begin + row);
      for (std::size_t i = 0; i < audience.size(); ++i) links[range.begin + i] = {audience[i], values[i]};
    });
    return {std::move(offsets), std::move(links), providers_.begin};
  }

  const Communicator& ranks_;
  const GeneratorOptions& options_;
  NetworkSize size_;
  ProbabilityRule arc_rule_;
  ProbabilityRule link_rule_;
  Range users_;  // of this rank
  Range providers_;
  PowerLaw degrees_;
  PowerLaw members_{size_.users, kMembershipExponent, 1, key_of(Stream::user_order)};
};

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

void generate(const Communicator& ranks, const GeneratorOptions& options, const NetworkRules& rules,
              const std::string& path, const std::function<void(const Progress&)>& on_progress) {
  validate(options);
  if (options.rank && !rules.link_probability.empty())
    reject("give {} or {}, not both", Option::rank, Option::link_probability);
  network_file::on_ranks_that_can_write(ranks, path, [&](const Communicator& writers) {
    network_file::Writer file(writers, path, on_progress);
    Generator(writers, options, rules).write(file);
    file.commit();
  });
}

void validate(const RandomLayerOptions& options) {
  if (options.providers < 1 || options.providers > kMostIds)
    reject("{} must be from 1 to {}", Option::providers, kMostIds);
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
