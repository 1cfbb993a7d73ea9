// Converting on several ranks and in little memory must give the bytes, the notices and the errors of one
// rank that holds everything.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <random>

#include "amphib/error.hpp"
#include "amphib/prepare.hpp"
#include "api/prepare.hpp"
#include "cluster/failure.hpp"
#include "scratch.hpp"
#include "world.hpp"

namespace amphib::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

constexpr int kRows = 14000;  // more than a reader buffers, so that ranks share the file

struct Outcome {
  std::string file;
  std::string notices;
  std::string error;
};

class MpiConversion : public ::testing::Test {
 protected:
  std::string write(const std::string& name, const std::string& content) {
    world().on_coordinator([&] { std::ofstream(folder_ / name, std::ios::binary) << content; });
    return folder_ / name;
  }

  /// `count` rows whose ids `spell` writes. Low numbers are the commonest, and some rows come twice.
  template <class Spell>
  std::string rows(int count, int left, int right, const Spell& spell, bool has_values,
                   char delimiter = '\t') {
    const auto skewed = [&](int bound) { return static_cast<int>(random_() % (1 + random_() % bound)); };
    std::string text;
    for (int row = 0; row < count; ++row) {
      const int from = skewed(left);
      text += fmt::format("{}{}{}", spell(from), delimiter, spell(skewed(right)));
      text += has_values ? fmt::format("{}0.{:03}\n", delimiter, random_() % 1000) : "\n";
    }
    return text;
  }
  std::string plain_rows(int count = kRows, bool has_values = false) {
    return rows(
        count, 3000, 3000, [](int id) { return id + 1000; }, has_values);
  }

  Outcome outcome_of(const std::function<void(const Context&, const std::string&)>& make) {
    Outcome outcome;
    Context context = world_context();
    context.threads = 1;
    context.on_notice = [&](const std::string& notice) { outcome.notices += notice + "\n"; };
    outcome.error = Failure::of([&] { make(context, folder_ / "out.h5"); }).message;
    world().on_coordinator([&] {
      outcome.file = content_of(folder_ / "out.h5");
      std::filesystem::remove(folder_ / "out.h5");
    });
    return outcome;
  }

  Outcome converted(const NetworkFiles& files, const NetworkRules& rules) {
    return outcome_of([&](const Context& context, const std::string& path) {
      amphib::Scratch scratch(budget_, folder_ / ".");
      scratch.on_step = [&] {  // drives out all that is stored, now and then
        if (scratch.written_bytes() > disk_bytes_) throw RunError("the disk is full");
        if (++steps_ % 3 != 0) return;
        scratch.claim("ballast", scratch.unclaimed_bytes());
        scratch.claim("ballast", 0);
      };
      steps_ = 0;
      convert_network(Communicator(context), files, rules, path, scratch, context);
      written_bytes_ = scratch.written_bytes();
    });
  }

  /// The rows are one-way, unless `leaves_direction_open`.
  Outcome expect_same(const NetworkFiles& files, NetworkRules rules = {},
                      bool leaves_direction_open = false) {
    rules.directed = !rules.undirected && !leaves_direction_open;
    Outcome expected = outcome_of([&](const Context& context, const std::string& path) {
      Network::read(files, rules, context).save(path, context);
    });
    const Outcome found = converted(files, rules);
    EXPECT_EQ(found.error, expected.error);
    EXPECT_EQ(found.notices, expected.notices);
    EXPECT_TRUE(found.file == expected.file);
    return expected;
  }

  void expect_same_network(const NetworkFiles& files, const NetworkRules& rules = {}) {
    EXPECT_EQ(expect_same(files, rules).error, "");
    EXPECT_GT(written_bytes_, 0U);
  }

  void expect_same_notice(const NetworkFiles& files, const std::string& words) {
    const Outcome outcome = expect_same(files);
    if (world().is_coordinator()) {
      EXPECT_THAT(outcome.notices, HasSubstr(words));
    }
  }

  Scratch folder_{world()};
  std::mt19937 random_{1};
  ScratchBudget budget_{.work = 32 << 10, .room = 4 << 20, .limit = "the test", .cure = "relax it"};
  std::uint64_t disk_bytes_ = UINT64_MAX;
  std::uint64_t written_bytes_ = 0;
  int steps_ = 0;
};

