#include "sampling/set_mask.hpp"

#include <gtest/gtest.h>

namespace amphib::testing {
namespace {

constexpr std::uint32_t kSets = 200;

Buffer<std::uint32_t> multiples_of(std::uint32_t step) {
  Buffer<std::uint32_t> sets;
  for (std::uint32_t set = 0; set < kSets; set += step) sets.push_back(set);
  return sets;
}

SetMask mask_of(const Buffer<std::uint32_t>& sets) {
  SetMask mask(kSets);
  for (const std::uint32_t set : sets) mask.insert(SetId{set});
  return mask;
}

TEST(SetMask, SelectsTheSameSetsFromAListAndABitmap) {
  const SetMask even = mask_of(multiples_of(2));
  const Buffer<std::uint32_t> list = multiples_of(3);
  const SetMask bitmap = mask_of(list);
  Buffer<std::uint32_t> expected = multiples_of(6);
  expected.insert(expected.begin(), kSets);
  for (const SetRow& row : {SetRow::of_list(list), SetRow(bitmap.words(), kSets)}) {
    Buffer<std::uint32_t> selected = {kSets};
    even.select(row, selected);
    EXPECT_EQ(selected, expected);
    EXPECT_EQ(even.count_in(row), 34);
  }
}

TEST(SetMask, IsSplitByAnother) {
  const SetMask even = mask_of(multiples_of(2));
  const SetMask thirds = mask_of(multiples_of(3));
  const SetMask both = even.within(thirds);
  const SetMask rest = even.without(thirds);
  for (std::uint32_t set = 0; set < kSets; ++set) {
    EXPECT_EQ(both.contains(SetId{set}), set % 6 == 0);
    EXPECT_EQ(rest.contains(SetId{set}), set % 6 == 2 || set % 6 == 4);
  }
  EXPECT_EQ(both.size() + rest.size(), 100);
}

TEST(RepeatedSets, AreThoseOfTwoRowsOrMore) {
  const SetMask fifths = mask_of(multiples_of(5));
  RepeatedSets some(kSets);
  RepeatedSets others(kSets);
  some.add(SetRow::of_list(multiples_of(2)));
  others.add(SetRow::of_list(multiples_of(3)));
  others.add(SetRow(fifths.words(), kSets));
  some.add(others);
  const SetMask repeated = some.repeated();
  for (std::uint32_t set = 0; set < kSets; ++set)
    EXPECT_EQ(repeated.contains(SetId{set}), set % 6 == 0 || set % 10 == 0 || set % 15 == 0) << set;
}

}  // namespace
}  // namespace amphib::testing
