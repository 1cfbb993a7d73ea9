#include "cluster/mailboxes.hpp"

#include <gmock/gmock.h>

#include "amphib/error.hpp"
#include "cluster/host_sums.hpp"
#include "world.hpp"

namespace amphib::testing {
namespace {

std::vector<std::uint32_t> words_between(std::uint32_t from, std::uint32_t to, std::uint32_t box) {
  std::vector<std::uint32_t> words((from + 2 * to + box) % 4 * 37);
  for (std::uint32_t i = 0; i < words.size(); ++i) words[i] = from << 24 | to << 16 | box << 8 | i;
  return words;
}

TEST(MpiMailboxes, DeliverBoxesOfAnyLengthInChunks) {
  for (const std::size_t chunk : {100, 1 << 20}) {
    const Communicator ranks(world_context());
    ranks.set_chunk_bytes(chunk);
    Mailboxes mail(ranks, 2);
    EXPECT_TRUE(mail.send([&] {
      for (std::uint32_t box = 0; box < mail.count(); ++box)
        std::ranges::copy(words_between(ranks.rank(), box / 2, box % 2), std::back_inserter(mail.out(box)));
    }));
    for (std::uint32_t box = 0; box < mail.count(); ++box)
      EXPECT_THAT(mail.in(box), ::testing::ElementsAreArray(words_between(box / 2, ranks.rank(), box % 2)));
    EXPECT_FALSE(mail.send([] {}));
    EXPECT_TRUE(mail.in(1).empty());
  }
}

TEST(MpiMailboxes, FailOnAllRanksIfOneCannotFill) {
  Mailboxes mail(world(), 1);
  const auto fill = [&] {
    if (world().rank() == world().size() - 1) throw RunError("no room");
    mail.out(0).push_back(1);
  };
  EXPECT_THAT([&] { mail.send(fill); }, ::testing::ThrowsMessage<RunError>("no room"));
}

TEST(MpiHostSums, AddUpOverAllRanks) {
  for (const std::size_t count : {3, 500'000}) {
    const HostSums<std::uint32_t> sums(world(), count);
    sums.add(0, 1);
    sums.add(2, world().rank());
    const auto ranks = static_cast<std::uint32_t>(world().size());
    EXPECT_THAT(sums.finish().part(0, 3), ::testing::ElementsAre(ranks, 0, ranks * (ranks - 1) / 2));
  }
}

}  // namespace
}  // namespace amphib::testing