TEST_F(MpiConversion, EveryFormat) {
  budget_.work = 256;
  const std::string forms = "../text_input/forms/";
  const auto sorted = [&](const std::string& layer) {
    return std::set<std::filesystem::path>(std::filesystem::directory_iterator(forms + layer), {});
  };
  for (const auto& graph : sorted("graph")) {
    SCOPED_TRACE(graph);
    EXPECT_EQ(expect_same({graph}, {.arc_probability = "normalized"}).error, "");
  }
  for (const auto& links : sorted("links")) {
    SCOPED_TRACE(links);
    EXPECT_EQ(expect_same({forms + "graph/tabs.tsv", links}, {.arc_probability = "wc"}).error, "");
  }
}

TEST_F(MpiConversion, EveryRule) {
  budget_.room = 200 << 10;  // so that sorting takes several rounds
  const auto number = [](int id) { return id; };
  const NetworkFiles valued{write("graph", plain_rows(kRows, true)),
                            write("links", rows(kRows, 50, 5000, number, true))};
  const NetworkFiles bare{write("bare", plain_rows()),
                          write("bare-links", rows(kRows, 500, 5000, number, false))};
  const std::pair<NetworkFiles, NetworkRules> cases[] = {
      {valued, {.arc_probability = "file", .link_probability = "file"}},
      {valued, {.reverse = true, .arc_probability = "normalized", .link_probability = "scaled"}},
      {valued,
       {.undirected = true,
        .arc_probability = "normalized",
        .link_probability = "scaled",
        .sum_repeats = true}},
      {valued, {.arc_probability = "trivalency", .link_probability = "uniform", .seed = 7}},
      {valued, {.arc_probability = "capped", .link_probability = "file", .sum_repeats = true}},
      {bare, {}},
      {bare, {.undirected = true, .arc_probability = "0.1", .link_probability = "0.3"}},
      {bare, {.arc_probability = "normalized", .link_probability = "scaled"}},
  };
  for (const auto& [files, rules] : cases) {
    SCOPED_TRACE(files.graph + " " + rules.arc_probability);
    expect_same_network(files, rules);
  }
}

TEST_F(MpiConversion, EveryKindOfId) {
  const std::function<std::string(int)> spellings[] = {
      [](int id) { return fmt::format("a long name in common {}", id); },
      [](int id) { return std::to_string(700001 * id); },
      [](int id) { return std::to_string(std::uint64_t{4000037} * id); },
      [](int id) {
        return fmt::format("{}{}", std::array{"", "Zo\u00EB", "Zoe\u0308", "zo\u00EB"}[id % 4], id / 4);
      },
  };
  for (const auto& spell : spellings) {
    SCOPED_TRACE(spell(9));
    std::string names = "id,name\n";
    for (int id = 0; id < 2000; ++id) names += fmt::format("{},Name {}\n", spell(id), id);
    expect_same_network(
        {.graph = write("graph", "source,target\n" + rows(kRows, 3000, 3000, spell, false, ',')),
         .links = write("links", rows(kRows, 400, 3050, spell, false)),
         .user_names = write("names", names),
         .provider_names = folder_ / "names"},
        {.arc_probability = "trivalency", .link_probability = "uniform", .odd_ids = "merge"});
  }
}

TEST_F(MpiConversion, OddIdsAreFoundWhicheverRanksHoldThem) {
  const std::string error =
      expect_same(
          {.graph = write("odd", "source,target\nann,NA\nb,c\nb|ann,Zoe\nd,zoe\n"), .graph_format = "edges"})
          .error;
  for (const char* words : {"'NA'", "'b|ann'", "'zoe' and 'Zoe'"}) EXPECT_THAT(error, HasSubstr(words));
}

TEST_F(MpiConversion, WhatTheStartOfAFileSaysHoldsForAllItsShares) {
  const std::string body = plain_rows();
  expect_same_network({write("sym", "% sym unweighted\n" + body)});
  expect_same_network({write("mtx", fmt::format("%%MatrixMarket matrix coordinate pattern symmetric\n"
                                                "5000 5000 {}\n{}",
                                                kRows, body))});
  expect_same_network({write("marked", "\xEF\xBB\xBF" + body + "7\t8")});
  expect_same_notice({write("counts", fmt::format("4000 {}\n{}", kRows, body))}, "as the numbers of nodes");
  // Only the last row shows that the first is an arc, or no header.
  expect_same_network({write("arc", fmt::format("4000\t{}\n{}1\t4001\n", kRows, body))});
  const std::string named = rows(
      kRows, 900, 900, [](int id) { return fmt::format("u{}", id); }, false);
  EXPECT_THAT(expect_same({write("header", "ann\tbob\n" + named)}).error, HasSubstr("may be a header"));
  expect_same_network({write("no-header", "ann\tbob\n" + named + "u1\tann\n")});
}

