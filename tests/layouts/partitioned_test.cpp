#include <gmock/gmock.h>

#include <filesystem>

#include "amphib/evaluate.hpp"
#include "amphib/layout.hpp"
#include "amphib/probabilities.hpp"
#include "amphib/sample.hpp"
#include "amphib/solve.hpp"
#include "coverage/forward.hpp"
#include "network/fingerprint.hpp"
#include "reference/tiny_network.hpp"
#include "report/result_file.hpp"
#include "sampling/reverse_trials.hpp"
#include "world.hpp"

namespace amphib::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

Context uneven_threads() {
  Context context = world_context();
  context.threads = 1 + world().rank() % 2;
  return context;
}

std::string answer_of(Result result) {
  result.run = {};
  return report::json(result);
}

// A network file that all ranks see.
class SavedNetwork {
 public:
  explicit SavedNetwork(const TinyNetwork& tiny)
      : path(::testing::TempDir() + "amphib-layout-" + std::to_string(getpid())) {
    world().broadcast_resized(path);
    world().on_coordinator([&] {
      std::filesystem::create_directory(path);
      tiny.build().save(path + "/network.h5");
    });
  }
  ~SavedNetwork() {
    world().on_coordinator([&] { std::filesystem::remove_all(path); });
  }
  SavedNetwork(const SavedNetwork&) = delete;
  SavedNetwork& operator=(const SavedNetwork&) = delete;

  Network open(Layout layout, const std::string& arc_probability = "") const {
    return with_probabilities(open_network(path + "/network.h5", {layout}, world_context()),
                              {.arc_probability = arc_probability}, world_context());
  }

  std::string path;
};

struct Setting {
  const char* arc_probability;
  Model model = Model::independent_cascade;
  std::optional<std::uint32_t> steps;
};
std::ostream& operator<<(std::ostream& out, const Setting& setting) {
  return out << setting.arc_probability << ' ' << name_of(setting.model) << ' ' << setting.steps.value_or(99);
}

class MpiLayouts : public ::testing::TestWithParam<Setting> {
 protected:
  const SavedNetwork file{skewed_network(5, 300, 1500, 8, 500)};
  const Network whole = file.open(Layout::replicated, GetParam().arc_probability);
  const Network sliced = file.open(Layout::partitioned, GetParam().arc_probability);
  const SolveOptions options{.campaign = {.model = GetParam().model, .steps = GetParam().steps}};
  const Seeds seeds = {{UserId{0}, 0.2F}, {UserId{17}, 0.9F}, {UserId{150}, 1}, {UserId{299}, 0.5F}};
};

TEST_P(MpiLayouts, DrawTheSameSets) {
  const SampleOptions plain{.model = GetParam().model, .steps = GetParam().steps};
  const RRSets expected = sample(whole, 3000, plain, kOneThread);
  const RRSets drawn = sample(sliced, 3000, plain, uneven_threads());
  EXPECT_EQ(drawn.offsets, expected.offsets);
  EXPECT_EQ(drawn.members, expected.members);
}

TEST_P(MpiLayouts, CutTheSameSetsAndFindTheSameSeeds) {
  const Shortcuts cut{.cap = 7, .finish_one_in = 4};
  Bench one(whole, {.campaign = {.model = GetParam().model, .provider_budget = 1, .steps = GetParam().steps}},
            kOneThread, cut);
  Bench all(sliced,
            {.campaign = {.model = GetParam().model, .provider_budget = 1, .steps = GetParam().steps}},
            uneven_threads(), cut);
  all.network.owners.introduce(users_of(seeds));
  all.source.pool_bytes = 1 << 20;  // so that batches have to wait for room
  const auto trials = [&](const Bench& bench) {
    const Trials found = run_reverse_trials(bench.source, seeds, 3, {20000, cut});
    return std::array{found.covered.sum, found.missed.sum, found.work, found.lone};
  };
  EXPECT_EQ(trials(all), trials(one));
  for (Bench* bench : {&one, &all}) bench->pool.grow_to(20000);
  EXPECT_THAT(all.network.owners.team().concatenate(all.pool.sets().counts.held()),
              ::testing::ElementsAreArray(one.pool.sets().counts.held()));
  EXPECT_EQ(all.pool.work(), one.pool.work());
}

