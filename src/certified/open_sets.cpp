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

SetMask OpenRows::shared_sets(std::span<const std::uint32_t> among) {
  std::vector<RepeatedSets> by_thread(sets_.ranks.threads(), RepeatedSets(sets_.index.set_count()));
  parallel_ranges(sets_.ranks.threads(), among.size(), 64, [&](Range part, int thread) {
    for (const std::uint32_t user : among.subspan(part.begin, part.size()))
      by_thread[thread].add(SetRow::of_list((*this)[user]));
  });
  for (const RepeatedSets& other : std::span(by_thread).subspan(1)) by_thread.front().add(other);
  return by_thread.front().repeated();
}

}  // namespace amphib
