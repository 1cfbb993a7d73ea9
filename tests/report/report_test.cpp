#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <random>

#include "amphib/error.hpp"
#include "formats/id_lists.hpp"
#include "report/display.hpp"
#include "report/html/page.hpp"
#include "report/result_file.hpp"
#include "report/summary.hpp"

namespace amphib::report {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using testing::ThrowsMessage;

TEST(Numbers, BoundsAreRoundedOutwards) {
  EXPECT_EQ(percent(0.94999, Rounding::down), "94.9%");
  EXPECT_EQ(percent(0.918, Rounding::down), "91.8%");
  EXPECT_EQ(percent(0.000129, Rounding::down), "0.012%");
  EXPECT_EQ(amount(7652.9, Rounding::down), "7,652");
  EXPECT_EQ(amount(1234567.1, Rounding::up), "1,234,568");
  EXPECT_EQ(amount(100), "100");
  EXPECT_EQ(amount(0), "0");
}

TEST(Numbers, AChangeHasASign) {
  EXPECT_EQ(change(416, 553), "+33%");
  EXPECT_EQ(change(200, 100), "−50%");
  EXPECT_EQ(change(1000, 999), "±0%");
}

TEST(Numbers, ConfidenceIsNeverCertainty) {
  EXPECT_EQ(confidence(0.999), "99.9%");
  EXPECT_EQ(confidence(0.95), "95%");
  EXPECT_EQ(confidence(0.99999), "99.999%");
  EXPECT_EQ(confidence(1), "99.9999%");
}

TEST(Text, BrokenAndControlBytesAreSpelledOut) {
  EXPECT_EQ(printable("a\n\x1b[2J\xff\xc3"), "a\\n\\x1b[2J\uFFFD\uFFFD");
  EXPECT_EQ(shortened("Björk", 5), "Björk");
  EXPECT_EQ(shortened("Björk", 4), "Bjö…");
}

Result explained(const Plan& plan) {
  Result result{.plan = plan, .network = {9, 9, 9, 9}, .explanation = Explanation()};
  for (const std::string& id : plan.providers) result.explanation->providers.push_back({id, id + "\nname"});
  for (const std::string& id : plan.users) {
    result.explanation->users.push_back({.id = id, .providers = {{plan.providers.front(), 0.5}}});
  }
  result.run.command = plan.users.front();
  return result;
}

TEST(Results, HostileIdsStayText) {
  const Result result = explained({{"<script>x</script>", "=SUM(A1)"}, {"'><img src=x>", "\x1b[2J\xff"}});
  EXPECT_THAT(html::page(result),
              Not(testing::AnyOf(HasSubstr("<script>x"), HasSubstr("<img"), HasSubstr("\xff"))));
  EXPECT_THAT(csv(result), HasSubstr("provider,'=SUM(A1),\"'=SUM(A1)\nname\""));
  EXPECT_THAT(summary(result), Not(HasSubstr("\x1b")));
}

TEST(Results, TheSummaryWrapsProvidersAndCountsTheRest) {
  Result result{.network = {9, 9, 9, 9}};
  for (char letter = 'a'; letter <= 'z'; ++letter) result.plan.providers.emplace_back(20, letter);
  const auto name = [](char letter) { return std::string(20, letter); };
  EXPECT_THAT(summary(result), HasSubstr(name('c') + ",\n            " + name('d')));
  EXPECT_THAT(summary(result), HasSubstr(name('h') + " and 18 more\nSeed users  none\n"));
}

Plan read_plan(const std::string& path, const Campaign& campaign = {}) {
  return one_plan(read_result(path, ignore_notice), campaign, path).plan;
}

class Files : public testing::Test {
 protected:
  Files() { std::filesystem::create_directory(folder_); }
  ~Files() override { std::filesystem::remove_all(folder_); }

  std::string path(const std::string& name) const { return folder_ / name; }
  std::string holding(const std::string& content) const {
    std::ofstream(path("file")) << content;
    return path("file");
  }
  Plan plan_of(const std::string& content) const { return read_plan(holding(content)); }