TEST_P(MpiLayouts, SimulateTheSameCascades) {
  const std::vector<std::pair<UserId, std::uint32_t>> members = {
      {UserId{1}, 0}, {UserId{1}, 1}, {UserId{299}, 1}};
  const auto simulate = [&](const Network& network, const Context& context) {
    amphib::Run run(network, options, context, {.clock = [] { return 0.0; }});
    return simulate_reach(run.source, seeds, {.relative_error = 1, .members = members, .counts_users = true});
  };
  const ForwardReach expected = simulate(whole, kOneThread);
  const ForwardReach found = simulate(sliced, uneven_threads());
  EXPECT_EQ(found.runs, expected.runs);
  EXPECT_EQ(found.spread.lower, expected.spread.lower);
  EXPECT_EQ(found.groups.at(1).upper, expected.groups.at(1).upper);
  const Buffer<std::uint32_t> counts = world().concatenate(found.counts);
  EXPECT_THAT(counts, ::testing::ElementsAreArray(expected.counts));
  EXPECT_DOUBLE_EQ(found.groups[1].estimate * static_cast<double>(found.runs), counts[1] + counts[299]);
}

INSTANTIATE_TEST_SUITE_P(Each, MpiLayouts,
                         ::testing::Values(Setting{"file"}, Setting{"wc", Model::independent_cascade, 2},
                                           Setting{"0.01"}, Setting{"0.5", Model::independent_cascade, 1},
                                           Setting{"trivalency"}, Setting{"wc", Model::linear_threshold, 0},
                                           Setting{"normalized", Model::linear_threshold, 3}));

TEST(MpiPartitioned, TakesLittleMoreThanOneCallForEachStepOfAFewDeepSets) {
  constexpr int kUsers = 600;
  TinyNetwork ring{kUsers};
  for (int user = 0; user < kUsers; ++user) ring.arcs.push_back({user, (user + 277) % kUsers, 1});
  const Network network = partitioned(ring.build(world_context()), world_context());
  const std::uint64_t before = world().traffic().calls;
  const RRSets drawn = sample(network, 6, {}, uneven_threads());
  EXPECT_LT(world().traffic().calls - before, 1.3 * kUsers);
  EXPECT_EQ(drawn.members, sample(ring.build(), 6, {}, kOneThread).members);
  EXPECT_EQ(drawn.members.size(), 6 * kUsers);
}

TEST(MpiPartitioned, GivesEveryAlgorithmsAnswer) {
  TinyNetwork tiny = skewed_network(6, 200, 900, 8, 400);
  Dice dice(6);
  give_rank(tiny, 1, 0, dice);
  const Network sliced = partitioned(tiny.build(world_context()), world_context());
  for (const Algorithm algorithm : {Algorithm::certified, Algorithm::aim, Algorithm::aim0, Algorithm::sdg}) {
    SolveOptions options{.campaign = {.provider_budget = 2,
                                      .user_budget = 12,
                                      .include = {{}, {"7"}},
                                      .audience = {{"3", 2}, {"40", 1}, {"199", 0.25}}},
                         .algorithm = algorithm};
    if (algorithm == Algorithm::certified) {
      options.campaign.user_costs = {{"0", 3}, {"1", 0.5}};
      options.campaign.unpriced = Unpriced{1};
      options.campaign.budget = 13;
    }
    if (algorithm == Algorithm::aim0) options.campaign.steps = 2;
    if (algorithm == Algorithm::aim) options.campaign.reached = {"2", "120"};
    const Result result = solve(sliced, options, uneven_threads());
    EXPECT_EQ(result.run.layout, "partitioned");
    EXPECT_EQ(answer_of(result), answer_of(solve_alone(tiny.build(), options))) << name_of(algorithm);
  }
}

