#include "options/values.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "amphib/error.hpp"

namespace amphib {
namespace {

using testing::ElementsAre;

template <class T>
T parsed(const std::string& text) {
  T value{};
  parse(text, value);
  return value;
}

TEST(Values, WholeNumbersMayHaveAnExponent) {
  EXPECT_EQ(parsed<std::uint64_t>("2.5e6"), 2'500'000U);
  EXPECT_EQ(parsed<std::uint64_t>("18446744073709551615"), UINT64_MAX);
  for (const char* text : {"", "1.5", "-1", "1e20", "ten", "10x", "1,000"}) {
    EXPECT_THROW(parsed<std::uint64_t>(text), InputError) << text;
  }
  EXPECT_THROW(parsed<int>("3e9"), InputError);
}

TEST(Values, NumbersAreFinite) {
  EXPECT_EQ(parsed<double>("1e-3"), 0.001);
  for (const char* text : {"nan", "inf", "1e999", "0,5"})
    EXPECT_THROW(parsed<double>(text), InputError) << text;
}

TEST(Values, ListsHoldNumbersAndRanges) {
  EXPECT_THAT(parsed<std::vector<double>>("1, 5,200:600:200,7:8"), ElementsAre(1, 5, 200, 400, 600, 7, 8));
  EXPECT_THAT(parsed<std::vector<double>>("0.1:0.3:0.1"), ElementsAre(0.1, 0.2, 0.3));
  for (const char* text : {"1,,2", "5:1", "1:5:0", "1:1e9", "1:2:3:4"}) {
    EXPECT_THROW(parsed<std::vector<double>>(text), InputError) << text;
  }
}

TEST(Values, SizesCountIn1024s) {
  EXPECT_EQ(parse_size("12G"), 12ULL << 30);
  EXPECT_EQ(parse_size("1.5mib"), 3U << 19);
  EXPECT_EQ(parse_size("1e3"), 1000U);
  for (const char* text : {"G", "0", "-1G", "12Q", "1e30T"})
    EXPECT_THROW(parse_size(text), InputError) << text;
}

TEST(Values, DurationsTakeUnitsAndClockTimes) {
  EXPECT_EQ(parse_duration("0.5"), 0.5);
  EXPECT_EQ(parse_duration("15m"), 900);
  EXPECT_EQ(parse_duration("1:30:05"), 5405);
  // Slurm reads 1:30 as minutes and seconds, most people as hours and minutes.
  for (const char* text : {"1:30", "soon", "5d"}) EXPECT_THROW(parse_duration(text), InputError) << text;
}

}  // namespace
}  // namespace amphib
