#include "amphib/campaign.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "amphib/files.hpp"

namespace amphib {
namespace {

using testing::ElementsAre;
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

TEST(Campaigns, APlanForAnotherOneGetsANotice) {
  std::vector<std::string> notices;
  load_plan(kFolder + "plan.json", {},
            {.on_notice = [&](const std::string& notice) { notices.push_back(notice); }});
  EXPECT_THAT(notices, ElementsAre(HasSubstr("steps = 1")));
}

}  // namespace
}  // namespace amphib