TEST_F(MpiConversion, OddLinesMayStandAnywhere) {
  for (const int before : {kRows / 10, kRows / 2, kRows - 10}) {
    SCOPED_TRACE(before);
    const auto with = [&](const std::string& odd, bool has_values) {
      const std::string head = plain_rows(before, has_values);
      return write("graph", head + odd + plain_rows(kRows - before, has_values));
    };
    const std::string line = fmt::format("line {}", before + 1);
    expect_same_network({with("# a comment\r\n\n\"5\"\t6\r", false)});
    EXPECT_THAT(expect_same({with("5\t6\tmany\n", true)}).error, HasSubstr(line));
    EXPECT_THAT(expect_same({with("5\t6\t7\n", true)}, {.arc_probability = "file"}).error, HasSubstr(line));
  }
}

TEST_F(MpiConversion, AQuotedFieldMayCrossShares) {
  const auto noted = [&](int count) {
    std::string text;
    for (int row = 0; row < count; ++row) text += fmt::format("{},{},x\n", random_() % 900, random_() % 900);
    return text;
  };
  std::string text = "source,target,note\n" + noted(7000);
  text += "1,2,\"" + noted(8000) + "\"\n";
  expect_same_network({.graph = write("graph", text + noted(1000)), .graph_columns = "source,target"},
                      {.arc_probability = "wc"});
}

TEST_F(MpiConversion, SeveralFilesGiveWhatOneWithAllTheirRowsDoes) {
  const auto spell = [](int id) { return fmt::format("u{}", id); };
  for (const int files : {2, 7}) {  // shared one by one, or dealt out
    const auto in_parts = [&](const std::string& layer, const std::string& header, bool repeats_header) {
      const std::string name = fmt::format("{}{}", layer, files);
      std::string whole = header;
      write(name + "-0", header);
      for (int part = 1; part < files + 1; ++part) {
        const std::string some = rows(kRows / files, 900, 900, spell, true);
        write(fmt::format("{}-{}", name, part), (repeats_header || part == 1 ? header : "") + some);
        whole += some;
      }
      return write(name, whole);
    };
    const NetworkFiles whole{in_parts("graph", "target\tsource\tweight\n", false),
                             in_parts("links", "user\tprovider\tp\n", true)};
    const NetworkRules rules{.arc_probability = "normalized", .link_probability = "file"};
    const Outcome parts = expect_same({whole.graph + "-[1-9]", whole.links + "-*"}, rules);
    EXPECT_EQ(parts.error, "");
    EXPECT_TRUE(parts.file == expect_same(whole, rules).file);
  }
}

TEST_F(MpiConversion, TheEarliestFaultOfSeveralFilesIsNamed) {
  for (int part = 0; part < 6; ++part) write(fmt::format("part{}", part), plain_rows(50, true));
  const NetworkFiles files{folder_ / "part?"};
  write("part4", plain_rows(20, true) + "5\t6\t7\n");
  write("part5", "5\t6\t8\n" + plain_rows(49, true));
  EXPECT_THAT(expect_same(files).error, HasSubstr("part4, line 21: the value 7"));
  write("part3", plain_rows(40, true) + "5\n");
  write("part5", "source\ttarget\n" + plain_rows(49));
  EXPECT_THAT(expect_same(files).error, HasSubstr("part3, line 41"));
  write("part3", "");
  EXPECT_THAT(expect_same(files).error, HasSubstr("part5 has a header"));
}

