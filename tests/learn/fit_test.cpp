#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <map>
#include <numeric>
#include <random>
#include <set>

#include "amphib/files.hpp"
#include "amphib/learn.hpp"
#include "learn/held_out.hpp"
#include "network/network_data.hpp"
#include "support/random.hpp"
#include "world.hpp"

namespace amphib {
namespace {

using ::testing::FieldsAre;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;
using Probabilities = std::map<std::string, double>;

Probabilities by_ends(const std::vector<Row>& rows) {
  Probabilities probabilities;
  for (const Row& row : rows) probabilities[row.from + ">" + row.to] = row.value.value_or(-1);
  return probabilities;
}

/// On each item, a and b adopt at time 0 if they take it up, and each may then move c at time 1.
std::vector<Action> two_causes(double from_a, double from_b, int items) {
  RandomSequence random(1);
  std::vector<Action> actions;
  for (int number = 0; number < items; ++number) {
    const std::string item = std::to_string(number);
    bool is_moved = false;
    for (const auto& [user, probability] : {std::pair("a", from_a), {"b", from_b}}) {
      if (random.unit() < 0.3) continue;
      actions.push_back({user, item, 0});
      is_moved |= random.unit() < probability;
    }
    if (is_moved) actions.push_back({"c", item, 1});
  }
  return actions;
}

Network fork(const Context& context = {}) {
  return Network::from_rows({{"a", "c"}, {"b", "c"}}, {}, {}, context);
}

TEST(Learn, CreditIsSharedBetweenCausesThatActTogether) {
  const Probabilities learnt = by_ends(arcs_of(learn(fork(), two_causes(0.6, 0.1, 20000)).network));
  EXPECT_NEAR(learnt.at("a>c"), 0.6, 0.02);
  EXPECT_NEAR(learnt.at("b>c"), 0.1, 0.02);
}

/// A town whose users act in a few sittings, some of them far more than others, on items that come and go.
class Town {
 public:
  static constexpr int kUsers = 150;
  static constexpr int kItems = 600;

  /// Ties join users of one of five circles.
  explicit Town(std::uint64_t seed) : random_(seed), followers_(kUsers), times_(kItems) {
    for (int user = 0; user < kUsers; ++user) {
      for (int circle_place = 0; circle_place < kUsers / 5; ++circle_place) {
        const int source = 5 * circle_place + user % 5;
        if (source == user || random_.unit() > 0.15) continue;
        arcs_.push_back({std::to_string(source), std::to_string(user)});
        followers_[source].push_back(user);
      }
    }
  }

  /// With `taste`, each circle keeps to its own items.
  Town& adopt_alone(bool taste) {
    for (int user = 0; user < kUsers; ++user) {
      const double activity = 0.03 + 0.3 * std::pow(random_.unit(), 3);
      for (int sitting = 0; sitting < 3; ++sitting) {
        const int day = static_cast<int>(random_.below(kItems));
        for (int item = std::max(day - 60, 0); item < std::min(day + 60, kItems); ++item) {
          const double liking = !taste ? 1 : item % 5 == user % 5 ? 3 : 0;
          if (random_.unit() < activity * liking) times_[item].try_emplace(user, day + random_.unit());
        }
      }
    }
    return *this;
  }

  /// A few more users start each item. One user in so many moves each follower with probability 0.5, and
  /// the others with `weak`.
  Town& spread(int one_in = 10, double weak = 0.05) {
    for (std::map<int, double>& times : times_) {
      std::set<std::pair<double, int>> waiting;
      for (const auto& [user, time] : std::exchange(times, {})) waiting.emplace(time, user);
      for (int start = 0; start < 8; ++start) waiting.emplace(kItems * random_.unit(), random_.below(kUsers));
      while (!waiting.empty()) {
        const auto [time, user] = waiting.extract(waiting.begin()).value();
        if (!times.try_emplace(user, time).second) continue;
        for (const int follower : followers_[user]) {
          if (random_.unit() < (user % one_in == 0 ? 0.5 : weak))
            waiting.emplace(time + random_.unit(), follower);
        }
      }
    }
    return *this;
  }

  Network network(const Context& context = {}) const { return Network::from_rows(arcs_, {}, {}, context); }
  std::vector<Action> actions() const {
    std::vector<Action> actions;
    for (int item = 0; item < kItems; ++item) {
      for (const auto& [user, time] : times_[item])
        actions.push_back({std::to_string(user), std::to_string(item), time});
    }
    return actions;
  }
  Learnt learnt() const { return learn(network(), actions()); }

