#include "cluster/communicator.hpp"

#include <gtest/gtest.h>

#include <cstdlib>
#include <numeric>
#include <tuple>

#include "amphib/error.hpp"
#include "cluster/exact_sums.hpp"
#include "cluster/host_array.hpp"
#include "cluster/messages.hpp"
#include "cluster/pieces.hpp"
#include "cluster/round_robin.hpp"
#include "support/random.hpp"
#include "world.hpp"

namespace amphib::testing {
namespace {

// Chunks of 20 bytes split every message below, and end in the middle of an element.
Communicator with_tiny_chunks() {
  Communicator ranks(world_context());
  ranks.set_chunk_bytes(20);
  return ranks;
}

TEST(MpiCommunicator, SumsAcrossChunks) {
  const Communicator ranks = with_tiny_chunks();
  std::vector<std::uint64_t> values(101);
  std::iota(values.begin(), values.end(), ranks.rank());
  const std::uint64_t before = ranks.traffic().calls;
  ranks.sum(values);
  EXPECT_LE(ranks.traffic().calls - before, 4);
  const std::uint64_t size = ranks.size();
  for (std::size_t i = 0; i < values.size(); ++i) EXPECT_EQ(values[i], i * size + size * (size - 1) / 2);
}

TEST(MpiCommunicator, IsMadeInOneCallFromAContextThatItWasLentTo) {
  Context context = world_context();
  const Communicator lender(context);
  lender.lend_to(context);
  context.threads = 3;
  const std::uint64_t before = lender.traffic().calls;
  const Communicator ranks(context);
  EXPECT_LE(lender.traffic().calls - before, 1);
  EXPECT_EQ(ranks.threads(), 3);
  EXPECT_EQ(ranks.sum(std::uint64_t{1}), world().size());
}

TEST(MpiCommunicator, DealsTasksToGroupsThatWorkTogether) {
  const Communicator& ranks = world();
  for (std::size_t groups = 1; std::cmp_less_equal(groups, ranks.size()); ++groups) {
    const Communicator group = ranks.group_among(groups);
    const auto found =
        deal_to_groups<std::uint64_t>(ranks, groups, 5, [&](std::size_t task) { return group.sum(task); });
    for (std::size_t task = 0; task < 5; ++task)
      EXPECT_EQ(found.at(task), task * share_of(ranks.size(), task % groups, groups).size());
  }
}

TEST(MpiCommunicator, ConcatenatesUnevenPartsAcrossChunks) {
  const Communicator ranks = with_tiny_chunks();
  const auto part = [](int rank) {
    return std::vector<std::uint64_t>(rank == 1 ? 0 : 7 + rank, 1000 + rank);
  };
  Buffer<std::uint64_t> expected;
  for (int rank = 0; rank < ranks.size(); ++rank) {
    for (const std::uint64_t value : part(rank)) expected.push_back(value);
  }
  EXPECT_EQ(ranks.concatenate<std::uint64_t>(part(ranks.rank())), expected);
}

TEST(MpiCommunicator, ConcatenatesInOneCallWhatItWasToldToExpect) {
  const Communicator ranks(world_context());
  const std::vector<std::uint64_t> mine(10'000, ranks.rank());
  const Buffer<std::uint64_t> unexpected = ranks.concatenate<std::uint64_t>(mine);
  const std::uint64_t before = ranks.traffic().calls;
  EXPECT_EQ(ranks.concatenate<std::uint64_t>(mine, mine.size() * ranks.size()), unexpected);
  EXPECT_EQ(ranks.traffic().calls - before, ranks.size() > 1 ? 1 : 0);
}

// Rank 1's part is empty.
std::vector<std::uint64_t> uneven_starts(int ranks) {
  std::vector<std::uint64_t> starts = {0};
  for (int rank = 0; rank < ranks; ++rank) starts.push_back(starts.back() + (rank == 1 ? 0 : 7 + 5 * rank));
  return starts;
}

TEST(MpiCommunicator, SumsAndSharesUnevenParts) {
  for (const Communicator& ranks : {world(), with_tiny_chunks()}) {
    const std::vector<std::uint64_t> starts = uneven_starts(ranks.size());
    std::vector<std::int32_t> values(starts.back());
    std::iota(values.begin(), values.end(), -ranks.rank());
    std::vector<std::int32_t> sums(values.size(), INT32_MIN);
    ranks.sum_parts(values, starts, sums.data() + starts[ranks.rank()]);
    ranks.share_parts(std::span(sums), starts);
    for (int i = 0; std::cmp_less(i, sums.size()); ++i)
      EXPECT_EQ(sums[i], i * ranks.size() - ranks.size() * (ranks.size() - 1) / 2);
  }
}

// What each collective returns when rank r brings r words.
auto results_of_collectives(bool yields) {
  const Communicator ranks = with_tiny_chunks();
  ranks.set_yielding(yields);
  const int rank = ranks.rank();
  const std::vector<std::uint32_t> mine(rank, 10 + rank);
  ranks.barrier();

  const std::vector<std::uint64_t> starts = uneven_starts(ranks.size());
  std::vector<std::int32_t> sums(starts.back());
  ranks.sum_parts(std::vector<std::int32_t>(sums.size(), rank), starts, sums.data() + starts[rank]);

  std::vector<int> in_sizes(ranks.size());
  std::iota(in_sizes.begin(), in_sizes.end(), 0);
  const std::vector<std::uint32_t> out(mine.size() * in_sizes.size(), rank);
  std::vector<std::uint32_t> in(std::accumulate(in_sizes.begin(), in_sizes.end(), 0));
  ranks.all_to_all(out.data(), std::vector<int>(ranks.size(), rank), in.data(), in_sizes);

  return std::tuple{sums,
                    in,
                    ranks.max(rank),
                    ranks.broadcast_value(rank, ranks.size() - 1),
                    ranks.concatenate<std::uint32_t>(mine),

                    ranks.all_to_all(std::vector<std::uint64_t>(ranks.size(), rank)),
                    ranks.all_gather(std::string(15 * mine.size(), static_cast<char>('a' + rank)))};
}

TEST(MpiCommunicator, YieldingChangesNoResult) {
  EXPECT_EQ(results_of_collectives(true), results_of_collectives(false));
}

TEST(MpiCommunicator, RefusesCountsThatOverflowOnEveryRank) {
  if (world().size() == 1) GTEST_SKIP() << "one rank makes no MPI call";
  const std::uint32_t word = 0;  // nothing is read before the refusal

  const std::vector<int> sizes(world().size(), 1 << 30);
  EXPECT_THROW(world().all_to_all(&word, sizes, nullptr, sizes), RunError);
}

TEST(Threads, DoEachTaskOnceAndPassOnAFailure) {
  for (int round = 0; round < 300; ++round) {
    const int threads = 2 + round % 3;
    std::vector<std::uint64_t> sums(threads);  // each thread has its own
    parallel_for(threads, 50, [&](std::size_t task, int thread) {
      parallel_for(2, 2, [&](std::size_t, int inner) { sums.at(thread) += task + inner; });
    });
    ASSERT_EQ(std::accumulate(sums.begin(), sums.end(), std::uint64_t{0}), 49U * 50);
    const auto fail = [](std::size_t task, int) {
      if (task >= 3) throw RunError("failed");
    };
    if (round % 30 == 0) {
      ASSERT_THROW(parallel_for(threads, 50, fail), RunError);
    }
  }
}

TEST(MpiRoundRobin, JoinsWhatWasDealt) {
  const Communicator ranks = with_tiny_chunks();
  for (const std::size_t count : {0, 1, 2, 23}) {
    std::vector<int> items(count);
    std::iota(items.begin(), items.end(), 0);
    const std::vector<int> own = own_items(ranks, items);
    EXPECT_EQ(join_items(ranks, own, count), items);

    std::vector<int> own_pairs;
    for (const int item : own) own_pairs.insert(own_pairs.end(), {2 * item, 2 * item + 1});
    std::vector<int> pairs(2 * count);
    std::iota(pairs.begin(), pairs.end(), 0);
    EXPECT_EQ(join_items(ranks, own_pairs, count, 2), pairs);
  }
}

TEST(MpiPieces, GivesEachRankItsPlaceInEveryRow) {
  const Communicator ranks = with_tiny_chunks();
  const auto length = [](int rank, std::size_t row) {
    return static_cast<std::uint32_t>((rank + 2) * row % 7);
  };
  for (const std::size_t rows : {0, 1, 2, 23}) {
    Buffer<std::uint32_t> mine(rows);
    Buffer<std::uint32_t> whole(rows, 0);
    Buffer<std::uint32_t> before(rows);
    for (std::size_t row = 0; row < rows; ++row) {
      mine[row] = length(ranks.rank(), row);
      for (int rank = 0; rank < ranks.size(); whole[row] += length(rank++, row)) {
        if (rank == ranks.rank()) before[row] = whole[row];
      }
    }
    const Pieces pieces(ranks, mine);
    EXPECT_EQ(pieces.whole, whole);
    EXPECT_EQ(pieces.before, before);
  }
}

TEST(MpiCommunicator, EveryRankGetsTheErrorOfOne) {
  try {
    world().agree([] {
      if (world().rank() == world().size() - 1) throw InputError("the last rank failed");
    });
    ADD_FAILURE() << "nothing was thrown";
  } catch (const InputError& error) {
    EXPECT_STREQ(error.what(), "the last rank failed");
  }
  EXPECT_THROW(world().on_coordinator([] { throw std::bad_alloc(); }), RunError);
}

TEST(MpiCommunicator, EachCarrierBringsFlagsAndAHeldFailureInOneCall) {
  if (world().size() == 1) GTEST_SKIP() << "one rank makes no MPI call";
  const bool is_last = world().rank() == world().size() - 1;
  const auto watch = std::make_shared<Watch>(Watch{[&] { return Watch::Flags(is_last ? 0b101 : 0); }});
  const Communicator ranks = world().watched_by(watch);
  const std::vector<std::function<void()>> carriers = {
      [&] { ranks.sum(1); }, [&] { ranks.max(-1); }, [&] { ranks.all_gather("a"); },
      [&] { ranks.all_to_all(std::vector<std::uint64_t>(ranks.size())); }};
  for (const auto& carry : carriers) {
    watch->heard.reset();
    const std::uint64_t before = ranks.traffic().calls;
    carry();
    EXPECT_EQ(ranks.traffic().calls, before + 1);
    EXPECT_EQ(watch->heard, 0b101);
    ranks.hold_failure([&] {
      if (is_last) throw InputError("held");
    });
    EXPECT_THROW(carry(), InputError);
    EXPECT_NO_THROW(carry());
  }
}

TEST(MpiExactSums, DoNotDependOnWhoHasWhichTerms) {
  const auto terms_of = [](const Communicator& ranks) {
    return add_up(ranks, 2, [&](const auto& add) {
      for (int i = ranks.rank(); i < 1000; i += ranks.size()) {
        add(0, std::exp2(60 * to_unit(mix(i)) - 30));
        add(1, 0.1);
      }
    });
  };
  EXPECT_EQ(terms_of(world()), terms_of(Communicator()));
  EXPECT_EQ(terms_of(world())[1], 100);
}

TEST(MpiCommunicator, AFailedMpiCallIsARunError) {
  if (world().size() == 1) GTEST_SKIP() << "one rank makes no MPI call";
  EXPECT_THROW(world().broadcast_value(0, world().size()), RunError);
}

TEST(MpiCommunicator, DealtResultsComeBackInTaskOrder) {
  for (const std::size_t tasks : {0, 1, 2, 11}) {
    const auto results =
        deal_out<std::string>(world(), tasks, [](std::size_t task, int) { return std::to_string(task); });
    ASSERT_EQ(results.size(), tasks);
    for (std::size_t task = 0; task < tasks; ++task) EXPECT_EQ(results[task], std::to_string(task));
  }
}

TEST(MpiHostArray, RanksSeeEachOthersWrites) {
  const HostArray<std::uint64_t> building(world(), 700'000);
  EXPECT_EQ(building.sharers().size(), world().size());
  const Range mine = building.my_part();
  std::iota(building.values().data() + mine.begin, building.values().data() + mine.end, mine.begin);
  const Array<std::uint64_t> array = building.finish();
  EXPECT_EQ(std::accumulate(array.begin(), array.end(), std::uint64_t{0}), 700'000ULL * 699'999 / 2);
}

TEST(MpiHostArray, StaysWholeUntilTheLastRankLetsGo) {
  std::optional<HostArray<int>> building(std::in_place, world(), 100'000);
  if (world().is_coordinator()) std::ranges::fill(building->values(), 7);
  Array<int> array = building->finish();
  building.reset();
  if (!world().is_coordinator()) array = {};
  world().barrier();
  EXPECT_EQ(std::ranges::count(array, 7), world().is_coordinator() ? 100'000 : 0);
}

TEST(MpiHostArray, CountsTheCopiesThatAHostWouldHold) {
  setenv("AMPHIB_SHARED_MEMORY_BYTES", "100", 1);
  EXPECT_EQ(copies_on_host(world(), 100), 1);
  EXPECT_EQ(copies_on_host(world(), 101), world().size());
  EXPECT_DOUBLE_EQ(bytes_for_each_rank(world(), 100), 100.0 / world().size());
  EXPECT_DOUBLE_EQ(bytes_for_each_rank(world(), 101), 101);
  unsetenv("AMPHIB_SHARED_MEMORY_BYTES");
}

TEST(MpiHostArray, FallsBackToPrivateCopiesWithANotice) {
  int notices = 0;
  Context context = world_context();
  context.on_notice = [&](const std::string&) { ++notices; };
  const Communicator ranks(context);
  ranks.set_chunk_bytes(20);
  setenv("AMPHIB_SHARED_MEMORY_BYTES", "100", 1);
  const Array<int> array =
      share_from_coordinator<int>(ranks, Buffer<int>(ranks.is_coordinator() ? 50 : 0, 7));
  unsetenv("AMPHIB_SHARED_MEMORY_BYTES");
  EXPECT_EQ(std::count(array.begin(), array.end(), 7), 50);
  EXPECT_EQ(notices, ranks.size() > 1 && ranks.is_coordinator() ? 1 : 0);
}

}  // namespace
}  // namespace amphib::testing
