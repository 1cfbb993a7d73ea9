#include "amphib/campaign.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <fstream>

#include "amphib/files.hpp"
#include "api/inheritance.hpp"

namespace amphib {
namespace {

using testing::ElementsAre;
using testing::FieldsAre;
using testing::HasSubstr;

// Made with a deadline of one step, a provider budget of 200 and these prices.
const std::string kFolder = "../end_to_end/results_1/";

TEST(Campaigns, TheLibraryLoadsOneWithOverrides) {
  const auto [network, options] =
      load_campaign(kFolder + "plan.json", {{"graph", kFolder + "arcs.csv"},
                                            {"links", kFolder + "links.csv"},
                                            {"provider-costs", kFolder + "rates.csv"}});
  EXPECT_EQ(options.campaign.steps, 1U);
  EXPECT_EQ(network.size().arcs, 12U);  // it was undirected
  EXPECT_THAT(solve(network, options).plan.providers, ElementsAre("Blog"));
}

TEST(Campaigns, AScenarioTakesTheGraphsOwnValues) {
  const std::string stem = testing::TempDir() + "amphib-scenarios-" + std::to_string(getpid());
  std::ofstream(stem + ".csv") << "source,target,weight\na,c,30\nb,c,10\nd,c,0\n";
  std::ofstream(stem + ".toml") << "users = 1\nscenario = ['wc', 'normalized', 0.1]\n";
  const SolveOptions options = load_campaign(stem + ".toml", {{"graph", stem + ".csv"}}).options;
  std::vector<double> first_arcs;
  first_arcs.reserve(options.campaign.scenarios.size());
  for (const Scenario& scenario : options.campaign.scenarios)
    first_arcs.push_back(arcs_of(*scenario.network).at(0).value.value());
  EXPECT_THAT(first_arcs, testing::Pointwise(testing::DoubleNear(1e-6), {0.5, 0.75, 0.1}));
  for (const char* ending : {".csv", ".toml"}) std::remove((stem + ending).c_str());
}

TEST(Campaigns, TheLibraryLoadsEachKindOfTable) {
  const std::string path = testing::TempDir() + "amphib-table-" + std::to_string(getpid()) + ".csv";
  std::ofstream(path) << "user,segment,fee\nann,north,2.5\n";
  EXPECT_THAT(load_id_values(path, IdKind::user, "cost", {}, "user,fee"), ElementsAre(FieldsAre("ann", 2.5)));
  EXPECT_THAT(load_segments(path, {}, "user,segment"), ElementsAre(FieldsAre("ann", "north")));
  std::ofstream(path) << "kind,id\nprovider,radio\nuser,ann\n";
  EXPECT_THAT(load_ids(path, IdKind::provider), ElementsAre("radio"));
  std::remove(path.c_str());
}

TEST(Campaigns, APlanForAnotherOneGetsANotice) {
  std::vector<std::string> notices;
  load_plan(kFolder + "plan.json", {},
            {.on_notice = [&](const std::string& notice) { notices.push_back(notice); }});
  EXPECT_THAT(notices, ElementsAre(HasSubstr("steps = 1")));
}

TEST(Campaigns, NameTheLineThatIsNotTomlWhateverItHolds) {
  const std::string path = testing::TempDir() + "amphib-not-toml-" + std::to_string(getpid()) + ".toml";
  const auto read = [&](const std::string& line) {
    std::ofstream(path) << "users = 1\n" << line << '\n';
    return read_toml_campaign(path, Command::solve, ignore_notice);
  };
  for (const char* line : {"currency = £", "été = 1", "\uFDD2", "[&", "[[[1]]]"}) {
    EXPECT_THAT([&] { read(line); },
                testing::ThrowsMessage<InputError>(HasSubstr("line 2: this is not TOML")))
        << line;
  }
  EXPECT_EQ(read("title = \"\"\"\\\n§ 1\"\"\"").front().text, "§ 1");
  std::remove(path.c_str());
}

}  // namespace
}  // namespace amphib
