#include "problem/counted_users.hpp"

#include <gtest/gtest.h>

#include "support/random.hpp"

namespace amphib {
namespace {

TEST(CountedUsers, AreThoseAboveTheLeastInAnyRange) {
  constexpr std::size_t kUsers = 5000;
  Buffer<std::uint32_t> values(kUsers);
  for (std::size_t user = 0; user < kUsers; ++user) values[user] = mix(user) % 4 * 0x5555'5555;
  const ByUser<std::uint32_t> counts(std::move(values));
  for (const Range among :
       {Range{0, kUsers}, Range{7, 7}, Range{3, 34}, Range{1, 2049}, Range{4990, kUsers}}) {
    for (const std::uint32_t least : {0U, 0x5555'5555U, 0xaaaa'aaaaU}) {
      std::vector<std::size_t> expected;
      for (std::size_t user = among.begin; user < among.end; ++user) {
        if (counts[user] > least) expected.push_back(user);
      }
      std::vector<std::size_t> found;
      for_each_counted(counts, among, least, [&](UserId user) { found.push_back(index_of(user)); });
      EXPECT_EQ(found, expected);
    }
  }
}

}  // namespace
}  // namespace amphib
