// How rows become a network: ids, directions, probabilities, and the notices about them.
#include <algorithm>
#include <cmath>

#include "amphib/error.hpp"
#include "network/network_data.hpp"
#include "reading.hpp"
#include "world.hpp"

namespace amphib::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

TEST(Ids, AreTextInOrderOfLengthThenBytes) {
  EXPECT_EQ(read({"7 007\n-3 10\n1000000000000000000 Zoë\n"}).users,
            (Strings{"7", "-3", "10", "007", "Zoë", "1000000000000000000"}));
}

TEST(Ids, MayBeSparseOrNeed64Bits) {
  EXPECT_EQ(read({"2000000000 5\n18446744073709551615 2147483648\n5 2147483647\n"}).arcs,
            (Strings{"2000000000>5", "5>2147483647", "18446744073709551615>2147483648"}));
  const Network network = Network::from_rows({{"1000000000000000000", "3"}});
  EXPECT_EQ(network.data().users.numbers.size(), 2);
  EXPECT_LT(memory_bytes(network.data()), 100);
}

TEST(Ids, OfProvidersAndUsersAreSeparate) {
  const Listing network = read({"1 2\n", "1 2\n9 3\n"});
  EXPECT_EQ(network.users, (Strings{"1", "2", "3"}));
  EXPECT_EQ(network.links, (Strings{"1>2 1", "9>3 1"}));
}

TEST(Rows, MayBeReversedOrUndirected) {
  EXPECT_EQ(read({.graph = "1 2\n", .rules = {.reverse = true}}).arcs, Strings{"2>1"});
  EXPECT_EQ(read({.graph = "1 2 0.5\n", .rules = {.undirected = true}}).arcs,
            (Strings{"2>1 0.5", "1>2 0.5"}));
}

TEST(Rows, SelfLoopsAndRepeatsAreDroppedAndCounted) {
  const Listing network = read({"1 2\n3 3\n1 2\n2 1\n1 2\n"});
  EXPECT_EQ(network.arcs, (Strings{"2>1", "1>2"}));
  EXPECT_EQ(network.users, (Strings{"1", "2", "3"}));
  EXPECT_THAT(network.notices, HasSubstr("dropped 1 self-loop and 2 repeated rows"));
  EXPECT_THAT(read({.graph = "1 2\n2 1\n", .rules = {.undirected = true}}).notices,
              HasSubstr("dropped 1 repeated row"));
}

TEST(Rows, OfRepeatsWithDifferentValuesTheLargestStays) {
  for (const char* graph : {"a b 0.2\na b 0.7\n", "a b 0.7\na b 0.2\n"}) {
    const Listing network = read({graph});
    EXPECT_EQ(network.arcs, Strings{"a>b 0.7"});
    EXPECT_THAT(network.notices, HasSubstr("different values, such as 'a' to 'b'"));
  }
}

TEST(ArcProbability, DefaultsFollowTheValues) {
  EXPECT_EQ(read({"1 2 0.25\n2 3 1\n"}).arcs, (Strings{"1>2 0.25", "2>3 1"}));
  EXPECT_EQ(read({"source,target,probability\n1,2,1\n"}).arcs, Strings{"1>2 1"});
  for (const char* graph : {"1 2\n", "1 2 1\n"}) {
    const Listing network = read({graph});
    EXPECT_EQ(network.arcs, Strings{"1>2"});
    EXPECT_THAT(network.notices, HasSubstr("--arc-probability"));
  }
}

TEST(ArcProbability, FollowsTheOption) {
  const auto arcs = [](const char* rule) {
    return read({.graph = "1 3 1\n2 3 3\n3 1 0\n", .rules = {.arc_probability = rule}}).arcs;
  };
  EXPECT_EQ(arcs("wc"), (Strings{"1>3", "2>3"}));
  EXPECT_EQ(arcs("0.1"), (Strings{"1>3 0.1", "2>3 0.1"}));
  EXPECT_EQ(arcs("normalized"), (Strings{"3>1 0", "1>3 0.25", "2>3 0.75"}));
}

