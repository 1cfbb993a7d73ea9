#include "certified/open_sets.hpp"

namespace amphib {

OpenSets::OpenSets(const SetFamily& sets, std::size_t among, const Seeds& seeds, double deciding)
    : all(sets.index.set_count()), heavy(sets.index.set_count()) {
  constexpr double kOneSeed = 1 << 8;
  const auto enough = static_cast<std::uint16_t>(deciding * kOneSeed);
  Buffer<std::uint16_t> active(all.words().size() * 32, 0);
  std::fill(active.data() + among, active.data() + active.size(), enough);
  for (const Seed& seed : seeds) {
    const auto share = static_cast<int>(seed.activation * kOneSeed);
    sets.index[seed.user].for_each([share, enough, sums = active.data()](SetId set) {
      sums[index_of(set)] = static_cast<std::uint16_t>(std::min<int>(enough, sums[index_of(set)] + share));
    });
  }
  const std::uint16_t* sums = active.data();
  for (std::uint32_t& word : all.words()) {
    std::uint32_t bits = 0;
    for (std::uint32_t bit = 0; bit < 32; ++bit) bits |= kBits[bit] & (sums[bit] < enough ? UINT32_MAX : 0);
    word = bits;
    sums += 32;
  }
  for (const SetId set : sets.heavy) heavy.insert(set);
  heavy = heavy.within(all);
  heavy_count = heavy.size();
}

void OpenSets::close_heavy() {
  all = all.without(heavy);
  std::ranges::fill(heavy.words(), 0);
  heavy_count = 0;
}

// A cell's low half has the sets that were met once, and its high half those that were met again.
SetMask OpenRows::shared_sets(std::span<const std::uint32_t> among) {
  SetMask shared(sets_.index.set_count());
  const std::size_t words = shared.words().size();
  std::vector<Buffer<std::uint64_t>> by_thread(sets_.ranks.threads());
  parallel_ranges(sets_.ranks.threads(), among.size(), 64, [&](Range part, int thread) {
    if (by_thread[thread].empty()) by_thread[thread].assign(words, 0);
    std::uint64_t* cells = by_thread[thread].data();
    for (const std::uint32_t user : among.subspan(part.begin, part.size())) {
      for (const std::uint32_t set : (*this)[user]) {
        const std::uint64_t bit = std::uint64_t{1} << set % 32;
        cells[set / 32] |= (cells[set / 32] & bit) << 32 | bit;
      }
    }
  });
  std::erase_if(by_thread, [](const auto& cells) { return cells.empty(); });
  for (std::size_t word = 0; word < words; ++word) {
    std::uint64_t met = 0;
    for (const auto& cells : by_thread) met |= (met & cells[word]) << 32 | cells[word];
    shared.words()[word] = static_cast<std::uint32_t>(met >> 32);
  }
  return shared;
}

}  // namespace amphib