TEST_F(MpiConversion, FourTimesTheRowsTakeNoMoreCollectivesAndNoRankCarriesThemAll) {
  if (world().size() == 1) GTEST_SKIP() << "one rank makes no MPI call";
  const auto traffic_for = [&](int count) {
    const auto spell = [](int id) { return fmt::format("u{}", id); };
    const NetworkFiles files{
        write("graph", "source\ttarget\n" + rows(count, count / 20, count / 20, spell, false))};
    const Communicator ranks(world_context());
    amphib::Scratch scratch({}, folder_ / ".");
    const Communicator::Traffic before = ranks.traffic();
    convert_network(ranks, files, {}, folder_ / "out.h5", scratch, {});
    return std::pair(ranks.traffic().calls - before.calls, ranks.traffic().bytes - before.bytes);
  };
  const auto [calls, bytes] = traffic_for(2 * kRows);
  const auto [more_calls, more_bytes] = traffic_for(8 * kRows);
  EXPECT_EQ(more_calls, calls);
  EXPECT_LT(calls, 130U);
  // A rank sends its own rows, of 8 bytes each, and at most 16 bytes for each id.
  EXPECT_LT(more_bytes - bytes, 1.1 * (8.0 * 6 * kRows / world().size() + 16.0 * 6 * kRows / 20));
}

TEST_F(MpiConversion, ReciprocityIsSeenAcrossSlices) {
  std::string ring;
  for (int user = 0; user < kRows; ++user) ring += fmt::format("{} {}\n", user, (user + 5000) % kRows);
  EXPECT_THAT(expect_same({write("ring", ring)}, {}, true).error, HasSubstr("does not state a direction"));
  for (int user = 0; user < kRows / 10; ++user) ring += fmt::format("{} {}\n", user + 5000, user);
  EXPECT_EQ(expect_same({write("returned", ring)}, {}, true).error, "");
}

TEST_F(MpiConversion, WhatMustBeInMemoryIsNamed) {
  std::string star;
  for (int row = 0; row < 3 * kRows; ++row) star += fmt::format("{} 0\n", row % 100);
  expect_same_network({write("star", star)});
  budget_.room = 100 << 10;
  EXPECT_THAT(converted({folder_ / "star"}, {.directed = true}).error,
              HasSubstr("star that share one id must be in memory"));
  const auto spell = [](int id) { return fmt::format("u{}", id); };
  const Outcome outcome = converted({write("texts", rows(kRows, 9000, 9000, spell, false))}, {});
  EXPECT_THAT(outcome.error, HasSubstr("the ids of the users must be in memory and need at least 1 MiB"));
  EXPECT_EQ(outcome.file, "");
}

TEST_F(MpiConversion, ADiskThatFillsOnOneRankStopsAllAndLeavesNothing) {
  const NetworkFiles files{
      .graph = write("graph", plain_rows()), .links = write("links", plain_rows()), .link_columns = "1,2"};
  int failures = 0;
  for (std::uint64_t bytes = 0; bytes < 2'000'000; bytes = 3 * bytes / 2 + 40'000) {
    disk_bytes_ = world().rank() == world().size() - 1 ? bytes : UINT64_MAX;
    const Outcome outcome = converted(files, {.directed = true});
    if (outcome.error.empty()) break;
    ++failures;
    EXPECT_EQ(outcome.error, "the disk is full");
    EXPECT_EQ(outcome.file, "");
    EXPECT_THAT(folder_.names(), ElementsAre("graph", "links"));
    world().barrier();
  }
  EXPECT_GE(failures, 3);
}

TEST_F(MpiConversion, ThePublicCallChecksItsArgumentsAndStopsOnRequest) {
  const NetworkFiles files{write("graph", plain_rows())};
  const auto call = [&](const std::string& name, const PrepareOptions& options, const Context& context) {
    return [=, this] { prepare(files, folder_ / name, {.directed = true}, options, context); };
  };
  Context context = world_context();
  EXPECT_THAT(call("graph", {}, context), throws<InputError>("would replace its input"));
  EXPECT_THAT(call("out.h5", {.scratch = folder_ / "absent"}, context),
              throws<InputError>("scratch: no file"));
  EXPECT_THAT(call("out.h5", {.memory_bytes = 1 << 20}, context), throws<RunError>("needs at least"));
  const std::atomic<bool> stop = world().rank() == world().size() - 1;
  context.stop_requested = &stop;
  EXPECT_THAT(call("out.h5", {}, context), throws<Interrupted>("stopped"));
  EXPECT_THAT(folder_.names(), ElementsAre("graph"));
}

}  // namespace
}  // namespace amphib::testing