TEST(MpiPartitioned, ResumesTheOtherLayoutsCheckpoint) {
  const SavedNetwork file(skewed_network(7, 200, 900, 8, 400));
  for (const auto& [first, second] :
       {std::pair(Layout::replicated, Layout::partitioned), {Layout::partitioned, Layout::replicated}}) {
    SolveOptions options{.campaign = {.provider_budget = 2, .user_budget = 10}};
    const std::string expected = answer_of(solve(file.open(first), options, world_context()));
    options.checkpoint_directory = file.path + "/" + std::string(name_of(first));
    std::atomic<bool> stop = false;
    Context stopping = world_context();
    stopping.stop_requested = &stop;
    stopping.on_progress = [&](const Progress& progress) { stop = stop || progress.phase == "bounding"; };
    EXPECT_THROW(solve(file.open(first), options, stopping), Interrupted);
    const Result resumed = solve(file.open(second), options, world_context());
    EXPECT_TRUE(resumed.run.resumed);
    EXPECT_EQ(answer_of(resumed), expected);
  }
}

// Its slices end inside the blocks that are hashed, and on three ranks one lies within a block.
TEST(MpiPartitioned, HasTheFingerprintAndTheArcsOfTheWhole) {
  for (const std::size_t arcs : {0, 5, 300'000, 700'000}) {
    auto data = std::make_shared<NetworkData>();
    Buffer<std::uint64_t> offsets(1, 0);
    Buffer<UserId> sources(arcs);
    Buffer<float> probabilities(arcs);
    for (std::size_t arc = 0; arc < arcs; ++arc) {
      sources[arc] = id_at<UserId>(arc % 1000);
      probabilities[arc] = static_cast<float>(to_unit(mix(arc)));
    }
    for (std::size_t user = 1; user <= 1000; ++user) offsets.push_back(std::min(arcs, user * 777));
    data->graph = {std::move(offsets), std::move(sources), ArcWeights::per_arc, 0, std::move(probabilities)};
    const Network sliced = partitioned(Network(data), world_context());
    EXPECT_EQ(fingerprint(world(), sliced.data()), fingerprint(Communicator(), *data)) << arcs;

    std::size_t right = 0;
    for_each_run_of_arcs(world(), sliced.data().graph, [&](std::span<const WeightedArc> some) {
      for (const auto [source, target, probability] : some) {
        right += index_of(source) == right % 1000 && index_of(target) == right / 777 &&
                 probability == data->graph.probabilities[right];
      }
    });
    EXPECT_EQ(world().sum(right), arcs);
  }
}

TEST(MpiPartitioned, RefusesWhatNeedsTheWholeNetwork) {
  const SavedNetwork file(skewed_network(8, 50, 200, 0, 0));
  const Network sliced = file.open(Layout::partitioned);
  EXPECT_THAT([&] { sliced.save(file.path + "/copy.h5", world_context()); },
              ThrowsMessage<InputError>(HasSubstr(R"(layout = "replicated")")));
  if (world().size() == 1) return;
  EXPECT_THAT([&] { solve(sliced, {.campaign = {.user_budget = 2}}, kOneThread); },
              ThrowsMessage<InputError>(HasSubstr("the communicator that opened it")));
}

TEST(MpiPartitioned, IsNotChosenWhereTheNetworkFitsAndANetworkThatCannotIsNotRead) {
  const SavedNetwork file(skewed_network(9, 50, 200, 0, 0));
  EXPECT_FALSE(file.open(Layout::automatic).data().graph.slices);
  EXPECT_THAT([&] { open_network(file.path + "/network.h5", {.memory_bytes = 1 << 20}, world_context()); },
              ThrowsMessage<RunError>(HasSubstr("cannot fit")));
}

}  // namespace
}  // namespace amphib::testing
