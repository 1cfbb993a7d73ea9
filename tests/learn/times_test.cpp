#include <fmt/format.h>
#include <gmock/gmock.h>

#include <filesystem>
#include <fstream>

#include "amphib/error.hpp"
#include "learn/action_log.hpp"
#include "learn/dates.hpp"
#include "learn/log_reader.hpp"

namespace amphib::learning {
namespace {

constexpr double kMidnight = 1706659200;  // 2024-01-31 in UTC
constexpr double kAfternoon = kMidnight + 14 * 3600 + 5 * 60;

DateReadings parse_date(const char* text) { return DateParser().parse(text); }

std::optional<double> only_reading(const char* text) {
  const auto [day_first, month_first] = parse_date(text);
  EXPECT_TRUE(!day_first || !month_first || day_first == month_first) << text;
  return day_first ? day_first : month_first;
}

TEST(Dates, ADayHasManySpellings) {
  for (const char* text :
       {"2024-01-31", "2024/1/31", "20240131", "31.01.2024", "31.1.24", "31/01/2024", "1/31/24",
        "31-Jan-2024", "31-jan-24", "Jan 31, 2024", "Wed, January 31st, 2024", "31st of January 2024",
        "2024-Jan-31", "31\u00a0Jan.\u00a02024", "1/31/2024 12:00 AM", "2024-01-30 24:00"}) {
    EXPECT_EQ(only_reading(text), kMidnight) << text;
  }
  EXPECT_EQ(only_reading("2024-01"), kMidnight - 30 * 86400);
  EXPECT_EQ(only_reading("January 2024"), kMidnight - 30 * 86400);
  EXPECT_EQ(only_reading("1969-12-31"), -86400);
}

TEST(Dates, AMomentHasManySpellings) {
  for (const char* text :
       {"2024-01-31T14:05:00Z", "2024-01-31 14:05", "2024-01-31 14:05:00.000 UTC",
        "2024-01-31T15:05:00+01:00", "2024-01-31 09:05:00-05", "2024-01-31 19:35 +0530", "1/31/2024 2:05 PM",
        "1/31/2024, 9:05:00 am EST", "20240131T140500", "20240131140500", "Wed Jan 31 14:05:00 +0000 2024",
        "Wed, 31 Jan 2024 14:05:00 GMT", "31/Jan/2024:07:05:00 -0700", "14:05 31-01-2024",
        "January 31, 2024 at 2:05pm", "Wed Jan 31 07:05:00 2024 -0700", "202401311405",
        "Wed Jan 31 2024 15:05:00 GMT+0100 (Central European Standard Time)"}) {
    EXPECT_EQ(only_reading(text), kAfternoon) << text;
  }
  EXPECT_EQ(only_reading("2024-01-31 14:05:09,25"), kAfternoon + 9.25);
  EXPECT_EQ(only_reading("2024-01-30T23:59:60Z"), kMidnight);
}

TEST(Dates, DayAndMonthMayBeInDoubt) {
  const DateReadings readings = parse_date("01/02/2024");
  EXPECT_EQ(readings.day_first, kMidnight + 86400);
  EXPECT_EQ(readings.month_first, kMidnight - 29 * 86400);
}

TEST(Dates, WhatIsNoDateIsRefused) {
  for (const char* text : {"",
                           "soon",
                           "17",
                           "2024",
                           "2024.5",
                           "1706659200",
                           "2023-02-29",
                           "2024-13-01",
                           "13/13/2024",
                           "2024-01-31 25:00",
                           "2024-01-31 14:61",
                           "2024-01-31 13:00 PM",
                           "14:05",
                           "Jan 31",
                           "2024-01-31 14:05 XYZ",
                           "2024-01-31-05",
                           "2024-257-01",
                           "-2024-01-31",
                           "2024-01-31 14:05+99",
                           "2024-01-31 14:05-:00",
                           "2024-01-31 14:05:x",
                           "20240131T1405x"}) {
    EXPECT_FALSE(parse_date(text).any()) << text;
  }
}

/// "user:item:seconds " for each row, with items and times counted from the first; or the refusal.
std::string log_of(const std::string& text, const std::string& columns = "", const std::string& order = "") {
  const std::string path = fmt::format("{}amphib-log-{}", ::testing::TempDir(), getpid());
  std::ofstream(path) << text;
  std::string listed;
  try {
    const LogDraft log = read_log({path, columns, order}, ignore_notice);
    for (const LogDraft::Row& row : log.rows)
      listed += fmt::format("{}:{}:{} ", log.users[row.user], row.item, row.time - log.rows[0].time);
  } catch (const InputError& error) {
    listed = error.text(Spelling::flags);
  }
  std::filesystem::remove(path);
  return listed;
}

TEST(Logs, HaveManyForms) {
  for (const char* text :
       {"user_id,event_type,sku,timestamp\n1,buy,a,0\n,buy,a,5\n2,buy,a,86460\n3,buy,b,60\n",
        "user item day month year hour minute\n1 a 31 1 2024 9 0\n2 a 1 2 2024 9 1\n3 b 31 1 2024 9 1\n",
        "hashtag,user,time,date\n#a,1,9:00,2024-01-31\n#a,2,9:01,2024-02-01\n#b,3,9:01,2024-01-31\n",
        "1,a,202401310900\n2,a,202402010901\n3,b,202401310901\n",
        "user,item,time\n1,['a'],0\n2,['a'],86460\n4,[],0\n3,['b'],60\n",
        "user,item,time\n1,caf\u00E9,0\n2,cafe\u0301,86460\n3,b,60\n", "1 0,2 86460,\n3 60,\n",
        "1,0 2,86460\n3,60\n", "Name,Email,Lineitem name,Time\n#1001,1,a,0\n#1002,2,a,86460\n#1003,3,b,60\n",
        "a 1:0 2:86460\nb 3:60\n", "1,one.example\n2,two.example\n\n1,0,2,86460\n3,60\n",
        "a;1,0,2,86460\nb;3,60\n"}) {
    EXPECT_EQ(log_of(text), "1:0:0 2:0:86460 3:1:60 ") << text;
  }
  EXPECT_EQ(log_of("m\t1\t100\t2\t1/2:5 1/2/3:9\n"), "1:0:0 2:0:5 3:0:9 ");
  const std::string dots = "a,x,01.01.2024\nb,x,01.02.2024\n";
  EXPECT_EQ(log_of(dots), "a:0:0 b:0:2678400 ");
  EXPECT_EQ(log_of(dots, "", "mdy"), "a:0:0 b:0:86400 ");
}

TEST(Logs, AreAskedAboutWhenInDoubt) {
  for (const auto& [text, doubt] :
       {std::pair{"user,item,rating\na,x,3\n", "no heading names the time"},
        {"user,event_type,time\na,buy,3\n", "no heading names the item"},
        {"user,item,signup_date,order_date\na,x,2020-01-01,2024-01-01\n", "'signup_date', 'order_date'"},
        {"user,item,time,event\na,x,1,view\nb,x,2,buy\n", "which rows are adoptions"},
        {"1,7,5,1700000000\n2,7,3,1700000060\n", "column 4 looks more like the time"}}) {
    EXPECT_THAT(log_of(text),
                ::testing::AllOf(::testing::HasSubstr(doubt), ::testing::HasSubstr("--action-columns")));
  }
  EXPECT_EQ(log_of("1,7,5,1700000000\n2,7,3,1700000060\n", "1,2,4"), "1:0:0 2:0:60 ");
}

double window_at(const char* text, double typical_time, bool has_dates = false) {
  return window_length(text, has_dates, typical_time);
}

TEST(Windows, AUnitFollowsTheLogsClock) {
  EXPECT_EQ(window_at("30d", kMidnight, true), 30 * 86400);
  EXPECT_EQ(window_at("1.5 hours", kMidnight), 5400);
  EXPECT_EQ(window_at("2m", kMidnight * 1e3), 120e3);
  EXPECT_EQ(window_at("2m", kMidnight * 1e9), 120e9);
  EXPECT_EQ(window_at("3", kMidnight * 1e3), 3);
  EXPECT_THROW(window_at("30", kMidnight, true), InputError);
  for (const char* text : {"0", "-1d", "d", "3 fortnights", "nan"})
    EXPECT_THROW(window_at(text, kMidnight), InputError) << text;
}

}  // namespace
}  // namespace amphib::learning