TEST(ArcProbability, ValuesThatAreNoProbabilitiesAreAQuestion) {
  EXPECT_THAT(error_of({"1 2 0.5\n2 3 1.01\n"}),
              AllOf(HasSubstr("line 2: the value 1.01"), HasSubstr("--arc-probability")));
  EXPECT_THAT(error_of({"1 2 0\n2 3 1\n"}), HasSubstr("--arc-probability file"));
  EXPECT_EQ(read({"a b\n", "p a 0\nq a 1\n"}).links, (Strings{"p>a 0", "q>a 1"}));
}

TEST(ArcProbability, AnArcOfValueZeroLeavesOnlyItsUsers) {
  const Listing network = read(
      {.graph =
           "graph [ directed 1 edge [ source 1 target 2 weight 0 ] edge [ source 2 target 3 weight 5 ] ]",
       .rules = {.arc_probability = "wc"}});
  EXPECT_EQ(network.users, (Strings{"1", "2", "3"}));
  EXPECT_EQ(network.arcs, Strings{"2>3"});
}

TEST(ArcProbability, WeightsAddUpTheirRepeats) {
  Input input{.graph = "a c 0.5\nb c 0.5\na c 1\nc a 0.25\n", .rules = {.arc_probability = "normalized"}};
  EXPECT_EQ(read(input).arcs, (Strings{"c>a 1", "a>c 0.75", "b>c 0.25"}));
  input.rules = {.arc_probability = "capped"};
  EXPECT_EQ(read(input).arcs, (Strings{"c>a 0.25", "a>c 0.666667", "b>c 0.333333"}));
  input.rules.sum_repeats = true;
  EXPECT_EQ(read(input).arcs, (Strings{"c>a 0.25", "a>c 0.75", "b>c 0.25"}));
}

TEST(LinkProbability, FollowsTheOption) {
  const auto links = [](const char* rule) {
    return read({.graph = "a b\n", .links = "p a 10\nq a 40\nq b 7\n", .rules = {.link_probability = rule}})
        .links;
  };
  EXPECT_EQ(links("scaled"), (Strings{"p>a 0.25", "q>a 1", "q>b 1"}));
  EXPECT_EQ(links("0.5"), (Strings{"p>a 0.5", "q>a 0.5", "q>b 0.5"}));
}

TEST(Probabilities, BadValuesNameTheLineAndTheChoices) {
  EXPECT_THAT(error_of({"a b\n", "p a 0.5\np b 12\n"}),
              AllOf(HasSubstr("links.txt, line 2"), HasSubstr("scaled"), HasSubstr("uniform")));
  EXPECT_THAT(error_of({.graph = "1 2 0.5\n2 3 1.5\n", .rules = {.arc_probability = "file"}}),
              HasSubstr("graph.txt, line 2: the value 1.5 is not a probability"));
  EXPECT_THAT(error_of({"from,to,Probability\n1,2,-0.5\n"}), HasSubstr("line 2: the value -0.5"));
  EXPECT_THAT(error_of({"1 2 0.5\n2 3 nan\n"}), HasSubstr("line 2: 'nan' in column 3 is not a number"));
  EXPECT_THAT(error_of({"1 2 0.5\n2 3\n"}), HasSubstr("line 2: the row has no value"));
  EXPECT_THAT(error_of({.graph = "1 2 4\n2 3 -1\n", .rules = {.arc_probability = "normalized"}}),
              HasSubstr("line 2: the weight -1 is negative"));
  for (const char* rule : {"1.5", "nan", "uniformly", "0.5x"}) {
    EXPECT_THAT(error_of({.graph = "1 2\n", .rules = {.arc_probability = rule}}),
                HasSubstr("--arc-probability must be"));
  }
}

std::vector<Row> star(int leaves) {
  std::vector<Row> rows;
  for (int leaf = 1; leaf <= leaves; ++leaf) rows.push_back({"0", std::to_string(leaf)});
  return rows;
}

TEST(RandomProbabilities, HaveTheRightDistribution) {
  const Network network = Network::from_rows(
      star(9000), star(9000), {.arc_probability = "trivalency", .link_probability = "uniform"});
  const auto& arcs = network.data().graph.probabilities;
  for (const float level : {0.1F, 0.01F, 0.001F}) {
    EXPECT_NEAR(static_cast<double>(std::count(arcs.begin(), arcs.end(), level)), 3000, 200);
  }
  const auto& links = network.data().layer.audiences.links;
  for (const double bound : {0.1, 0.5, 0.9}) {
    const auto below =
        std::count_if(links.begin(), links.end(), [&](auto link) { return link.probability < bound; });
    EXPECT_NEAR(static_cast<double>(below), 9000 * bound, 200);
  }
}