 private:
  RandomSequence random_;
  std::vector<Row> arcs_;
  std::vector<std::vector<int>> followers_;
  std::vector<std::map<int, double>> times_;  // for each item, by user
};

TEST(Learn, SittingsTrendsAndBusyUsersAreNotTakenForInfluence) {
  for (std::uint64_t seed = 1; seed <= 5; ++seed) {
    const Learnt learnt = Town(seed).adopt_alone(false).learnt();
    // Counting who followed whom would give 0.05.
    EXPECT_LT(learnt.mean_arc_probability, 0.002);
    EXPECT_FALSE(learnt.held_out.value().ties_matter);
    EXPECT_FALSE(learnt.held_out.value().learnt_is_better);
  }
}

TEST(Learn, UnderSharedTasteTheTiesMatterAndTheOrderDoesNot) {
  const HeldOut test = Town(1).adopt_alone(true).learnt().held_out.value();
  EXPECT_TRUE(test.ties_matter);
  EXPECT_FALSE(test.order_matters);
  EXPECT_FALSE(test.learnt_is_better);
}

TEST(Learn, InfluenceIsFoundAmongSittings) {
  const Learnt learnt = Town(1).adopt_alone(false).spread().learnt();
  std::vector<double> by_kind[2];
  for (const Row& arc : arcs_of(learnt.network)) by_kind[std::stoi(arc.from) % 10 == 0].push_back(*arc.value);
  const auto mean = [](const std::vector<double>& values) {
    return std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
  };
  EXPECT_NEAR(mean(by_kind[0]), 0.05, 0.015);
  EXPECT_NEAR(mean(by_kind[1]), 0.5, 0.08);
  EXPECT_LT(learnt.placebo_share, 0.1);
  EXPECT_TRUE(learnt.held_out.value().learnt_is_better);
  EXPECT_NEAR(learnt.held_out.value().carry_over.share, 0.95, 0.07);
}

TEST(Learn, RareInfluenceStaysWithTheFewWhoHaveIt) {
  double sums[2] = {0, 0};
  for (const Row& arc : arcs_of(Town(1).adopt_alone(false).spread(50, 0).learnt().network))
    sums[std::stoi(arc.from) % 50 == 0] += *arc.value;
  EXPECT_LT(sums[0] / 670, 0.003);
  EXPECT_NEAR(sums[1] / 12, 0.5, 0.05);
}

TEST(Learn, EachTwoScenariosDivideTheItems) {
  // The radio reaches b with one item of many.
  std::vector<Action> actions = {{"b", "0", 0, "radio"}, {"c", "0", 1}};
  for (int item = 0; item < 100; ++item) actions.push_back({"a", std::to_string(item), 0, "radio"});
  const Learnt learnt = learn(fork(), actions, {.scenarios = 16});
  ASSERT_EQ(learnt.scenarios.size(), 16);
  std::set<bool> sides;
  for (std::size_t pair = 0; pair < 16; pair += 2) {
    const auto link = [&](std::size_t at) { return by_ends(links_of(learnt.scenarios[at])).at("radio>b"); };
    EXPECT_NEAR(std::abs(link(pair) - link(pair + 1)), 1.0 / 50, 0.002);
    sides.insert(link(pair) > link(pair + 1));
  }
  EXPECT_EQ(sides.size(), 2);
  EXPECT_THAT([] { learn(fork(), two_causes(1, 1, 5), {.scenarios = 2}); },
              ThrowsMessage<InputError>(HasSubstr("too few")));
}

TEST(Learn, ARewiredGraphKeepsTheDegreesAndNoneOfTheTies) {
  const Network network = Town(1).network();
  const Graph& real = network.data().graph;
  const Graph rewired = learning::rewire(real, 1);
  const auto target = [](UserId user, std::uint64_t) { return user; };
  const auto before = learning::by_source(Communicator(), real, target);
  const auto after = learning::by_source(Communicator(), rewired, target);
  EXPECT_GE(rewired.arc_count(), real.arc_count() - 2);  // the last user may find no source left
  for (std::size_t at = 0; at < real.user_count(); ++at) {
    const auto user = id_at<UserId>(at);
    EXPECT_LE(rewired.in_degree(user), real.in_degree(user));
    EXPECT_LE(after[at].size(), before[at].size());
    std::set<UserId> followers = {user};
    for (const auto* side : {&before, &after}) {
      for (const UserId follower : (*side)[at]) EXPECT_TRUE(followers.insert(follower).second);
    }
  }
}

TEST(Learn, APlanCarriesOverAsFarAsTheHalvesAgree) {
  std::vector<Row> arcs;
  for (const char* target : {"c", "d", "e"}) arcs.insert(arcs.end(), {{"a", target}, {"b", target}});
  const Network network = Network::from_rows(arcs);
  const Graph& graph = network.data().graph;
  const std::vector<float> from_a = {1, 0, 1, 0, 1, 0};
  const std::vector<float> from_b = {0, 1, 0, 1, 0, 1};
  const auto measure = [&](const std::vector<float>& second) {
    return learning::measure_carry_over(Communicator(), graph, from_a, second, 100, 1);
  };
  EXPECT_THAT(measure(from_a), FieldsAre(/*seed_users=*/1, /*reach=*/4, /*own_reach=*/4, /*share=*/1));
  EXPECT_THAT(measure(from_b), FieldsAre(1, 1, 4, 0.25));
}

TEST(Learn, TheExposuresOfAMuchFollowedUserAreSampledFairly) {
  constexpr int kFollowers = 2000;
  std::vector<Row> arcs(kFollowers);
  std::vector<Action> actions;
  for (int user = 0; user < kFollowers; ++user) arcs[user] = {"hub", std::to_string(user)};
  for (int item = 0; item < 500; ++item) {
    actions.push_back({"hub", std::to_string(item), 0});
    actions.push_back({std::to_string(item), std::to_string(item), 1});
  }
  const HeldOut test = learn(Network::from_rows(arcs), actions).held_out.value();
  EXPECT_EQ(test.adoptions, 100);
  EXPECT_NEAR(static_cast<double>(test.exposures), 100 * kFollowers, kFollowers);
}

TEST(Learn, TiesRepeatsStrangersAndLateComersAreCounted) {
  const std::vector<Action> actions = {{"a", "followed", 1}, {"c", "followed", 9}, {"c", "followed", 3},
                                       {"a", "tied", 5},     {"c", "tied", 5},     {"a", "late", 1},
                                       {"c", "late", 4},     {"c", "first", 1},    {"b", "first", 2},
                                       {"z", "unknown", 1}};
  const LogSummary log = learn(fork(), actions, {.window = "2"}).log;
  EXPECT_THAT(log, FieldsAre(/*rows=*/10, /*unknown_user_rows=*/1, /*repeated_rows=*/1,
                             /*adoptions=*/8, /*items=*/4,
                             /*through_providers=*/0, /*after_neighbours=*/1, /*tied=*/1,
                             /*arcs_tried=*/1, /*untimed_rows=*/0));
  EXPECT_EQ(learn(fork(), actions).log.after_neighbours, 2);
}

TEST(Learn, IdsThatAreSpelledAlikeAreOneOrTwoAsTheUserSays) {
  for (const auto& [first, second] : {std::pair{"Song", "song"}, {"12", "12.0"}, {"a b", "a\u00A0b"}}) {
    const std::vector<Action> actions = {{"a", first, 1}, {"c", second, 2}};
    EXPECT_THAT([&] { learn(fork(), actions); },
                ::testing::ThrowsMessage<InputError>(::testing::HasSubstr("one of the items or two")));
    EXPECT_EQ(learn(fork(), actions, {.odd_ids = "merge"}).log.after_neighbours, 1);
    EXPECT_EQ(learn(fork(), actions, {.odd_ids = "keep"}).log.items, 2);
  }
  const Learnt learnt =
      learn(fork(), {{"A", "x", 1, "Radio"}, {"b", "x", 2, "radio"}, {"c", "x", 3}}, {.odd_ids = "merge"});
  EXPECT_EQ(learnt.log.adoptions, 3);
  EXPECT_EQ(learnt.network.size().providers, 1);
}

TEST(Learn, AFewUnknownTimesAreLeftOutAndCounted) {
  std::vector<Action> actions = {{"a", "undated", 0}, {"c", "undated", 1.7e9}};
  for (int item = 0; item < 1000; ++item) actions.push_back({"a", std::to_string(item), 1.7e9});
  const Learnt learnt = learn(fork(), actions);
  EXPECT_EQ(learnt.log.untimed_rows, 1);
  EXPECT_EQ(learnt.log.repeated_rows, 0);
  EXPECT_EQ(learnt.log.after_neighbours, 0);
  EXPECT_THAT(learnt.notices, ::testing::Contains(::testing::HasSubstr("may mean 'unknown'; left out")));
}

TEST(Learn, LinksAreFittedAndTheirAdoptionsAreNotPutDownToArcs) {
  RandomSequence random(3);
  std::vector<Action> actions;
  for (int number = 0; number < 5000; ++number) {
    const std::string item = std::to_string(number);
    actions.push_back({"a", item, 0, "radio"});
    if (random.unit() < 0.2) actions.push_back({"b", item, 0, "radio"});
    if (random.unit() < 0.7) actions.push_back({"c", item, 1, "radio"});
  }
  const Network known =
      Network::from_rows({{"a", "c"}, {"b", "c"}, {"c", "d"}}, {{"radio", "d"}, {"idle", "d"}});
  const Network learnt = learn(known, actions).network;
  const Probabilities links = by_ends(links_of(learnt));
  ASSERT_EQ(links.size(), 5);
  EXPECT_NEAR(links.at("radio>a"), 1, 0.01);
  EXPECT_NEAR(links.at("radio>b"), 0.2, 0.02);
  EXPECT_NEAR(links.at("radio>c"), 0.7, 0.02);
  EXPECT_NEAR(links.at("radio>d"), 0, 0.01);
  EXPECT_NEAR(links.at("idle>d"), 1.9 / 4, 0.02);  // without a trial, the rate of all links
  EXPECT_LT(by_ends(arcs_of(learnt)).at("a>c"), 0.01);
}

TEST(Learn, WithoutProvidersInTheLogTheLinksStay) {
  const Network known = Network::from_rows({{"a", "c"}, {"b", "c"}}, {{"radio", "a", 0.25}});
  EXPECT_EQ(by_ends(links_of(learn(known, two_causes(0.5, 0.5, 50)).network)),
            (Probabilities{{"radio>a", 0.25}}));
}

TEST(MpiLearn, RanksThreadsAndTheOrderOfRowsChangeNothing) {
  const Town town = Town(1).adopt_alone(false).spread();
  std::vector<Action> actions = town.actions();
  actions.push_back({"1", "sent", 0, "mail"});
  Learnt alone = learn(town.network(), actions, {.scenarios = 3}, {.threads = 1});
  std::shuffle(actions.begin(), actions.end(), std::mt19937(1));
  if (!testing::world().is_coordinator()) actions.clear();
  Context context = testing::world_context();
  context.threads = 2;
  Learnt together = learn(town.network(context), actions, {.scenarios = 3}, context);
  EXPECT_EQ(by_ends(arcs_of(together.network)), by_ends(arcs_of(alone.network)));
  EXPECT_EQ(by_ends(links_of(together.network)), by_ends(links_of(alone.network)));
  for (std::size_t at = 0; at < 3; ++at) {
    EXPECT_EQ(by_ends(arcs_of(together.scenarios.at(at))), by_ends(arcs_of(alone.scenarios.at(at))));
    EXPECT_NE(by_ends(arcs_of(alone.scenarios[at])), by_ends(arcs_of(alone.scenarios[(at + 1) % 3])));
  }
  ASSERT_TRUE(alone.held_out);
  for (Learnt* learnt : {&alone, &together}) learnt->read_seconds = learnt->fit_seconds = 0;
  EXPECT_EQ(json_text(together), json_text(alone));
}

TEST(MpiLearn, ALogThatTeachesNothingIsAnErrorOnEveryRank) {
  const Context context = testing::world_context();
  const Network network = fork(context);
  const std::pair<std::vector<Action>, const char*> cases[] = {{{}, "has no rows"},
                                                               {{{"x", "i", 1}}, "none of its users"},
                                                               {{{"c", "i", 1}}, "nothing about any arc"},
                                                               {{{"a", "i", 1}, {"c", "i", NAN}}, "row 2"}};
  for (const auto& bad : cases) {
    EXPECT_THAT([&] { learn(network, bad.first, {}, context); },
                ThrowsMessage<InputError>(HasSubstr(bad.second)));
  }
}

}  // namespace
}  // namespace amphib
