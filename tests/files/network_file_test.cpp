// The network file, its fingerprint and the generator. tests/end_to_end damages files with h5py.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <set>

#include "amphib/error.hpp"
#include "amphib/layout.hpp"
#include "amphib/probabilities.hpp"
#include "data_prep/generator.hpp"
#include "files/scratch.hpp"
#include "network/fingerprint.hpp"
#include "network/statistics.hpp"
#include "store/network_file/checksum.hpp"
#include "store/result_hdf5.hpp"
#include "support/random.hpp"
#include "world.hpp"

namespace amphib::testing {
namespace {

std::vector<std::string> arrays_of(const Network& network) {
  std::vector<std::string> arrays;
  for_each_array(network.data(), [&](const auto& array) {
    arrays.emplace_back(reinterpret_cast<const char*>(array.data()), array.size_bytes());
  });
  return arrays;
}

Network random_network(std::uint64_t seed) {
  RandomSequence random(seed);
  const std::string prefix = random.below(2) == 0 ? "" : "é";
  const std::uint64_t ids = 1 + random.below(30);
  const auto rows = [&](std::uint64_t count) {
    std::vector<Row> made(count);
    for (Row& row : made) {
      row = {prefix + std::to_string(random.below(ids)), prefix + std::to_string(random.below(ids)),
             random.unit()};
    }
    return made;
  };
  const std::vector<Row> arcs = rows(1 + random.below(60));
  const std::vector<Row> links = rows(random.below(2) * random.below(40));
  return Network::from_rows(arcs, links,
                            {.arc_probability = std::array{"wc", "file", "0.25"}[seed % 3],
                             .link_probability = "file",
                             .odd_ids = "keep"});
}

Network generated(const Scratch& folder, const GeneratorOptions& options, int threads = 1) {
  data_prep::generate(Communicator(threads), options, {}, folder / "generated.h5");
  return Network::open(folder / "generated.h5");
}

TEST(MpiNetworkFile, RoundTripsRandomNetworksOfAnyKind) {
  const Scratch folder(world());
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    const Network built = random_network(seed);
    built.save(folder / "network.h5", world_context());
    const Network loaded = Network::open(folder / "network.h5", world_context());
    EXPECT_EQ(arrays_of(loaded), arrays_of(built)) << seed;
    EXPECT_EQ(loaded.data().graph.weights, built.data().graph.weights);
    EXPECT_EQ(loaded.data().graph.constant, built.data().graph.constant);
    EXPECT_EQ(fingerprint(world(), loaded.data()), fingerprint(Communicator(), built.data()));
  }
}

TEST(MpiNetworkFile, LoadsManyPiecesAlikeOnAnyRanksAndThreads) {
  const Scratch folder(world());
  world().on_coordinator([&] { generated(folder, {{40'000, 2'500'000, 30, 200'000}}, 2); });
  const Network alone = Network::open(folder / "generated.h5", {.threads = 1});
  Context context = world_context();
  context.threads = 2;
  const Network together = Network::open(folder / "generated.h5", context);
  EXPECT_TRUE(arrays_of(together) == arrays_of(alone));
  EXPECT_EQ(fingerprint(Communicator(context), together.data()), fingerprint(Communicator(), alone.data()));
}

TEST(MpiNetworkFile, ThrowsOnEveryRankForAFaultThatOneMeets) {
  const Scratch folder(world());
  NetworkData data = Network::from_rows({{"0", "1"}, {"1", "2"}, {"2", "3"}}).data();
  data.graph.sources = Buffer<UserId>{UserId{0}, UserId{1}, UserId{4}};
  Network(std::make_shared<NetworkData>(data)).save(folder / "bad.h5", world_context());
  EXPECT_THAT([&] { Network::open(folder / "bad.h5", world_context()); },
              throws<InputError>("row 3 of graph/sources points outside the network"));
}

TEST(NetworkFile, RefusesAFileCutAnywhere) {
  const Scratch folder;
  generated(folder, {{20, 50, 3, 10}});
  for (auto bytes = std::filesystem::file_size(folder / "generated.h5"); bytes > 0;) {
    bytes -= std::min<std::size_t>(bytes, 37);
    std::filesystem::resize_file(folder / "generated.h5", bytes);
    ASSERT_THROW(Network::open(folder / "generated.h5"), InputError) << bytes;
  }
}

/// Writes `sound` to `path` with one bit flipped.
void write_flipped(std::string sound, RandomSequence& random, const std::string& path) {
  const std::uint64_t bit = random.below(8 * sound.size());
  world().on_coordinator([&] {
    sound[bit / 8] = static_cast<char>(sound[bit / 8] ^ 1 << bit % 8);
    std::ofstream(path, std::ios::binary) << sound;
  });
}

TEST(MpiNetworkFile, AFlippedBitIsRefusedOrChangesNothingInEitherLayout) {
  const Scratch folder(world());
  world().on_coordinator([&] {
    with_probabilities(generated(folder, {{200, 2000, 3, 100}}), {.arc_probability = "trivalency"})
        .save(folder / "sound.h5");
  });
  const std::uint64_t expected = fingerprint(Communicator(), Network::open(folder / "sound.h5").data());
  RandomSequence random(1);
  int by_checksum = 0;
  const int flips = world().size() == 1 ? 300 : 30;
  for (int flip = 0; flip < flips; ++flip) {
    write_flipped(content_of(folder / "sound.h5"), random, folder / "flipped.h5");
    try {
      const Layout layout = flip % 2 == 0 ? Layout::replicated : Layout::partitioned;
      EXPECT_EQ(fingerprint(world(), open_network(folder / "flipped.h5", {layout}, world_context()).data()),
                expected);
    } catch (const InputError& error) {
      by_checksum += error.message().find("does not match its checksum") != std::string::npos ? 1 : 0;
    }
  }
  EXPECT_GT(by_checksum, flips / 15);
}

TEST(NetworkFile, ChecksumsAreAsDefinedForAnyPieceAlsoWhereTheWeightsStartAgain) {
  RandomSequence random(2);
  std::vector<std::uint32_t> numbers;
  while (numbers.size() < 70) {
    numbers.push_back(static_cast<std::uint32_t>(random.bits()));
    for (const std::uint64_t first : {0ULL, 5ULL, (1ULL << 31) - 21, (3ULL << 31) + 9}) {
      std::uint64_t sum = 0;
      for (std::size_t i = 0; i < numbers.size(); ++i)
        sum += numbers[i] * ((2 * (first + i) + 1) % (1ULL << 32));
      EXPECT_EQ(network_file::checksum_part<std::uint32_t>(numbers, first), sum)
          << first << ' ' << numbers.size();
    }
  }
}

TEST(NetworkFile, VersionOneStaysReadable) {
  const Network network = Network::open("version_1.h5");
  const NetworkData& data = network.data();
  EXPECT_EQ(data.users.id(2), "Zoë");
  EXPECT_EQ(data.providers.id(1), "17");
  EXPECT_EQ(data.providers.name(1), "The Blog");
  EXPECT_EQ(data.graph.in_degree(UserId{2}), 2);
  EXPECT_EQ(data.graph.probability(UserId{2}, data.graph.offsets[2]), 0.25);
  EXPECT_EQ(data.layer.audiences[ProviderId{1}][0].probability, 0.75);
  EXPECT_EQ(fmt::format("{:016x}", fingerprint(Communicator(), data)), "8fa373825de6ead6");
}

TEST(MpiResultFile, AFlippedBitIsRefusedOrChangesNothing) {
  const Scratch folder(world());
  const std::string sound = result_hdf5_image({{"format_version", 1}, {"users", {"ann", "bob"}}});
  RandomSequence random(1);
  for (int flip = 0; flip < 300; ++flip) {
    write_flipped(sound, random, folder / "flipped.h5");
    world().on_coordinator([&] {
      try {
        EXPECT_EQ(read_result_hdf5(folder / "flipped.h5")["users"].dump(), R"(["ann","bob"])");
      } catch (const InputError& error) {
        EXPECT_THAT(error.what(), ::testing::HasSubstr("does not match its checksum"));
      }
    });
  }
}

TEST(Fingerprint, ChangesWithAnyIdArcOrProbability) {
  const auto of = [](const std::vector<Row>& arcs, const std::vector<Row>& links = {},
                     const std::string& rule = "") {
    return fingerprint(Communicator(), Network::from_rows(arcs, links, {.arc_probability = rule}).data());
  };
  const std::vector<Row> arcs = {{"a", "b"}, {"b", "c"}};
  EXPECT_EQ(of(arcs), of({arcs[1], arcs[0]}));
  const std::set<std::uint64_t> all = {of(arcs),
                                       of({{"a", "b"}, {"a", "c"}}),
                                       of({{"a", "b"}, {"b", "d"}}),
                                       of(arcs, {}, "0.1"),
                                       of(arcs, {}, "0.2"),
                                       of(arcs, {{"p", "a", 0.5}}),
                                       of(arcs, {{"p", "a", 0.25}}),
                                       of(arcs, {{"q", "a", 0.5}})};
  EXPECT_EQ(all.size(), 8);
}

// Loading proves the rest: sorted rows, no repeats or self-loops, and links that agree.
TEST(Generator, MeetsAnyCountsExactly) {
  const Scratch folder;
  RandomSequence random(5);
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    const std::uint64_t users = 1 + random.below(seed < 20 ? 4 : 80);
    const std::uint64_t providers = random.below(12);
    const bool complete = seed % 10 == 0;
    const NetworkSize asked{
        users, complete ? users * (users - 1) : random.below(users * (users - 1) + 1), providers,
        providers + (complete ? providers * (users - 1) : random.below(providers * (users - 1) + 1))};
    const NetworkSize got = generated(folder, {asked, 2.01 + 3 * random.unit(), seed}).size();
    EXPECT_EQ(std::tie(got.users, got.arcs, got.providers, got.links),
              std::tie(asked.users, asked.arcs, asked.providers, asked.links));
  }
}