TEST(RandomProbabilities, DependOnTheSeedAndTheIdsAlone) {
  const auto listing = [](const std::vector<Row>& rows, std::uint64_t seed) {
    return listing_of(Network::from_rows(rows, rows, {false, false, "trivalency", "uniform", seed}));
  };
  std::vector<Row> more = star(60);
  more.push_back({"0", "x"});
  std::reverse(more.begin(), more.end());
  EXPECT_THAT(listing(star(40), 1).arcs, ::testing::IsSubsetOf(listing(more, 1).arcs));
  EXPECT_THAT(listing(star(40), 1).links, ::testing::IsSubsetOf(listing(more, 1).links));
  EXPECT_NE(listing(star(40), 1).arcs, listing(star(40), 2).arcs);
  EXPECT_NE(listing(star(40), 1).links, listing(star(40), 2).links);
}

/// A path of that many arcs, of which the first few are returned.
std::string path(int arcs, int returned = 0, const std::string& end = "\n") {
  std::string text;
  for (int i = 0; i < arcs; ++i) text += std::to_string(i) + ' ' + std::to_string(i + 1) + end;
  for (int i = 0; i < returned; ++i) text += std::to_string(i + 1) + ' ' + std::to_string(i) + end;
  return text;
}

TEST(Direction, IsAskedOfTwentyRowsOfWhichFewAreReturned) {
  EXPECT_EQ(read({path(19)}).arcs.size(), 19);
  EXPECT_THAT(error_of({path(20)}), AllOf(HasSubstr("--directed"), HasSubstr("--undirected")));
  EXPECT_EQ(read({path(20, 1)}).arcs.size(), 21);
  EXPECT_THAT(error_of({path(21, 1)}), HasSubstr("--directed"));
  EXPECT_EQ(error_of({path(40000, 2800)}), "no error");
  EXPECT_THAT(error_of({path(40000, 1400)}), HasSubstr("--directed"));
  std::string repeats;
  for (int i = 0; i < 20000; ++i) repeats += "1 2\n2 3\n";
  EXPECT_THAT(error_of({repeats}), HasSubstr("--directed"));
  EXPECT_EQ(read({repeats + "2 1\n"}).arcs.size(), 3);
}

TEST(Direction, IsStatedByAnOptionOrByTheFile) {
  EXPECT_EQ(read({.graph = path(20), .rules = {.directed = true}}).arcs.front(), "0>1");
  EXPECT_EQ(read({.graph = path(20), .rules = {.reverse = true}}).arcs.front(), "1>0");
  EXPECT_EQ(read({.graph = path(20), .options = {.graph_columns = "1,2"}}).arcs.size(), 20);
  EXPECT_EQ(read({"% asym unweighted\n" + path(20)}).arcs.size(), 20);
  EXPECT_EQ(read({.graph = "% sym unweighted\n" + path(20), .rules = {.directed = true}}).arcs.size(), 40);
  EXPECT_THAT(error_of({.graph = path(2), .rules = {.undirected = true, .directed = true}}),
              HasSubstr("not both"));
}

TEST(Questions, ComeInOneErrorOrGoToWhoeverListsThem) {
  std::string links;
  for (int user = 0; user < 20; ++user) links += std::to_string(user) + " 77\n";
  const Input input{path(20, 0, " 35\n"), links};
  EXPECT_THAT(error_of(input), AllOf(HasSubstr("--arc-probability"), HasSubstr("--undirected"),
                                     HasSubstr("--link-columns 2,1")));
  const ScratchFile graph(input.graph);
  Strings asked;
  const Context listing{.on_question = [&](const std::string& question) { asked.push_back(question); }};
  EXPECT_EQ(Network::read({graph.path()}, {}, listing).size().arcs, 20);
  EXPECT_EQ(asked.size(), 2);
}

