// The partitioned layout on networks large enough that lists are cut short and tables straddle slices.
#include <gmock/gmock.h>

#include <filesystem>

#include "amphib/columns.hpp"
#include "amphib/evaluate.hpp"
#include "amphib/layout.hpp"
#include "amphib/probabilities.hpp"
#include "amphib/solve.hpp"
#include "api/memory_plan.hpp"
#include "coverage/solution.hpp"
#include "network/fingerprint.hpp"
#include "reference/tiny_network.hpp"
#include "report/result_file.hpp"
#include "store/network_file/reader.hpp"
#include "world.hpp"

namespace amphib::testing {
namespace {

std::string json_of(Result result) {
  result.run = {};
  return report::json(result);
}

// Its ids are text, and its users have names.
class MpiOwners : public ::testing::Test {
 protected:
  static constexpr int kUsers = 5000;

  static void SetUpTestSuite() {
    NetworkData data = skewed_network(21, kUsers, 12'000, 12, 9000).build().data();
    const auto texts = [](const char* pattern) {
      Buffer<std::uint64_t> offsets(1, 0);
      Buffer<char> bytes;
      for (int user = 0; user < kUsers; ++user) {
        fmt::format_to(std::back_inserter(bytes), fmt::runtime(pattern), user, user / 2);
        offsets.push_back(bytes.size());
      }
      return StringTable{std::move(offsets), std::move(bytes)};
    };
    data.users = {{}, texts("u{0}"), texts("Pair {1}")};
    path = ::testing::TempDir() + "amphib-owners-" + std::to_string(getpid()) + ".h5";
    world().broadcast_resized(path);
    Network(std::make_shared<NetworkData>(data)).save(path, world_context());
  }
  static void TearDownTestSuite() {
    world().on_coordinator([] { std::filesystem::remove(path); });
  }

  // Four ranks make two teams.
  static Network in_slices() {
    const int slices = world().size() == 4 ? 2 : world().size();
    return Network(std::make_shared<NetworkData>(
        network_file::read(world(), path, [&](const Footprint&) { return slices; })));
  }

  static std::vector<IdValue> for_each_user(double (*value_of)(int)) {
    std::vector<IdValue> rows(kUsers);
    for (int user = 0; user < kUsers; ++user) rows[user] = {"u" + std::to_string(user), value_of(user)};
    return rows;
  }

  static inline std::string path;
  const Network whole = Network::open(path, kOneThread);
  const Network sliced = in_slices();
  const Campaign priced{.user_budget = 40,
                        .include = {{}, {"u4999"}},
                        .exclude = {{}, {"u0", "Pair 1", "Pair 2400"}},
                        .user_costs = for_each_user([](int user) { return 0.5 + 0.1 * (user % 23); }),
                        .audience = for_each_user([](int user) { return user % 3 * 0.7; }),
                        .budget = 42,
                        .unpriced = Unpriced{1}};
};

TEST_F(MpiOwners, HaveTheIdsAndTheFingerprintOfTheWhole) {
  EXPECT_EQ(user_ids(sliced), user_ids(whole));
  EXPECT_EQ(fingerprint(world(), sliced.data()), fingerprint(Communicator(), whole.data()));
}

TEST_F(MpiOwners, SolveAsOneProcessDoes) {
  for (const char* rule : {"wc", "trivalency"}) {  // the second counts lone sets
    const NetworkRules rules{.arc_probability = rule, .link_probability = "uniform"};
    for (const SolveOptions& options :
         {SolveOptions{.campaign = priced, .target_ratio = 0.6},
          {.campaign = {.provider_budget = 2, .user_budget = 5}, .target_ratio = 0.6},
          {.campaign = {.provider_budget = 2, .user_budget = 5}, .algorithm = Algorithm::aim0},
          {.campaign = {.provider_budget = 2, .user_budget = 5, .include = {{provider_ids(whole)[3]}}},
          .algorithm = Algorithm::aim,
          .epsilon = 0.3}}) {
      EXPECT_EQ(json_of(solve(with_probabilities(sliced, rules, world_context()), options, world_context())),
                json_of(solve_alone(with_probabilities(whole, rules, kOneThread), options)))
          << rule;
    }
  }
}

TEST_F(MpiOwners, CompareAsOneProcessDoes) {
  EvaluateOptions options{.campaign = priced, .relative_error = 0.2};
  options.campaign.rival.users = {"u1", "u3000"};
  options.breakdown.per_user = true;
  for (int user = 0; user < kUsers; user += 2)
    options.breakdown.segments.push_back({"u" + std::to_string(user), user < 2000 ? "low" : "high"});
  options.breakdown.segments.push_back({"nobody", "low"});
  const std::vector<std::string> providers = provider_ids(whole);
  const std::vector<NamedPlan> plans = {{"a", {{providers[0]}, {"u4999", "u7", "u2500"}}},
                                        {"b", {{providers[1]}, {"u4800", "u9"}}}};
  const Result found = compare(sliced, plans, options, world_context());
  const Result expected = compare(whole, plans, options, kOneThread);
  EXPECT_EQ(json_of(found), json_of(expected));
  EXPECT_THAT(found.comparison.at(1).why_not, ::testing::HasSubstr("u4800"));
  EXPECT_EQ(found.per_user, world().is_coordinator() ? expected.per_user : std::vector<float>());
}

TEST_F(MpiOwners, AskWhatOneProcessAsks) {
  SolveOptions options{.campaign = priced};
  options.campaign.unpriced.reset();
  options.campaign.include.users = {"Pair 2499", "u0", "stranger"};
  std::erase_if(options.campaign.user_costs, [](const IdValue& row) { return row.id.ends_with("77"); });
  options.campaign.audience[4000].id = "U4000";
  const auto question = [&](const Network& network, const Context& context) -> std::string {
    try {
      return json_of(solve(network, options, context));
    } catch (const InputError& error) {
      return error.what();
    }
  };
  options.campaign.exclude.users = {"Pair 0"};
  const std::string expected = question(whole, kOneThread);
  EXPECT_EQ(std::ranges::count(expected, '\n'), 5) << expected;
  EXPECT_EQ(question(sliced, world_context()), expected);
}

TEST_F(MpiOwners, TakeAScenarioThatIsSlicedOtherwise) {
  const SolveOptions options{
      .campaign = {.provider_budget = 2, .user_budget = 4, .scenarios = {{"wc"}, {"own", whole}}},
      .target_ratio = 0.3};
  SolveOptions mixed = options;
  mixed.campaign.scenarios[1].network = partitioned(Network::open(path, world_context()), world_context());
  const std::string expected = json_of(solve_alone(whole, options));
  EXPECT_EQ(json_of(solve(sliced, mixed, world_context())), expected);
  EXPECT_EQ(json_of(solve(Network::open(path, world_context()), mixed, world_context())), expected);
}

// Of the network, a rank keeps its share. Of a pool and of other ranks' users, it keeps no more as the users
// grow.
TEST(MpiSlices, HoldNothingThatGrowsWithAllUsers) {
  const auto measure = [](int users) {
    const Network whole = skewed_network(22, users, users, 10, users / 2).build(world_context(), "wc");
    const Network sliced = partitioned(whole, world_context());
    EXPECT_LT(memory_bytes(sliced.data()),
              1.25 * static_cast<double>(memory_bytes(whole.data())) / world().size());
    Bench bench(sliced, {.campaign = {.provider_budget = 2, .user_budget = 5}}, world_context());
    const Communicator::Traffic before = bench.ranks.traffic();
    bench.pool.grow_to(2048);
    choose_users(bench.instance, bench.pool, bench.instance.fill({}, bench.instance.open_providers()));
    EXPECT_EQ(bench.pool.sets().counts.held().size(), sliced.data().graph.held_users().size());
    const Communicator::Traffic after = bench.ranks.traffic();
    return std::array<std::uint64_t, 3>{after.calls - before.calls, after.bytes - before.bytes,
                                        bench.pool.sets().index.bytes()};
  };
  const auto few = measure(40'000);
  const auto many = measure(160'000);
  for (std::size_t i = 0; i < few.size(); ++i) EXPECT_LE(many[i], few[i] * 3 / 2) << i;
}

// The job that docs/cluster.md sizes.
TEST(HostModel, TakesTheFewestHostsThatKeepHalfForSamples) {
  const HostModel host{.footprint = {{2'000'000'000, 100'000'000'000, 1'000'000, 4'000'000'000},
                                     false,
                                     112'000'000'000,
                                     16'000'000},
                       .demands = {.divided_rows = 2e9, .has_prices = true},
                       .ranks = 256,
                       .neighbours = 2};
  EXPECT_TRUE(needs_slices(host, 230e9));
  EXPECT_FALSE(needs_slices(host, 1e12));
  EXPECT_EQ(fewest_slices(host, 230e9), 8 * 2);
  EXPECT_EQ(fewest_slices(host, 1e9), 256);
  for (const auto& [hosts, gigabytes] : {std::pair(8, 76), {32, 21}, {128, 7}}) {
    EXPECT_EQ(std::round(host.with_slices(2 * hosts).fixed_bytes() / 1e9), gigabytes);
  }
}

}  // namespace
}  // namespace amphib::testing
