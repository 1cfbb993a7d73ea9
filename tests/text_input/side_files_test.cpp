// Costs, audiences, segments and lists of ids: which column is taken, and the ways that people spell them.
#include <fmt/format.h>

#include "amphib/error.hpp"
#include "formats/id_lists.hpp"
#include "reading.hpp"

namespace amphib::testing {
namespace {

using namespace std::string_literals;
using ::testing::AllOf;
using ::testing::HasSubstr;

/// "ann=2.5 bob=1250 |", or the message of the refusal.
std::string values_in(const std::string& text, const std::string& meaning, const std::string& columns = "") {
  std::string listed;
  try {
    for (const auto& [id, value] : read_id_values(bytes_in_memory("file", text), Side::users, meaning,
                                                  ignore_notice, columns, Option::user_cost_columns))
      listed += fmt::format("{}={} ", id, value);
  } catch (const InputError& error) {
    return error.text(Spelling::flags);
  }
  return listed + "|";
}

const auto kRight = ::testing::StartsWith("ann=2.5 bob=1250 |");

TEST(Costs, AreTheSameInEverySpelling) {
  for (const char* text :
       {"ann $2.50\nbob $1,250\n", "id;Preis\nann;2,50 €\nbob;1.250,00 €\n",
        "who,how much\nann,USD 2.5\nbob,USD 1250\n", "Price list\n\nid\tcost\n\nann\t2.5\n\t\nbob\t1250\n",
        "ann::2.5\nbob::1250\n", R"({"ann": 2.5, "bob": 1250})",
        R"([{"cost": 2.5, "id": "ann"}, {"id": "bob", "cost": 1250}])",
        R"({"cost": {"ann": 2.5, "bob": 1250}})", "| id | cost |\n|---|---|\n| ann | 2.5 |\n| bob | 1250 |\n",
        "fee,who\n2.5,ann\n1250,bob\n", "Rank,Influencer,Price\n1,ann,2.5\n2,bob,1.25K\n",
        ",cost\nann,2.5\ncy,\ndee,NA\nbob,1250\n", "id,cost\n=\"ann\",\" $2.50 \"\nbob,\" $1,250.00 \"\n",
        "id;fee\nann;2,50 Kč\nbob;1 250,- Kč\n", "id,fee\nann,Rs. 2.50\nbob,\"Rs. 1,250/-\"\n",
        "id,fee,currency,verified\nann,2.5,EUR,no\nbob,1250,EUR,yes\n"}) {
    EXPECT_THAT(values_in(text, "cost"), kRight) << text;
  }
  EXPECT_THAT(values_in("ann,$2\nbob,€3\n", "cost"), HasSubstr("line 2: '€3' in column 2 is not in $"));
}

TEST(Costs, InOtherUnitsOrOfSomeRowsAreAQuestion) {
  for (const auto& [text, doubt] :
       {std::pair{"id,price_cents\nann,2.5\nbob,1250\n", "unit of the budget"},
        {"id,Cost (k€)\nann,2.5\nbob,1250\n", "unit of the budget"},
        {"id,fee,currency\nann,2.5,EUR\nbob,1250,JPY\n", "different units"},
        {"id,fee,available\nann,2.5,t\nbob,1250,f\n", "which rows count"},
        {"id,fee,deal\nann,2.5,signed\nbob,1250,Cancelled\n", "which rows count"}}) {
    EXPECT_THAT(values_in(text, "cost"), AllOf(HasSubstr(doubt), HasSubstr("--user-cost-columns"))) << text;
    EXPECT_THAT(values_in(text, "cost", "1,2"), kRight) << text;
  }
  EXPECT_EQ(values_in("id,cost\nann,$2\nbob, $-  \n", "cost"), "ann=2 bob=0 |");
  EXPECT_THAT(values_in("<!DOCTYPE html>\n<p>Sign in</p>\n", "cost"), HasSubstr("is a web page"));
}

TEST(Numbers, HaveOneSpellingForTheWholeColumn) {
  std::string filler;
  for (int row = 0; row < 300; ++row) filler += fmt::format("u{}\t7\n", row);
  const auto first_of = [&](const std::string& first, const std::string& last) {
    return values_in("id\tcost\nann\t" + first + "\n" + filler + "bob\t" + last + "\n", "cost");
  };
  for (const auto& [first, last, value] :
       std::vector<std::array<std::string, 3>>{{"€1.500", "€1.250.000", "1500"},
                                               {"1.500", "2,5", "1500"},
                                               {"1.500", "0.25", "1.5"},
                                               {"1,500", "1,250.50", "1500"},
                                               {"1,500", "0,25", "1.5"},
                                               {"$1,500", "8", "1500"},
                                               {"1,25,000", "8", "125000"},
                                               {"1'500.5", "8", "1500.5"},
                                               {"1\u00A0500,5", "8", "1500.5"},
                                               {"1,2K", "3M", "1200"}}) {
    EXPECT_THAT(first_of(first, last), ::testing::StartsWith("ann=" + value + " ")) << first << " " << last;
  }
  for (const char* open : {"€1.500", "1.500", "1,500"})
    EXPECT_THAT(first_of(open, "800"), AllOf(HasSubstr("line 2"), HasSubstr("as 1500 or as 1.5000")));
  EXPECT_THAT(first_of("0.5", "0,5"), HasSubstr("line 303: '0,5' in column 2 does not have '.'"));
  EXPECT_THAT(first_of("5%", "5%"), HasSubstr("with and without %"));
  for (const char* slip : {"1.2.3", "1.250.5", "12 34", "+-1", "tbd", "1e999"})
    EXPECT_THAT(first_of(slip, "1"), HasSubstr("is not a number")) << slip;
  EXPECT_EQ(values_in("user,value (%)\nann,50\n", "value"), "ann=0.5 |");
}

TEST(Columns, ThatNameSomethingElseAreNeverTakenByPosition) {
  for (const char* text : {"user,rating\nann,3\n", "user,followers\nann,3\n", "ann,3,4\nbob,5,6\n"})
    EXPECT_THAT(values_in(text, "cost"), AllOf(HasSubstr("('3')"), HasSubstr("--user-cost-columns"))) << text;
  EXPECT_EQ(values_in("user,rating\nann,3\n", "cost", "rating"), "ann=3 |");
  EXPECT_THAT(values_in("id,cost\nann,1,250\n", "cost"), HasSubstr("line 2: the row has 3 columns"));
}

TEST(Costs, ComeFromTheColumnThatTheHeaderNames) {
  for (const std::string heading : {"unitCost", "Price per post (USD)", "fee", "cost_eur"}) {
    EXPECT_THAT(values_in("id,followers," + heading + "\nann,40,2.5\nbob,7,1250\n", "cost"), kRight);
  }
  EXPECT_THAT(values_in("user,age,lifetime value\nann,40,2.5\nbob,7,1250\n", "value"), kRight);
}

TEST(Costs, AreAskedAboutWhenColumnsTie) {
  for (const std::string header : {"id,first,second", "id,first price,second", "id,Cost (EUR),Cost (USD)"}) {
    const std::string text = header + "\nann,40,2.5\nbob,7,1250\n";
    if (header != "id,first price,second") {
      EXPECT_THAT(values_in(text, "cost"), HasSubstr("with --user-cost-columns"));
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

TEST(Audience, AsksAboutFlagsAndNumbersBesideItsIds) {
  const std::string flags = "user,eligible\nann,False\nbob,True\n";
  EXPECT_THAT(values_in(flags, "value"), HasSubstr("'eligible' may say which rows count"));
  EXPECT_EQ(values_in(flags, "value", "eligible"), "ann=0 bob=1 |");
  EXPECT_EQ(values_in(flags, "value", "user"), "ann=1 bob=1 |");
  EXPECT_THAT(values_in("user,age\nann,30\n", "value"), HasSubstr("column 'age'"));
  EXPECT_THAT(values_in("user,revenue\nann,3\nbob,\n", "value"), HasSubstr("line 3"));
}

/// "ann=New York bob=7 ", or the message of the refusal.
std::string segments_in(const std::string& text, const std::string& columns = "") {
  const ScratchFile file(text);
  std::string listed;
  try {
    for (const auto& [user, segment] : read_segments(open_bytes(file.path()), columns, ignore_notice))
      listed += fmt::format("{}={} ", user, segment);
  } catch (const InputError& error) {
    return error.text(Spelling::flags);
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
  EXPECT_THAT(segments_in(two), AllOf(HasSubstr("columns 'town', 'age'"), HasSubstr("--segment-columns")));
  EXPECT_THAT(segments_in("ann,north\nbob,North.\n"), HasSubstr("'north' and 'North.' may be one segment"));
  EXPECT_THAT(segments_in("segment,user\nnorth,ann\n,bob\nsouth,cy\n,dan\n"), HasSubstr("merged cells"));
  EXPECT_EQ(segments_in("user,segment\nann,NA\nbob,NULL\n"), "ann=NA ");
  EXPECT_EQ(segments_in(two, "age"), "ann=30 bob=40 ");
  EXPECT_EQ(segments_in(two, "1,2"), "ann=Rome bob=Oslo ");
  EXPECT_THAT(segments_in("ann Oslo\nbob New York\n"), HasSubstr("columns 1, 2, 3"));
  EXPECT_EQ(segments_in("ann,Rome,30\nbob,Oslo,40\n", "3"), "ann=30 bob=40 ");
  EXPECT_THAT(segments_in("ann\nbob\n"), HasSubstr("no rows of 'user segment'"));
  EXPECT_EQ(segments_in("user,segment\nann,a;b\nbob,b\ncy,a\n"), "ann=a ann=b bob=b cy=a ");
}

TEST(IdList, KeepsHashtagsAndAsksAboutFlags) {
  const auto ids_in = [](const char* text) {
    return read_ids(bytes_in_memory("file", text), Side::providers, ignore_notice);
  };
  EXPECT_EQ(ids_in("# bans of May\n#health\nTime\n"), (Strings{"#health", "Time"}));
  EXPECT_EQ(ids_in("id,reason\na,unsubscribed\nb,legal\n"), (Strings{"a", "b"}));
  EXPECT_EQ(ids_in(",Spring bans\n,\n,provider\n,a\n,b\n"), (Strings{"a", "b"}));
  EXPECT_EQ(ids_in("Time\nPost\n"), (Strings{"Time", "Post"}));
  for (const char* text :
       {"provider,banned\na,false\nb,true\n", "id,strikes\na,0\nb,4\n", "id,no ads\na,x\nb,\n",
        "id,state\na,blocked\nb,fine\n", "id,exclu\na,VRAI\nb,FAUX\n"})
    EXPECT_THAT([&] { ids_in(text); }, ::testing::ThrowsMessage<InputError>(HasSubstr("which rows count")));
}

TEST(IdList, MayBePrintedByAProgram) {
  for (const char* text :
       {"[11, 13]", "[\n  \"11\",\n  \"13\"\n]\n", "{11, 13}", "('11', '13',)", "[11 13]", "array([11, 13])",
        "[np.int64(11), np.int64(13)]", "c(11, 13)", R"([{"id": 11}, {"id": 13}])"}) {
    const ScratchFile file(text);
    EXPECT_EQ(read_ids(open_bytes(file.path()), Side::users, ignore_notice), (Strings{"11", "13"})) << text;
  }
  const ScratchFile bracketed("[deleted]\n[removed]\n");
  EXPECT_EQ(read_ids(open_bytes(bracketed.path()), Side::users, ignore_notice),
            (Strings{"[deleted]", "[removed]"}));
}

}  // namespace
}  // namespace amphib::testing
