#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <set>

#include "options/record.hpp"
#include "options/values.hpp"
#include "support/spelling.hpp"

namespace amphib {
namespace {

TEST(Table, ACommandHasOneRecordForEachOfItsOptions) {
  for (unsigned bit = 1; bit <= static_cast<unsigned>(Command::sample); bit <<= 1) {
    std::set<std::string_view> names;
    for (const Record* record : records_for(static_cast<Command>(bit))) {
      EXPECT_TRUE(names.insert(record->name).second) << record->name;
      EXPECT_EQ(name_of(record->id), record->name);
    }
  }
}

TEST(Table, WhatIsRecordedParsesToTheSameValue) {
  for (const char* text : {"3", "0.1", "7%", "exclude", "lt", "true", "1,2.5", "18446744073709551615"}) {
    for (const Record* record : records_for(Command::solve)) {
      Request first(Command::solve);
      Request second(Command::solve);
      try {
        first.set(record->id, text);
      } catch (const InputError&) {
        continue;
      }
      second.set(record->id, to_text(record->value_in(first).value_or("")));
      EXPECT_EQ(record->value_in(second), record->value_in(first)) << record->name << ' ' << text;
    }
  }
}

TEST(Table, TheLibraryChecksTheSameBounds) {
  EXPECT_THAT([] { check_bounds(SolveOptions{.delta = 1}); },
              testing::ThrowsMessage<InputError>(testing::StrEq("delta must be above 0 and below 1, not 1")));
  EXPECT_THROW(check_bounds(EvaluateOptions{.relative_error = std::nan("")}), InputError);
  EXPECT_THROW(check_bounds(SolveOptions{.campaign = {.budget = HUGE_VAL}}), InputError);
}

TEST(Messages, EachFrontEndSpellsOptionsItsOwnWay) {
  const InputError error(fmt::format("{} needs {} and {}, not '--users'", Option::target_ratio,
                                     Setting{Option::algorithm, "certified"},
                                     Setting{Option::certify, true}));
  EXPECT_STREQ(error.what(),
               R"(target-ratio needs algorithm = "certified" and certify = true, not '--users')");
  EXPECT_EQ(error.text(Spelling::flags),
            "--target-ratio needs --algorithm certified and --certify, not '--users'");
  EXPECT_EQ(error.text(Spelling::keywords),
            R"(target_ratio needs algorithm="certified" and certify=True, not '--users')");
}

}  // namespace
}  // namespace amphib