 private:
  std::filesystem::path folder_ = testing::TempDir() + "amphib-report-" + std::to_string(getpid());
};

TEST_F(Files, RandomIdsComeBackFromEveryFormat) {
  const std::vector<std::string> pieces = {"'", "\"", "=", "-", "+", "@", ",",  ";",  "\t",   " ",
                                           "#", "%",  "0", "7", "é", "|", "\\", "id", "user", "kind"};
  std::mt19937 random(1);
  for (int trial = 0; trial < 100; ++trial) {
    Plan plan;
    for (std::vector<std::string>* ids : {&plan.providers, &plan.users}) {
      while (ids->size() < 8) {
        std::string id;
        for (auto length = 1 + random() % 4; length > 0; --length) id += pieces[random() % pieces.size()];
        if (std::find(ids->begin(), ids->end(), id) == ids->end()) ids->push_back(id);
      }
    }
    for (const char* name : {"plan.csv", "plan.json", "plan.h5"}) {
      write_result(path(name), trial % 2 == 0 ? explained(plan) : Result{.plan = plan});
      const Plan back = read_plan(path(name));
      ASSERT_EQ(back.providers, plan.providers) << name;
      ASSERT_EQ(back.users, plan.users) << name;
    }
  }
}

Result with_objectives() {
  Result result{
      .plan = {{}, {"ann"}},
      .spread = {50, 49, 51},
      .guarantee =
          Guarantee{.ratio = 0.9, .confidence = 0.999, .worst_share = 0.72, .worst_share_upper_bound = 0.8},
      .network = {99, 99},
      .parameters = {{"audience", true}}};
  result.segments = {{"all", 90, 45, 44, 46, 0, std::nullopt, 9, 3},
                     {"a,b=c", 20, 11, 10.5, 12, 2, 10, 4, 1.5}};
  result.scenarios = {{"wc", 50, 49, 51, 70}, {"low.h5", 8, 7.5, 8.5, 10}};
  result.outcomes = {30, 52, 70, 0.66, {1, 30.5, 50}, 400, 0.1};
  result.campaign = {{"floor", std::string("a,b=c=10")},
                     {"scenario", std::string("wc")},
                     {"scenario", std::nullopt, "low.h5", "12ab"},
                     {"scenario", std::string("0.05")}};
  return result;
}

TEST_F(Files, FloorsScenariosAndOutcomesComeBackFromEveryFormat) {
  Result result = with_objectives();
  EXPECT_THAT(json(result), HasSubstr(R"("floor": ["a,b=c=10"])"));
  for (const char* name : {"plan.json", "plan.h5", "plan.csv"}) {
    if (name == std::string("plan.csv")) result.campaign.back().value = 0.05;  // a cell has no type
    write_result(path(name), result);
    EXPECT_EQ(json(std::get<Result>(read_result(path(name), ignore_notice))), json(result)) << name;
  }
}

TEST(Results, TheSummaryAndThePageShowFloorsScenariosAndOutcomes) {
  const std::string text = summary(with_objectives());
  for (const char* part :
       {"49 to 51 is for the average; 9 in 10 single campaigns reach 30 to 70; about 66% reach the target",
        "at least 90% of the best possible worst case that meets the floors",
        "at least 72% of each scenario’s own best; no allowed plan has more than 80%",
        "low.h5  8 (7.5 to 8.5), at least 75% of its own best",
        "Segments    a,b=c  11 of 20 (55%) by value, and 1.5 of 4 users; the floor of 10 is met"})
    EXPECT_THAT(text, HasSubstr(part));
  for (const char* part :
       {"9 in 10 reach 30 to 70", "Step 1: reach 30.5", ">75%<", ">1.5 of 4<", ">10, met<"})
    EXPECT_THAT(html::page(with_objectives()), HasSubstr(part));
  EXPECT_THAT(html::page(Result()), Not(HasSubstr("Guarantee")));
}

TEST_F(Files, APlanMayBeTypedInSeveralWays) {
  for (const char* text :
       {R"({"providers": ["Time"], "users": [12, "13"]})", "provider Time\nuser 12\nuser 13\n",
        "Provider,Time\r\nUser,12\r\nUser,13", "ID;Kind\nTime;provider\n12;user\n13;user\n",
        "providers,users\nTime,12\n,13\n", "user\tprovider\n12\tTime\n13\tTime\n"}) {
    EXPECT_THAT(plan_of(text).providers, ElementsAre("Time")) << text;
    EXPECT_THAT(plan_of(text).users, ElementsAre("12", "13")) << text;
  }
  EXPECT_THAT(plan_of("Ann Lee\n007\n").users, ElementsAre("Ann Lee", "007"));
  EXPECT_THAT(plan_of("user\n007\n").users, ElementsAre("007"));
}

TEST_F(Files, ABadPlanSaysWhatIsWrong) {
  const std::pair<const char*, const char*> cases[] = {
      {"", "is empty"},
      {"{\n\"users\": [1,]}", "line 2"},
      {R"({"users": [1.5]})", "list of ids"},
      {R"({"seeds": [1]})", "holds no plan"},
      {R"({"format_version": 2, "users": []})", "later release"},
      {"provider a\nusr b\n", "usr"},
      {"kind,id\nprovider,a\nusr,b\n", "usr"},
      {"1,2,3\n", "one id a line"},
      {"\x89HDF and no more", "damaged"}};
  for (const auto& bad : cases) {
    EXPECT_THAT([&] { plan_of(bad.first); }, ThrowsMessage<InputError>(HasSubstr(bad.second))) << bad.first;
  }
  // No part of a character is quoted.
  EXPECT_THAT([&] { plan_of("{\"users\": \u200B[]}"); },
              ThrowsMessage<InputError>(::testing::EndsWith("invalid literal")));
}

TEST_F(Files, BudgetsPickAPlanOfASweep) {
  const Sweep sweep = {{{1, 5, {.plan = {{"a"}, {"x"}}}}, {2, 5, {.plan = {{"a", "b"}, {"y"}}}}}};
  for (const char* name : {"sweep.json", "sweep.h5"}) {
    write_result(path(name), sweep);
    EXPECT_THAT(read_plan(path(name), {.provider_budget = 2}).users, ElementsAre("y"));
    EXPECT_THROW(read_plan(path(name), {.user_budget = 5}), InputError);
  }
}

TEST_F(Files, IdListsTakeHeadersAndResults) {
  EXPECT_THAT(
      read_ids(open_bytes(holding("name,provider\nNews,17\nSport,3\n")), Side::providers, ignore_notice),
      ElementsAre("17", "3"));
  EXPECT_THAT(read_ids(open_bytes(holding(csv(explained({{"=a"}, {"b"}})))), Side::providers, ignore_notice),
              ElementsAre("=a"));
  EXPECT_THAT(read_ids(open_bytes(holding("# nobody yet\n")), Side::users, ignore_notice), IsEmpty());
}

TEST_F(Files, CostsAreFoundByNameAndChecked) {
  const auto costs = [&](const char* text) {
    return read_id_values(open_bytes(holding(text)), Side::users, "cost", ignore_notice);
  };
  EXPECT_THAT(costs("Price;Name;User\n2,5;Ann;7\n"), ElementsAre(testing::FieldsAre("7", 2.5)));
  EXPECT_THAT([&] { costs("a 1\nb -1\n"); }, ThrowsMessage<InputError>(HasSubstr("negative")));
  EXPECT_THAT([&] { costs("a 1\na 2\n"); }, ThrowsMessage<InputError>(HasSubstr("line 1")));
  EXPECT_THAT([&] { costs("user,cost\n"); }, ThrowsMessage<InputError>(HasSubstr("no rows")));
}

}  // namespace
}  // namespace amphib::report
