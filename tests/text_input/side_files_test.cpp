// Costs, audiences, segments and lists of ids: which column is taken, and the ways that people spell them.
#include <fmt/format.h>

#include "amphib/error.hpp"
#include "formats/id_lists.hpp"
#include "formats/segments.hpp"
#include "reading.hpp"

namespace amphib::testing {
namespace {

using namespace std::string_literals;
using ::testing::AllOf;
using ::testing::HasSubstr;

/// "ann=2.5 bob=1250 " and then the notices, or the message of the refusal.
std::string values_in(const std::string& text, const std::string& meaning, const std::string& columns = "") {
  const ScratchFile file(text);
  std::string listed;
  std::string notices;
  try {
    const Notify notify = [&](const std::string& notice) { notices += notice; };
    for (const auto& [id, value] :
         read_id_values(file.path(), Side::users, meaning, notify, columns, "--columns"))
      listed += fmt::format("{}={} ", id, value);
  } catch (const InputError& error) {
    return error.what();
  }
  return listed + "|" + notices;
}

const auto kRight = ::testing::StartsWith("ann=2.5 bob=1250 |");

TEST(Costs, AreTheSameInEverySpelling) {
  for (const char* text :
       {"ann $2.50\nbob $1,250\n", "id;Preis\nann;2,50 €\nbob;1.250,00 €\n",
        "who,how much\nann,USD 2.5\nbob,USD 1250\n", "Price list\n\nid\tcost\n\nann\t2.5\n\t\nbob\t1250\n",
        "ann::2.5\nbob::1250\n", R"({"ann": 2.5, "bob": 1250})",
        R"([{"cost": 2.5, "id": "ann"}, {"id": "bob", "cost": 1250}])",
        R"({"cost": {"ann": 2.5, "bob": 1250}})", "| id | cost |\n|---|---|\n| ann | 2.5 |\n| bob | 1250 |\n",
        "fee,who\n2.5,ann\n1250,bob\n"}) {
    EXPECT_THAT(values_in(text, "cost"), kRight) << text;
  }
  EXPECT_THAT(values_in("ann,$2\nbob,€3\n", "cost"),
              HasSubstr("line 2: this cost is in € and an earlier one in $"));
}

TEST(Costs, ComeFromTheColumnThatTheHeaderNames) {
  for (const std::string heading : {"unitCost", "Price per post (USD)", "fee", "cost_eur"}) {
    EXPECT_THAT(values_in("id,followers," + heading + "\nann,40,2.5\nbob,7,1250\n", "cost"),
                AllOf(kRight, HasSubstr("took the column '" + heading + "'")));
  }
  EXPECT_THAT(values_in("user,age,lifetime value\nann,40,2.5\nbob,7,1250\n", "value"), kRight);
}

TEST(Costs, AreAskedAboutWhenColumnsTie) {
  for (const std::string header : {"id,first,second", "id,first price,second", "id,Cost (EUR),Cost (USD)"}) {
    const std::string text = header + "\nann,40,2.5\nbob,7,1250\n";
    if (header != "id,first price,second") {
      EXPECT_THAT(values_in(text, "cost"), HasSubstr("name one with --columns"));
    }
    for (const std::string& columns : {"3"s, "1,3"s, header.substr(header.rfind(',') + 1)})
      EXPECT_THAT(values_in(text, "cost", columns), kRight) << columns;
  }
}

TEST(Audience, MayBeIdsAlone) {
  for (const char* text :
       {"Ann Lee\nbob\nbob\n", "user,town\nAnn Lee,Oslo\nbob,Rome\n", "['Ann Lee', 'bob']"})
    EXPECT_THAT(values_in(text, "value"), ::testing::StartsWith("Ann Lee=1 bob=1 |")) << text;
  EXPECT_THAT(values_in("ann\nbob\n", "cost"), HasSubstr("column 2 is missing"));
  EXPECT_THAT(values_in("user,value\nann,high\n", "value"), HasSubstr("not a number"));
  EXPECT_THAT(values_in("ann 2\nbob\n", "value"), HasSubstr("line 2"));
}

/// "ann=New York bob=7 ", or the message of the refusal.
std::string segments_in(const std::string& text, const std::string& columns = "") {
  const ScratchFile file(text);
  std::string listed;
  try {
    for (const auto& [user, segment] : read_segments(file.path(), columns, ignore_notice))
      listed += fmt::format("{}={} ", user, segment);
  } catch (const InputError& error) {
    return error.what();
  }
  return listed;
}

TEST(Segments, AreTheSameInEverySpelling) {
  for (const char* text : {"ann,New York\nbob,Oslo\n", "ann \"New York\"\nbob Oslo\n",
                           "user_id;Stadt\nann;New York\nbob;Oslo\ncy;\n",
                           "Towns\n\ntown\tcustomerId\nNew York\tann\n\t\nOslo\tbob\n",
                           "age,segment,id\n3,New York,ann\n4,Oslo,bob\n",
                           ",user,name,town\n0,ann,Ann Lee,New York\n1,bob,Bob Ray,Oslo\n",
                           "segment,who\nNew York,ann\nOslo,bob\n", R"({"ann": "New York", "bob": "Oslo"})",
                           R"([{"town": "New York", "user": "ann"}, {"user": "bob", "town": "Oslo"}])"}) {
    EXPECT_EQ(segments_in(text), "ann=New York bob=Oslo ") << text;
  }
  EXPECT_EQ(segments_in("ann,member\nbob,member\ncy,guest\n"), "ann=member bob=member cy=guest ");
  EXPECT_EQ(segments_in("ann,member\nbob,guest\n"), "ann=member bob=guest ");
}

TEST(Segments, AreAskedAboutWhenInDoubt) {
  const std::string two = "id,town,age\nann,Rome,30\nbob,Oslo,40\n";
  EXPECT_THAT(segments_in(two), HasSubstr("columns 'town', 'age'; name one with --segment-columns"));
  EXPECT_EQ(segments_in(two, "age"), "ann=30 bob=40 ");
  EXPECT_EQ(segments_in(two, "1,2"), "ann=Rome bob=Oslo ");
  EXPECT_THAT(segments_in("ann Oslo\nbob New York\n"), HasSubstr("line 2: expected a user and one segment"));
  EXPECT_EQ(segments_in("ann,Rome,30\nbob,Oslo,40\n", "3"), "ann=30 bob=40 ");
  EXPECT_THAT(segments_in("ann\nbob\n"), HasSubstr("no rows of 'user segment'"));
}

TEST(IdList, MayBePrintedByAProgram) {
  for (const char* text :
       {"[11, 13]", "[\n  \"11\",\n  \"13\"\n]\n", "{11, 13}", "('11', '13',)", "[11 13]", "array([11, 13])",
        "[np.int64(11), np.int64(13)]", "c(11, 13)", R"([{"id": 11}, {"id": 13}])"}) {
    const ScratchFile file(text);
    EXPECT_EQ(read_ids(file.path(), Side::users, ignore_notice), (Strings{"11", "13"})) << text;
  }
  const ScratchFile bracketed("[deleted]\n[removed]\n");
  EXPECT_EQ(read_ids(bracketed.path(), Side::users, ignore_notice), (Strings{"[deleted]", "[removed]"}));
}

}  // namespace
}  // namespace amphib::testing