TEST(Truncation, IsAnErrorUnlessAllowed) {
  for (const char* text :
       {"%%MatrixMarket matrix coordinate real symmetric\n3 3 4\n2 1 1\n3 ", "p edge 3 4\ne 1 2\n",
        "*Vertices 2\n*Matrix\n0 1\n1\n", "dl n=2\ndata:\n0 1\n1\n"}) {
    EXPECT_THAT(error_of({text}), HasSubstr("--allow-truncated")) << text;
    EXPECT_EQ(read({.graph = text, .rules = {.allow_truncated = true}}).arcs, (Strings{"2>1", "1>2"}))
        << text;
  }
}

TEST(Encoding, IsAskedForAndLeavesUtf8Alone) {
  using namespace std::string_literals;
  EXPECT_THAT(error_of({"a,b\nZo\xEB,x\n"}), AllOf(HasSubstr("line 2"), HasSubstr("--encoding")));
  EXPECT_EQ(read({.graph = "Zo\xEB,\x80\n", .links = "é,Zoë\n", .encoding = "cp1252"}).links,
            Strings{"é>Zoë 1"});
  EXPECT_EQ(read({.graph = "a\0,\0b\0"s, .encoding = "utf-16le"}).arcs, Strings{"a>b"});
  EXPECT_THAT(error_of({.graph = "a,b\n\x81,c\n", .encoding = "cp1252"}),
              HasSubstr("line 2: the text is not valid"));
  EXPECT_THAT(error_of({.graph = "a,b\n", .encoding = "nonesuch"}), HasSubstr("iconv --list"));
  std::string late =
      "#" + std::string(70000, '-') + "\n";  // ASCII for a block, then characters across blocks
  for (int row = 0; row < 40000; ++row) late += "\x93\xFA,x\n";
  EXPECT_EQ(read({.graph = late, .rules = {.directed = true}, .encoding = "shift_jis"}).arcs,
            Strings{"日>x"});
  EXPECT_EQ(read({"<?xml version='1.0' encoding='iso-8859-15'?><graphml><graph edgedefault='directed'>"
                  "<edge source='\xA4' target='b'/></graph></graphml>"})
                .arcs,
            Strings{"€>b"});
}

TEST(Formats, MeanWhatTheirWritersMean) {
  for (
      const char* text :
      {"digraph { b -> a [dir=back] }", "graph { edge [dir=forward]; a -- b }",
       R"({"directed": true, "nodes": [{"ID": 7, "id": "a"}], "edges": [{"Source": "x", "source": "a", "target": "b"}]})",
       R"({"elements": [{"label": "a"}], "connections": [{"from": "a", "to": "b"}]})",
       "<gexf><graph defaultedgetype='directed'><edge source='a' target='b' type='follows'/></graph></gexf>",
       "*Vertices 2\n1 \"&#97;\"\n2 b\n*Arcs\n1 2\n"}) {
    EXPECT_EQ(read({text}).arcs, Strings{"a>b"}) << text;
  }
  EXPECT_EQ(
      read({R"({"nodes": [], "edges": [{"source": 1, "target": 2, "type": "Undirected"}]})"}).arcs.size(), 2);
  EXPECT_EQ(read({"graph [ node [ id 1 label \"&iexcl;&eacute;&yuml;\" ] ]"}).users, Strings{"¡éÿ"});
  EXPECT_EQ(read({"%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 0\n2 3 1\n"}).arcs,
            Strings{"2>3"});
  EXPECT_EQ(read({.graph = "2 1 010 0\n5 2\n6 1\n", .options = {.graph_format = "metis"}}).arcs.size(), 2);
}

TEST(Traps, SwappedLinkColumns) {
  const std::string graph = "1 2\n2 3\n3 4\n";
  EXPECT_THAT(error_of({graph, "1 news\n2 news\n3 blog\n"}), HasSubstr("--link-columns 2,1"));
  EXPECT_THAT(error_of({graph, "1 1\n2 1\n3 2\n4 2\n"}), HasSubstr("look swapped"));
  EXPECT_EQ(read({graph, "1 1\n1 2\n2 3\n2 4\n"}).links.size(), 4);
}

