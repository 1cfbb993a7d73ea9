// What each format makes of odd, ambiguous and broken files.
#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <sstream>

#include "amphib/error.hpp"
#include "formats/id_lists.hpp"
#include "formats/network_text.hpp"
#include "reading.hpp"
#include "text/encoding.hpp"
#include "text/limits.hpp"
#include "text/table.hpp"

namespace amphib::testing {
namespace {

using namespace std::string_literals;
using ::testing::AllOf;
using ::testing::HasSubstr;

std::string repeated(const std::string& text, std::size_t times) {
  std::string all;
  while (times-- > 0) all += text;
  return all;
}

std::string content_of(const std::string& path) {
  std::ostringstream content;
  content << std::ifstream(path, std::ios::binary).rdbuf();
  return content.str();
}

TEST(Table, GivesHeaderFieldsAndLines) {
  const ScratchFile file(
      "# results\nrole,id,name\nuser,7,\"two\r\nlines, \"\"quoted\"\"\"\n\nuser, 8 ,35%\n");
  TableReader table(file.path());
  EXPECT_EQ(table.header(), (Strings{"role", "id", "name"}));
  EXPECT_EQ(table.find_column("label name"), 2);
  ASSERT_TRUE(table.next());
  EXPECT_EQ(table.line(), 3);
  EXPECT_EQ(table[2], "two\r\nlines, \"quoted\"");
  EXPECT_THAT([&] { table.number(2); }, ::testing::ThrowsMessage<InputError>(HasSubstr("file.txt, line 3")));
  ASSERT_TRUE(table.next());
  EXPECT_EQ(table.line(), 6);
  EXPECT_EQ(table.id(1), "8");
  EXPECT_DOUBLE_EQ(table.number(2), 0.35);
  EXPECT_FALSE(table.next());
}

TEST(Delimited, NamesKeepSpacesAndAccentsInAnyEncoding) {
  const Strings arcs{"Zoë>Mary Ann", "Mary Ann>O’Neil"};
  for (const std::string& text :
       {"Zoë\tMary Ann\nMary Ann\tO’Neil\n"s, "Zoë, Mary Ann\n\"Mary Ann\" ,O’Neil\u00A0\n"s,
        "Zoë \"Mary Ann\"\n\"Mary Ann\" O’Neil"s, "sep=|\nZoë|Mary Ann\nMary Ann|O’Neil\n\x1A"s,
        "Zo\xEB;Mary Ann\rMary Ann;O\x92Neil\r"s}) {
    EXPECT_THAT(read({.graph = text, .encoding = "cp1252"}).arcs, ::testing::UnorderedElementsAreArray(arcs))
        << text;
  }
  EXPECT_EQ(read({"\xFF\xFE\x3D\xD8\x38\xDC,\0x\0"s}).arcs, Strings{"🐸>x"});
  EXPECT_EQ(read({"\xFF\xFE\0\0\x38\xF4\x01\0,\0\0\0x\0\0\0"s}).arcs, Strings{"🐸>x"});
}

TEST(Delimited, NumbersInEverySpelling) {
  for (const char* text :
       {"1 2 0.35", "1 2 0,35", "1;2;0,35", "1,2,\"0,35\"", "1\t2\t35 %", "1,2,+3.5E-1", "1 2\t.35"}) {
    EXPECT_EQ(read({text}).arcs, Strings{"1>2 0.35"}) << text;
  }
  EXPECT_THAT(error_of({"1\t2\t1,250\n"}), HasSubstr("decimals or thousands"));
  EXPECT_EQ(read({.graph = "1;3;0,5\n2;3;1.999,5\n", .rules = {.arc_probability = "normalized"}}).arcs,
            (Strings{"1>3 0.00025", "2>3 0.99975"}));
  EXPECT_THAT(error_of({"source,target,weight\n1,2,0,35\n"}),
              HasSubstr("line 2: the row has 4 columns where 3"));
}

TEST(IdList, IgnoresOtherColumnsAndEmptyOnes) {
  for (const char* text : {"17\nMary Ann\n", "user,\n17,\nMary Ann,\n", "17;\nMary Ann;\n",
                           "user,why\n17,asked\nMary Ann,left\n"}) {
    const ScratchFile file(text);
    EXPECT_EQ(read_ids(open_bytes(file.path()), Side::users, ignore_notice), (Strings{"17", "Mary Ann"}))
        << text;
  }
  EXPECT_THAT(error_of({"1 2;\n2 3;\n"}), HasSubstr("line 2: column 2 is missing in '2 3;'"));
}

TEST(Delimited, TextIdsAreReadAlikeWithQuotesAndWithout) {
  const Strings arcs{"Zoë>7", "7>007", "a#\"b>a b", "a b>Zoë"};
  for (const char* text : {"from,to\nZoë,7\n7,007\nfrom,to\na#\"b,a b\n# a,b\na b,Zoë\n",
                           "from,to\nZoë\u00A0,7 \n 7,\"007\"\na#\"b, a b,\na b ,\u00A0Zoë\n",
                           "to\tfrom\n7\tZoë\n\uFEFF007\t7\na b\ta#\"b\nZoë\ta b\n"}) {
    EXPECT_THAT(read({text}).arcs, ::testing::UnorderedElementsAreArray(arcs)) << text;
  }
}

TEST(Delimited, HeadersAreToldFromRows) {
  for (const char* header :
       {"source,target\n", "Node1,Node2\n", "user_id,friend_id\n", "My friends\n\nFrom,To\n",
        "Exported today, by hand\nsource,target\n", "id_1,id_2\n", "My friends,\n"}) {
    EXPECT_EQ(read({header + "ann,bob\nbob,cy\n"s}).arcs, (Strings{"bob>cy", "ann>bob"})) << header;
  }
  EXPECT_EQ(read({"x y\n1 2\n"}).arcs, Strings{"1>2"});
  EXPECT_EQ(read({",0,1\n0,5,6\n1,6,7\n"}).arcs, (Strings{"5>6", "6>7"}));
  EXPECT_EQ(read({"id,left,right\n1,5,6\n2,6,7\n"}).arcs, (Strings{"5>6", "6>7"}));
  EXPECT_EQ(read({"a,b\n1,2\n\xEF\xBB\xBF"
                  "a,b\n2,3\n"})
                .arcs,
            (Strings{"1>2", "2>3"}));
  EXPECT_EQ(read({"user1 user2\nuser3 user4\n"}).arcs, (Strings{"user1>user2", "user3>user4"}));
  EXPECT_EQ(read({"ann bob\n1 ann\n2 3\n"}).arcs.size(), 3);
}

TEST(Delimited, ColumnsAreChosenByNameOrPosition) {
  const auto with_columns = [](const char* columns) {
    return Input{.graph = "Fan,Score,Star\nann,0.5,bob\n", .options = {.graph_columns = columns}};
  };
  EXPECT_EQ(read(with_columns("star, fan, score")).arcs, Strings{"bob>ann 0.5"});
  EXPECT_EQ(read(with_columns("3,1")).arcs, Strings{"bob>ann"});
  EXPECT_THAT(
      error_of(with_columns("star,idol")),
      AllOf(HasSubstr("no column 'idol'"), HasSubstr("'Fan' ('ann'), 'Score' ('0.5'), 'Star' ('bob')")));
  EXPECT_THAT(error_of(with_columns("0,1")), HasSubstr("count from 1"));
  EXPECT_THAT(error_of(with_columns("1,1")), HasSubstr("twice"));
  EXPECT_THAT(error_of(with_columns("1")), HasSubstr("too few"));
  EXPECT_THAT(error_of(with_columns("1,4")), HasSubstr("line 2: column 4 is missing"));
  EXPECT_EQ(read({.graph = "1 2 0.5\n", .options = {.graph_columns = "2,1"}}).arcs, Strings{"2>1 0.5"});
}

TEST(Delimited, MalformedRowsNameTheirLine) {
  EXPECT_THAT(error_of({"1 2\n3\n4 5\n"}), HasSubstr("graph.txt, line 2: column 2 is missing"));
  EXPECT_THAT(error_of({"1\t2\t0.5\n3\t\t0.5\n"}), HasSubstr("line 2: column 2 is empty"));
  EXPECT_THAT(error_of({"ann bob\nbob cy\nMary Ann bob\n"}), HasSubstr("line 3"));
  EXPECT_THAT(error_of({"a,b\nc,\"d\ne,f\n"}), HasSubstr("line 2: a quote opens a field and is not closed"));
  EXPECT_THAT(error_of({"a,b\nc,\"d\ne,f\"\n"}), HasSubstr("line 2: the id 'd e,f' holds a line break"));
  EXPECT_THAT(error_of({"1 2\n3 4\0\n"s}), HasSubstr("line 2: there is a zero byte"));
  EXPECT_THAT(error_of({"# nothing\n"}), HasSubstr("has no rows"));
  EXPECT_THAT(error_of({"source,target\n"}), HasSubstr("has no rows"));
}

TEST(Delimited, DoubtsAreSpoken) {
  EXPECT_THAT(error_of({"a b\n", "news,a\n#music,a\n"}),
              HasSubstr("line 2: '#music,a' may be a comment or a row"));
  EXPECT_THAT(error_of({"a b\n", "#music,a\nnews,a\n"}),
              HasSubstr("line 1: '#music,a' may be a comment or a row"));
  EXPECT_EQ(read({"1 2\n#2 3\n#old rows\n"}).arcs, Strings{"1>2"});
  EXPECT_THAT(error_of({"0,5,6\n1,5,7\n2,6,7\n3,7,8\n4,8,9\n"}), HasSubstr("--graph-columns 2,3"));
  EXPECT_THAT(error_of({"wer,wen\nann,bob\nbob,cy\ncy,ann\nbob,ann\n"}), HasSubstr("may be a header"));
  EXPECT_THAT(error_of({"name,friend 1,friend 2\n1,2,3\n2,3,1\n"}), HasSubstr("'friend 2'"));
  EXPECT_THAT(error_of({"source,target,distance\n1,2,0.5\n"}), HasSubstr("column 'distance'"));
  EXPECT_THAT(error_of({"source,target,accepted\n1,2,yes\n2,3,no\n"}), HasSubstr("which rows count"));
  for (const char* text : {"# Nodes: 9 Edges: 5\n1 2\n", "% asym unweighted\n% 5 9 9\n1 2\n"}) {
    EXPECT_THAT(error_of({text}),
                AllOf(HasSubstr("state 5 rows but the file has 1"), HasSubstr("--allow-truncated")));
    EXPECT_EQ(read({.graph = text, .rules = {.allow_truncated = true}}).arcs, Strings{"1>2"});
  }
  EXPECT_THAT(error_of({"% bip unweighted\n1 1\n"}), HasSubstr("give it as --links"));
  EXPECT_THAT(read({",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n"}).notices, HasSubstr("read as a matrix"));
  EXPECT_THAT(error_of({"1 2\n", "1 2 3 4 5 6\n2 7\n3 8 9\n"}), HasSubstr("--link-format: communities"));
}

TEST(Delimited, ACommentMayBeEmpty) { EXPECT_EQ(read({"#\n1 2\n%\n"}).arcs, Strings{"1>2"}); }

TEST(Delimited, AHeaderStatesWhoInfluencesWhom) {
  std::string fans;
  for (int fan = 1; fan <= 30; ++fan) fans += fmt::format("{},0\n", fan);
  for (const char* header :
       {"follower,followee\n", "user,follows\n", "follower_id,user_id\n", "To User,From User\n"})
    EXPECT_EQ(read({header + fans}).arcs[0], "0>1") << header;
  EXPECT_EQ(read({"user,follower\n" + fans}).arcs[0], "1>0");
  EXPECT_EQ(read({.graph = "follower,followee\n" + fans, .rules = {.reverse = true}}).arcs[0], "0>1");
  EXPECT_THAT(error_of({.graph = "followee,follower\n" + fans, .rules = {.reverse = true}}),
              HasSubstr("the opposite"));
  for (const char* header : {"node_1,node_2\n", "user,friend\n"})
    EXPECT_THAT(error_of({header + fans}), HasSubstr("--undirected")) << header;
  for (const char* text : {"from,to,type,direction\na,b,kin,mutual\nb,c,kin,directed\n",
                           "from,to,directed\na,b,false\nb,c,true\n"})
    EXPECT_EQ(read({text}).arcs, (Strings{"b>a", "a>b", "b>c"})) << text;
}

TEST(CountLine, IsToldFromAnArc) {
  EXPECT_EQ(read({"3 2\n0 1\n1 2\n"}).arcs, (Strings{"0>1", "1>2"}));
  EXPECT_EQ(read({"3 2\n0 1\n1 3\n"}).arcs, (Strings{"0>1", "3>2", "1>3"}));
  EXPECT_EQ(read({"3 1\n1 2\n2 3\n"}).arcs, (Strings{"3>1", "1>2", "2>3"}));
  for (const char* text : {"3 9\n0 1\n1 2\n", "9 8\n0 1\n1 2\n", "3 9\n0 1 1\n1 2 1\n"}) {
    EXPECT_THAT(error_of({text}), AllOf(HasSubstr("line 1: the line states"), HasSubstr("the file has 2")));
    EXPECT_EQ(read({.graph = text, .rules = {.allow_truncated = true}}).arcs, (Strings{"0>1", "1>2"}));
  }
}

TEST(CountLine, MayHaveAnotherDelimiterThanTheRows) {
  for (const char* text : {"4 3\n0\t1\n1\t2\n2\t3\n", "4\t3\n0 1\n1 2\n2 3\n", "4 3\n0,1\n1,2\n2,3\n",
                           "4 3\n0\t1\t1\n1\t2\t1\n2\t3\t1\n"}) {
    EXPECT_EQ(read({text}).arcs, (Strings{"0>1", "1>2", "2>3"})) << text;
  }
}

TEST(Compression, TruncatedOrDamagedArchivesAreRefused) {
  for (const std::string ending : {"gz", "bz2", "zst"}) {
    std::string packed = content_of("forms/graph/tabs.tsv." + ending);
    EXPECT_EQ(read({.graph = packed + packed, .rules = {.arc_probability = "wc"}}).arcs.size(), 14);
    for (const std::size_t lost : {1, 5, 20}) {
      EXPECT_THAT(error_of({packed.substr(0, packed.size() - lost)}), HasSubstr("data is truncated"))
          << ending;
    }
    packed[packed.size() - 7] ^= 0x55;
    EXPECT_THAT(error_of({packed}), HasSubstr("data is damaged")) << ending;
  }
  EXPECT_THAT(error_of({"PK\3\4..."}), HasSubstr("zip data is damaged"));
  EXPECT_THAT(error_of({"version https://git-lfs.github.com/spec/v1\nsize 12\n"}), HasSubstr("git lfs pull"));
  EXPECT_THAT(error_of({"\x89HDF\r\n"}), HasSubstr("HDF5 file"));
  EXPECT_THAT(error_of({"out.x" + std::string(252, '\0') + "ustar\0"s + "00"}),
              HasSubstr("tar data is damaged"));
}

TEST(MatrixMarket, ChecksItsHeader) {
  const std::string banner = "%%MatrixMarket matrix coordinate pattern general\n";
  EXPECT_EQ(read({banner + "3 3 1\n1 2\n"}).users, (Strings{"1", "2", "3"}));
  EXPECT_THAT(error_of({banner + "3 3 2\n1 2\n"}),
              HasSubstr("line 2: the header states 2 entries but the file has 1"));
  EXPECT_THAT(error_of({banner + "3 3 2\n1 2\n0 1\n"}), HasSubstr("line 4: expected a node from 1 to 3"));
  EXPECT_THAT(error_of({banner + "3 4 1\n1 2\n"}), HasSubstr("not square"));
  EXPECT_EQ(read({"%%MatrixMarket matrix array real general\n2 2\n0\n1\n0\n0\n"}).arcs, Strings{"2>1"});
  EXPECT_THAT(error_of({"%%MatrixMarket matrix array real general\n2 2\n0\n1\n"}), HasSubstr("truncated"));
  EXPECT_THAT(error_of({"%%MatrixMarket matrix array complex general\n1 1\n1 1\n"}),
              HasSubstr("real entries"));
}

TEST(Metis, ChecksItsHeader) {
  const auto metis = [](const char* text) { return Input{.graph = text, .options = {.graph = "a.graph"}}; };
  EXPECT_EQ(read(metis("3 1\n3\n\n1\n")).arcs, (Strings{"3>1", "1>3"}));
  EXPECT_EQ(read(metis("3 3\n2 3\n1 3\n1 2\n")).arcs.size(), 6);
  EXPECT_EQ(read(metis("3 1 11 2\n9 9 2 1\n9 9 1 1\n9 9\n")).arcs, (Strings{"2>1", "1>2"}));
  EXPECT_EQ(read(metis("5 6\n6 7\n")).arcs, (Strings{"5>6", "6>7"}));
  EXPECT_THAT(error_of(metis("4 3\n2\n1 3\n")), HasSubstr("may be truncated"));
  EXPECT_THAT(error_of(metis("3 1\n3\n1\n")), HasSubstr("at both its ends"));
  EXPECT_THAT(error_of(metis("2 1\n2\n1\n1\n")), HasSubstr("line 4"));
}

TEST(Labels, AreIdsOrDisplayNames) {
  const std::string pajek = "*Vertices 2\n1 \"Mary Ann\"\n2 bob\n*Arcs\n1 2\n";
  EXPECT_EQ(read({pajek}).arcs, Strings{"Mary Ann>bob"});
  EXPECT_EQ(read({.graph = pajek, .options = {.graph_columns = "id"}}).users,
            (Strings{"1=Mary Ann", "2=bob"}));
  EXPECT_EQ(read({pajek, "p 1\n"}).users, (Strings{"1=Mary Ann", "2=bob"}));
  EXPECT_EQ(read({"*Vertices 2\n1 x\n2 x\n*Arcs\n1 2\n"}).users, (Strings{"1=x", "2=x"}));
  EXPECT_EQ(read({"graph [ directed 1 node [ id 0 label \"Zo&#235; &amp; co\" ] node [ id 1 label \"b\" ] ]"})
                .users,
            (Strings{"b", "Zoë & co"}));

  const std::string graphml =
      R"(<graphml><key id="k" for="node" attr.name="name"/><graph edgedefault="directed">
    <node id="n0"><data key="k">ann</data></node><node id="n1"><data key="k">bob</data></node>
    <edge source="n0" target="n1"/></graph></graphml>)";
  EXPECT_EQ(read({graphml}).users, (Strings{"n0=ann", "n1=bob"}));
  EXPECT_EQ(read({graphml, "p ann\n"}).arcs, Strings{"ann>bob"});
  EXPECT_EQ(read({"ann bob\n", "*Vertices 3 1\n1 news\n2 ann\n3 bob\n*Edges\n1 2\n3 1\n"}).links,
            (Strings{"news>ann 1", "news>bob 1"}));
}

TEST(Labels, ComeFromATable) {
  for (const char* text :
       {"1 Mary Ann\n2 bob\n9 nobody\n", "name,city,user_id\nMary Ann,Oslo,1\nbob,Rome,2\n"}) {
    const ScratchFile names(text);
    EXPECT_EQ(read({.graph = "1 2\n2 3\n", .options = {.user_names = names.path()}}).users,
              (Strings{"1=Mary Ann", "2=bob", "3"}));
  }
  const ScratchFile others("8,x\n9,y\n");
  EXPECT_THAT(read({.graph = "1 2\n", .options = {.user_names = others.path()}}).notices,
              HasSubstr("only 0 of the 2 users"));
}

TEST(Markup, BrokenFilesNameTheirLine) {
  EXPECT_THAT(error_of({"<graphml>\n<graph>\n<edge source='a' target='b'/>"}),
              AllOf(HasSubstr("line 3"), HasSubstr("truncated")));
  EXPECT_THAT(error_of({"<svg>\n</svg>"}), HasSubstr("'svg', not GraphML"));
  EXPECT_THAT(error_of({"<!DOCTYPE g [<!ENTITY a 'b'>]><graphml/>"}), HasSubstr("entity"));
  EXPECT_THAT(error_of({"graph [\n edge [ source 1 target 2 ]\n"}), HasSubstr("truncated"));
  EXPECT_THAT(error_of({"graph [\n edge [ source 1 ]\n]"}), HasSubstr("line 2: the edge lacks"));
  EXPECT_THAT(error_of({"*Vertices 2\n*Arcs\n1 3\n"}), HasSubstr("line 3: expected a node from 1 to 2"));
  EXPECT_THAT(error_of({"a b\n", "{\"a\": [1,\n2"}),
              AllOf(HasSubstr("links.txt, line 2"), HasSubstr("truncated")));
  EXPECT_THAT(error_of({"a b\n", R"({"nodes": [{"id": 1}]})"}), HasSubstr("must map each user"));
  EXPECT_THAT(error_of({.graph = "1 2\n", .options = {.graph_format = "communities"}}),
              HasSubstr("must be one of edges,"));
}

TEST(Json, MapsUsersToProvidersUnlessToldOtherwise) {
  const std::string map = R"({"a": {"p": 0.5}, "c": {}})";
  EXPECT_EQ(read({"a b\n", map}).links, Strings{"p>a 0.5"});
  EXPECT_EQ(read({"a b\n", map}).users, (Strings{"a", "b", "c"}));
  EXPECT_EQ(read({"a b\n", map, {.link_columns = "1,2"}, {.odd_ids = "keep"}}).links, Strings{"a>p 0.5"});
}

TEST(Json, AsksWhetherAGridWithoutHeadingsIsATableOrAMap) {
  for (const char* text : {R"({"who": {"0": 1, "1": 2, "2": 3}, "whom": {"0": 2, "1": 3, "2": 4}})",
                           R"({"who": [1, 2, 3], "whom": [2, 3, 4]})"}) {
    EXPECT_THAT(error_of({text}), AllOf(HasSubstr("a table, or a map"), HasSubstr("--graph-columns 1,2")));
    const auto arcs = [&](const char* columns) {
      return read({.graph = text, .options = {.graph_columns = columns}, .rules = {.arc_probability = "wc"}})
          .arcs;
    };
    EXPECT_EQ(arcs("who,whom"), (Strings{"1>2", "2>3", "3>4"}));
    EXPECT_EQ(arcs("1,2").size(), 6);
  }
}

TEST(Delimited, ListsOfIdsAndTablesOfNodesAreCertainOrAQuestion) {
  EXPECT_EQ(read({"1 2 3 4\n2 3\n3 1\n4 1\n"}).arcs.size(), 6);
  EXPECT_THAT(error_of({"1 2 3 9\n2 3\n3 1\n4 1\n"}), HasSubstr("adjacency (an id, then"));
  EXPECT_THAT(error_of({"name,role\nann,cook\nbob,host\ncy,cook\n"}), HasSubstr("table of nodes"));
  EXPECT_EQ(read({"name,knows\n1,2\n2,3\n3,4\n"}).arcs.size(), 3);
  for (const char* nodes : {"Kunde;Stadt\nann;Rom\nbob;Oslo\ncy;Rom\ndan;Oslo\neve;Rom\n",
                            "Nummer,Stufe\n1,2\n2,2\n3,1\n4,2\n5,1\n6,3\n"})
    EXPECT_THAT(error_of({nodes}), HasSubstr("table of nodes")) << nodes;
  EXPECT_EQ(read({"von,nach\n1,2\n2,3\n3,4\n4,5\n5,6\n6,7\n"}).arcs.size(), 6);
  EXPECT_EQ(read({"a x\nb x\nc x\nd y\ne y\nf y\n"}).arcs.size(), 6);
}

TEST(Delimited, MayBeAsDatabasesPrintThem) {
  for (const char* graph : {" source | target\n--------+--------\n ann | bob\n bob | cy\n(2 rows)\n\n",
                            "+---+---+\n| source | target |\n+---+---+\n| ann | bob |\n| bob | cy "
                            "|\n+---+---+\n2 rows in set (0.00 sec)\n",
                            "source,target\n------,------\nann,bob\n=\"bob\",cy\n\n(2 rows affected)\n",
                            "source target\n------ ------\nann    bob\nbob    cy\n(2 rows)\n"}) {
    const Listing network = read({graph});
    EXPECT_THAT(network.arcs, ::testing::UnorderedElementsAre("ann>bob", "bob>cy")) << graph;
  }
}

TEST(Delimited, RowsThatMayBeNoArcsAreAQuestion) {
  for (const auto& [graph, doubt] :
       {std::pair{"source,target\na,b\nb,c\nTotal,2\n", "row of sums"},
        {"source,target\na,b\nb,c\n\nExported by:,Jo\n", "'Exported by:', which holds punctuation"},
        {"source,target\nWer,Wen\n1,2\n2,3\n3,1\n", "second header"},
        {"source,target\ntext,text\na,b\nb,c\nc,a\n", "second header"},
        {"source,target,status\na,b,accepted\nb,c,pending\n", "which rows count"}})
    EXPECT_THAT(error_of({graph}), HasSubstr(doubt)) << graph;
}

TEST(Json, MessagesAreUtf8WhateverTheFileHolds) {
  for (const char* text : {"{\"1\": {\"2\": 3},\x9B 3\": {}}", "{\"Zo\xEB\": [1]}"}) {
    EXPECT_THAT(error_of({text}), AllOf(HasSubstr("save it as UTF-8"), ::testing::Truly(is_utf8)));
  }
  EXPECT_THAT(error_of({"{\"a\": [1\n],\n} "}), HasSubstr("line 3: the JSON is not valid near '1 ], }'"));
}

TEST(Limits, StatedNodesMustBeCredible) {
  for (const std::string count : {"1000000000000", "2000000000"}) {
    for (const Input& input :
         {Input{fmt::format("%%MatrixMarket matrix coordinate pattern general\n{0} {0} 1\n1 2\n", count)},
          Input{"*Vertices " + count + "\n*Arcs\n1 2\n"},
          Input{.graph = count + " 1\n2\n1\n", .options = {.graph = "a.graph"}}}) {
      EXPECT_THAT(error_of(input), HasSubstr("states " + count + " nodes"));
    }
  }
  for (const char* header :
       {"1000000000000 2", "1000000000000 5000000000000", "# Nodes: 1000000000000 Edges: 2",
        "% asym unweighted\n% 2 1000000000000 1000000000000"}) {
    EXPECT_THAT(error_of({header + "\n0 1\n1 2\n"s}), HasSubstr("more than the limit")) << header;
  }
  EXPECT_EQ(read({"1000000000000 9\n0 1\n1 2\n"}).arcs.size(), 3);
}

TEST(Limits, IdsColumnsAndNesting) {
  EXPECT_EQ(read({"a " + std::string(kMaxIdBytes, 'x')}).arcs.size(), 1);
  EXPECT_THAT(error_of({"a " + std::string(kMaxIdBytes + 1, 'x')}),
              HasSubstr("longer than the limit of 4096 bytes"));
  EXPECT_THAT(error_of({"a" + repeated(",b", kMaxColumns)}), HasSubstr("more columns than the limit"));
  EXPECT_THAT(error_of({"graph [" + repeated(" a [", 100000)}), HasSubstr("nested deeper"));
  EXPECT_THAT(error_of({"<graphml>" + repeated("<a>", 100000)}), HasSubstr("nested deeper"));
  EXPECT_THAT(error_of({"{\"a\":" + repeated("[", 100000)}), HasSubstr("nested deeper"));
}

/// Some text, and then one letter without end.
class EndlessBytes : public ByteStream {
 public:
  explicit EndlessBytes(std::string start) : ByteStream("endless"), start_(std::move(start)) {}

 private:
  std::size_t produce(std::span<char> into) override {
    std::fill(into.begin(), into.end(), 'x');
    start_.erase(0, start_.copy(into.data(), into.size()));
    return into.size();
  }
  std::string start_;
};

TEST(Limits, AnEndlessLineIsRefused) {
  for (const char* start : {"", "1 2\n3 4\n", "{\"", "<graphml><graph id='"}) {
    const auto open = [&](const std::string&) { return std::make_unique<EndlessBytes>(start); };
    EXPECT_THAT([&] { read_draft({"endless"}, {}, 1, ignore_notice, open); },
                ::testing::ThrowsMessage<InputError>(HasSubstr("longer than the limit of 64 MiB")));
  }
}

}  // namespace
}  // namespace amphib::testing