TEST(Generator, WritesTheSameBytesOnAnyThreadsButNotForAnySeed) {
  const Scratch folder;
  const auto bytes = [&](std::uint64_t seed, int threads) {
    generated(folder, {.size = {100'000, 1'200'000, 500, 1'100'000}, .seed = seed}, threads);
    return content_of(folder / "generated.h5");
  };
  const std::string first = bytes(1, 1);
  EXPECT_TRUE(first == bytes(1, 3));
  EXPECT_FALSE(first == bytes(2, 3));
}

TEST(MpiGenerator, WritesTheSameBytesOnAnyRanksInAsManyCollectivesAtAnySize) {
  const Scratch folder(world());
  const NetworkRules rules{.arc_probability = "uniform:0,0.1"};
  std::set<std::uint64_t> calls;
  for (const GeneratorOptions& options : {GeneratorOptions{{2, 1, 1, 2}},
                                          {{500, 9000, 7, 700}},
                                          {{2000, 36000, 28, 2800}},
                                          {.size = {90, 400, 5, 100}, .rank = 2}}) {
    const std::uint64_t before = world().traffic().calls;
    data_prep::generate(world(), options, rules, folder / "together.h5");
    calls.insert(world().traffic().calls - before);
    world().on_coordinator([&] {
      data_prep::generate(Communicator(), options, rules, folder / "alone.h5");
      EXPECT_TRUE(content_of(folder / "together.h5") == content_of(folder / "alone.h5"));
    });
  }
  EXPECT_EQ(calls.size(), 1U);
}

TEST(Generator, GivesCorrelatedPowerLawDegreesAndUniformLinks) {
  const Scratch folder;
  const Network network = generated(folder, {.size = {100'000, 1'000'000, 2000, 200'000}, .exponent = 2.5});
  const Graph& graph = network.data().graph;
  std::vector<double> in(graph.user_count());
  std::vector<double> out(graph.user_count());
  for (std::size_t user = 0; user < in.size(); ++user)
    in[user] = static_cast<double>(graph.in_degree(id_at<UserId>(user)));
  for (const UserId source : graph.sources) ++out[index_of(source)];
  for (const auto& degrees : {in, out}) {
    const auto above = [&](double least) {
      return static_cast<double>(
          std::count_if(degrees.begin(), degrees.end(), [&](double d) { return d > least; }));
    };
    EXPECT_NEAR(std::log10(above(30) / above(300)), 1.5, 0.15);
  }

  const NetworkStatistics statistics = statistics_of(network.data(), 1);
  EXPECT_EQ(statistics.in_degree.id, statistics.out_degree.id);
  EXPECT_GT(statistics.audience.count, 20 * 200'000 / 2000);
  EXPECT_NEAR(statistics.mean_link_probability, 0.5, 0.005);
}

}  // namespace
}  // namespace amphib::testing