TEST(Traps, LinkUsersMissingFromTheGraph) {
  Input input{"1 2\n2 3\n", "p 1\np 11\np 12\n"};
  EXPECT_THAT(error_of(input),
              AllOf(HasSubstr("2 of its 3 users are missing from the graph"), HasSubstr("--odd-ids keep")));
  input.rules.odd_ids = "keep";
  EXPECT_EQ(read(input).users.size(), 5);
  EXPECT_EQ(read({"1 2\n2 3\n", "p 1\np 2\np 12\np 13\np 14\n"}).users.size(), 6);
}

TEST(Traps, IdsThatWereRespelledAreAQuestion) {
  for (const auto& [graph, merged] :
       std::vector<std::pair<std::string, Strings>>{{"1\t2.0\n2\t1\n", {"1", "2"}},
                                                    {"1\t1,500\n1500\t1\n", {"1", "1500"}},
                                                    {"ann,bob\nBob,ann\nBOB,ann\n", {"BOB", "ann"}},
                                                    {"ann,bob\nbob.,ann\n", {"ann", "bob"}},
                                                    {"ann,\"bob  \"\nbob,ann\n", {"ann", "bob"}},
                                                    {"ann,@bob\nbob,ann\n", {"ann", "@bob"}},
                                                    {"x,Mary Ann\nMary\u00A0Ann,x\n", {"x", "Mary Ann"}}}) {
    EXPECT_THAT(error_of({graph}), AllOf(HasSubstr("--odd-ids merge"), HasSubstr("--odd-ids keep"))) << graph;
    EXPECT_EQ(read({.graph = graph, .rules = {.odd_ids = "merge"}}).users, merged);
    EXPECT_GT(read({.graph = graph, .rules = {.odd_ids = "keep"}}).users.size(), 2);
  }
  EXPECT_THAT(error_of({"1\t1.2E+15\n2\t1\n"}), HasSubstr("'1.2E+15', which looks like an id that"));
  EXPECT_THAT(error_of({"1 2\n", "p,1\nNaN,2\n"}), HasSubstr("providers is 'NaN', which may mark a missing"));
  EXPECT_EQ(read({"10.0.0.1\t0704.0001\n0704.0001\t10.0.0.1\n1e5\tAnn\n1e5\t2.0\n"}).users.size(), 5);
  EXPECT_THAT(error_of({.graph = "1 2\n", .rules = {.odd_ids = "fold"}}), HasSubstr("keep or merge"));
}

TEST(Traps, PunctuationTakenForPartOfAnId) {
  for (const char* graph : {"(1, 2) x\n(2, 3) y\n", "1: 2\n2 3\n", "a -- b\nb -> c\n"})
    EXPECT_THAT(error_of({graph}), HasSubstr("holds punctuation of the file")) << graph;
  EXPECT_THAT(error_of({"(1, 2)\n(2, 3)\n"}), HasSubstr("without brackets"));
  EXPECT_EQ(error_of({"[1],Ann (2)\n(,:\n"}), "no error");
}

TEST(FromRows, RefusesWhatNoFileCouldHold) {
  EXPECT_THROW(Network::from_rows({}), InputError);
  EXPECT_THROW(Network::from_rows({{"a", ""}}), InputError);
  EXPECT_THROW(Network::from_rows({{"a", "\xFF"}}), InputError);
  EXPECT_THROW(Network::from_rows({{"a", "b", std::nan("")}}), InputError);
}

TEST(MpiReading, EveryRankGetsTheCoordinatorsNetwork) {
  const ScratchFile graph(world().is_coordinator() ? "a b 0.5\nb c 0.25\n" : "");
  const ScratchFile links(world().is_coordinator() ? "p a\n" : "");
  const Listing network = listing_of(Network::read({graph.path(), links.path()}, {}, world_context()));
  EXPECT_EQ(network.arcs, (Strings{"a>b 0.5", "b>c 0.25"}));
  EXPECT_EQ(network.links, Strings{"p>a 1"});
  EXPECT_FALSE(Network::read({graph.path()}, {}, world_context()).data().layer.exists());
}

TEST(MpiReading, EveryRankGetsTheError) {
  EXPECT_THAT([] { Network::read({"no/such/file"}, {}, world_context()); },
              ::testing::ThrowsMessage<InputError>(HasSubstr("cannot open no/such/file")));
}

}  // namespace
}  // namespace amphib::testing
