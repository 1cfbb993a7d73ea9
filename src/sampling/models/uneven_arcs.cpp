#include "sampling/models/uneven_arcs.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <numeric>

#include "cluster/host_array.hpp"
#include "network/layouts.hpp"
#include "support/vector_code.hpp"

namespace amphib {
namespace {

constexpr std::size_t kBlock = UnevenArcs::kBlock;
constexpr float kUnitsPerRow = 0x1p30F;
constexpr double kLeastWeight = 0x1p-64;  // no draw could tell a lighter row from an empty one

// -log(1 - p) to single precision, in steps that vector units have and that every CPU rounds alike. With
// 1 - p = (1 - f) / 2^k and f near 0, it is k log 2 + 2 atanh(f / (2 - f)).
[[gnu::always_inline]] inline float rate_of(float probability) {
  constexpr std::int32_t kMostHalvings = 63;  // stands for certainty: no draw is as unlikely as 2^-63
  constexpr auto kRootOfTwo = std::bit_cast<std::int32_t>(std::numbers::sqrt2_v<float>);
  const auto miss = std::bit_cast<std::int32_t>(1 - probability);
  const std::int32_t halvings = (kRootOfTwo - miss) >> 23;
  const auto rest = std::bit_cast<std::int32_t>(1 - std::bit_cast<float>(miss + (halvings << 23)));
  const std::int32_t is_small = halvings == 0 ? -1 : 0;  // then 1 - p has lost digits of p
  const auto f =
      std::bit_cast<float>((std::bit_cast<std::int32_t>(probability) & is_small) | (rest & ~is_small));
  const float z = f / (2 - f);
  const float square = z * z;
  const float series = 2 + square * (2.0F / 3 + square * (2.0F / 5 + square * (2.0F / 7)));
  return static_cast<float>(std::min(halvings, kMostHalvings)) * std::numbers::ln2_v<float> + z * series;
}

[[gnu::always_inline]] inline void weigh_block(Weighing weighing, const float* probabilities,
                                               float* weights) {
  if (weighing == Weighing::probability) {
    std::copy_n(probabilities, kBlock, weights);
    return;
  }
#pragma omp simd
  for (std::size_t i = 0; i < kBlock; ++i) weights[i] = rate_of(probabilities[i]);
}

[[gnu::always_inline]] inline std::uint32_t units_of(float weight, float per_weight) {
  // NOLINTNEXTLINE(bugprone-incorrect-roundings): never negative, and std::lround is not vectorized
  return static_cast<std::uint32_t>(static_cast<std::int32_t>(weight * per_weight + 0.5F));
}

// A block's worth of values from `first` on, which are 0 past the end.
[[gnu::always_inline]] inline const float* block_at(std::span<const float> values, std::size_t first,
                                                    std::array<float, kBlock>& spare) {
  if (first + kBlock <= values.size()) [[likely]]
    return &values[first];
  spare = {};
  std::ranges::copy(values.subspan(first), spare.begin());
  return spare.data();
}

// Writes whole blocks.
AMPHIB_FOR_EACH_CPU void weigh(Weighing weighing, std::span<const float> probabilities, Range arcs,
                               float* weights) {
  std::array<float, kBlock> spare{};
  for (std::size_t done = 0; done < arcs.size(); done += kBlock)
    weigh_block(weighing, block_at(probabilities, arcs.begin + done, spare), weights + done);
}

// How many of `count` arcs from `first` on end at or before `point`, in units.
AMPHIB_FOR_EACH_CPU std::uint32_t arcs_before(Weighing weighing, std::span<const float> probabilities,
                                              std::size_t first, std::uint32_t count, float per_weight,
                                              std::uint32_t point) {
  // NOLINTBEGIN(*-member-init): written before they are read
  std::array<float, kBlock> spare;
  std::array<float, kBlock> weights;
  std::array<std::uint32_t, kBlock> units;
  // NOLINTEND(*-member-init)
  weigh_block(weighing, block_at(probabilities, first, spare), weights.data());
#pragma omp simd
  for (std::uint32_t i = 0; i < kBlock; ++i) {
    const std::uint32_t is_in_row = i < count ? UINT32_MAX : 0;
    units[i] =
        units_of(std::bit_cast<float>(std::bit_cast<std::uint32_t>(weights[i]) & is_in_row), per_weight);
  }
  std::uint32_t sum = 0;
  std::uint32_t before = 0;
#pragma GCC unroll 16
  for (const std::uint32_t width : units) before += (sum += width) <= point ? 1 : 0;
  return before;
}

}  // namespace

UnevenArcs::UnevenArcs(const Communicator& peers, const Graph& graph, Weighing weighing,
                       std::uint64_t most_arcs_to_keep)
    : weighing_(weighing),
      offsets_(graph.offsets.data()),
      sources_(graph.sources.data()),
      probabilities_(graph.probabilities),
      first_user_(graph.held_users().begin) {
  const bool keeps = graph.arc_count() <= most_arcs_to_keep;
  const HostArray<std::uint32_t> sums(peers, keeps ? 1 : graph.sources.size() / kBlock + 2);
  const HostArray<GuideEntry> guides(peers, keeps ? graph.sources.size() + 1 : 0);
  const HostArray<Total> totals(peers, graph.held_users().size());
  const Range mine = share_by_arcs(keeps ? sharers_of(totals, guides) : sharers_of(totals, sums), graph);
  parallel_ranges(peers.threads(), mine.size(), 4096, [&](Range part, int /*thread*/) {
    Buffer<float> weights;
    for (std::size_t user = mine.begin + part.begin; user < mine.begin + part.end; ++user) {
      totals.values()[user - first_user_] =
          add_up_row(InArcs::of(graph, id_at<UserId>(user)), sums.values(), guides.values(), weights);
    }
  });
  peers.host().barrier();
  totals_ = totals.finished();
  sums_ = sums.finished();
  guides_ = guides.finished();
}

inline std::uint32_t UnevenArcs::point_of(const InArcs& row, std::uint32_t units, const DrawnArc& drawn) {
  const double along =
      (static_cast<std::uint32_t>(drawn.arc - row.first) + drawn.coin * 0x1p-32) / row.degree;
  return std::min(units - 1, static_cast<std::uint32_t>(along * units));
}

UnevenArcs::Total UnevenArcs::add_up_row(const InArcs& row, std::span<std::uint32_t> sums,
                                         std::span<GuideEntry> guides, Buffer<float>& weights) const {
  weights.resize(row.degree + kBlock);
  weigh(weighing_, probabilities_, {row.first, row.first + row.degree}, weights.data());
  const double exact = std::accumulate(weights.data(), weights.data() + row.degree, 0.0);
  if (exact < kLeastWeight) return {1, 0, 0};
  const auto weight = static_cast<float>(exact);
  if (exact > row.degree) return {-1, weight, 0};

  const float per_weight = kUnitsPerRow / weight;
  std::uint32_t units = 0;
  for (std::uint64_t arc = row.first; arc < row.first + row.degree; ++arc) {
    if (guides.empty() && arc % kBlock == 0) sums[arc / kBlock] = units;
    units += units_of(weights[arc - row.first], per_weight);
    if (!guides.empty()) guides[arc].end = units;
  }
  for (std::uint32_t place = 0, guide = 0; place < row.degree && !guides.empty(); ++place) {
    GuideEntry* own = &guides[row.first];
    while (own[guide].end <= point_of(row, units, {row.first + place, 0, row.user})) ++guide;
    own[place].guide = guide;
  }
  return {std::exp(-double{weight}), weight, units};
}

// Leaves in `drawn` the row's first arc of the block, and the units from there to the point.
void UnevenArcs::find_block(DrawnArc& drawn) const {
  const InArcs row = InArcs::of(offsets_, drawn.user, first_user_);
  if (!total(row).is_dense()) {
    const std::uint32_t point = point_of(row, total(row).units, drawn);
    std::uint64_t block = row.first / kBlock;
    for (std::uint64_t left = (row.first + row.degree - 1) / kBlock - block + 1; left > 1; left -= left / 2)
      block += sums_[block + left / 2] <= point ? left / 2 : 0;
    const bool is_within = block * kBlock > row.first;
    drawn.arc = is_within ? block * kBlock : row.first;
    drawn.coin = point - (is_within ? sums_[block] : 0);
  }
  __builtin_prefetch(&probabilities_[drawn.arc]);
}

inline void UnevenArcs::find_arc(DrawnArc& drawn) const {
  const InArcs row = InArcs::of(offsets_, drawn.user, first_user_);
  if (total(row).is_dense()) {
    drawn.coin = drawn.coin * 0x1p-32 < probabilities_[drawn.arc] ? 1 : 0;
    return;
  }
  if (guides_.empty()) {
    const auto count = static_cast<std::uint32_t>(row.first + row.degree - drawn.arc);
    drawn.arc += arcs_before(weighing_, probabilities_, drawn.arc, count, kUnitsPerRow / total(row).weight,
                             drawn.coin);
  } else {
    const std::uint32_t point = point_of(row, total(row).units, drawn);
    const GuideEntry* own = &guides_[row.first];
    std::uint32_t place = own[drawn.arc - row.first].guide;
    // The first steps take no branch. The row's last arc ends beyond every point.
    for (int step = 0; step < 3; ++step) place += own[place].end <= point ? 1 : 0;
    while (own[place].end <= point) ++place;
    drawn.arc = row.first + place;
  }
  drawn.coin = 1;
}

void UnevenArcs::settle(std::span<DrawnArc> drawn_arcs) const {
  for (DrawnArc& drawn : guides_.empty() ? drawn_arcs : std::span<DrawnArc>()) find_block(drawn);
  for (DrawnArc& drawn : drawn_arcs) {
    find_arc(drawn);
    __builtin_prefetch(&sources_[drawn.arc]);
  }
}

}  // namespace amphib
