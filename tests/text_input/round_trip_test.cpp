// Random networks, written in each format and read back.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gtest/gtest.h>
#include <rapidcheck.h>
#include <rapidcheck/gtest.h>

#include <algorithm>
#include <cstdlib>
#include <map>
#include <random>
#include <set>

#include "network/network_data.hpp"
#include "reading.hpp"

namespace amphib::testing {
namespace {

// The same cases on every run, unless the caller asks for others.
[[maybe_unused]] const int kSeeded = setenv("RC_PARAMS", "seed=1 max_success=60", 0);

struct Edge {
  std::size_t from;
  std::size_t to;
  double value;
};

/// Every node is on an edge, and no two edges join the same nodes.
struct Sketch {
  Strings ids;
  std::vector<Edge> edges;
  bool undirected = false;
};

std::size_t below(std::size_t bound) {
  return *rc::gen::resize(100, rc::gen::inRange<std::size_t>(0, bound));
}

const NetworkRules kAnyIds{.odd_ids = "keep"};

Strings numbered_ids() {
  Strings ids(2 + below(12));
  for (std::size_t i = 0; i < ids.size(); ++i) ids[i] = std::to_string(i + 1);
  return ids;
}

Strings awkward_ids() {
  const Strings pieces{"0",  "7", "-", "x", "é", "日本", "a b", ",",         ";",
                       "\"", "'", "#", "%", "&", "<",    "\\",  "2147483648"};
  std::set<std::string> ids;
  for (const std::size_t count = 2 + below(12); ids.size() < count;) {
    std::string id = *rc::gen::elementOf(pieces);
    for (std::size_t more = below(3); more > 0; --more) id += *rc::gen::elementOf(pieces);
    while (!ids.insert(id).second) id += '1';
  }
  return {ids.begin(), ids.end()};
}

Sketch sketch_on(Strings ids, bool undirected) {
  Sketch sketch{std::move(ids), {}, undirected};
  for (std::size_t node = 1; node < sketch.ids.size(); ++node) {
    std::set<std::size_t> others{below(node), below(node)};
    for (const std::size_t other : others) {
      const double value = static_cast<double>(1 + below(63)) / 64;
      sketch.edges.push_back(below(2) == 0 ? Edge{node, other, value} : Edge{other, node, value});
    }
  }
  std::shuffle(sketch.edges.begin(), sketch.edges.end(), std::mt19937(below(1000)));
  return sketch;
}

Strings sorted(Strings lines) {
  std::sort(lines.begin(), lines.end());
  return lines;
}

/// Worked out without the builder.
Strings expected_rows(const Sketch& sketch) {
  Strings rows;
  for (const Edge& edge : sketch.edges) {
    rows.push_back(fmt::format("{}>{} {:g}", sketch.ids[edge.from], sketch.ids[edge.to], edge.value));
    if (sketch.undirected)
      rows.push_back(fmt::format("{}>{} {:g}", sketch.ids[edge.to], sketch.ids[edge.from], edge.value));
  }
  return sorted(rows);
}

void check_graph(const Sketch& sketch, const std::string& text, const std::string& name = "") {
  RC_LOG(text);
  RC_ASSERT(
      sorted(read({.graph = text, .options = {.graph = name}, .rules = {.directed = true, .odd_ids = "keep"}})
                 .arcs) == expected_rows(sketch));
}

/// In double quotes, with some characters spelled otherwise.
std::string quoted(const std::string& id, const std::map<char, std::string>& escapes) {
  std::string text = "\"";
  for (const char byte : id) text += escapes.contains(byte) ? escapes.at(byte) : std::string(1, byte);
  return text + '"';
}
std::string for_csv(const std::string& id) { return quoted(id, {{'"', "\"\""}}); }
std::string for_xml(const std::string& id) {
  return quoted(id, {{'"', "&quot;"}, {'&', "&amp;"}, {'<', "&lt;"}});
}
std::string for_json(const std::string& id) { return quoted(id, {{'"', "\\\""}, {'\\', "\\\\"}}); }

/// `pattern` is filled with the two ends and the value.
std::string rows_of(const Sketch& sketch, const std::string& pattern, const Strings& spellings) {
  std::string text;
  for (const Edge& edge : sketch.edges) {
    text += fmt::format(fmt::runtime(pattern), spellings[edge.from], spellings[edge.to], edge.value);
  }
  return text;
}

Strings spelled(Strings ids, std::string (*spell)(const std::string&)) {
  std::transform(ids.begin(), ids.end(), ids.begin(), spell);
  return ids;
}

Strings positions(const Sketch& sketch) {
  Strings numbers;
  while (numbers.size() < sketch.ids.size()) numbers.push_back(std::to_string(numbers.size() + 1));
  return numbers;
}

RC_GTEST_PROP(RoundTrip, Delimited, ()) {
  const Sketch sketch = sketch_on(awkward_ids(), false);
  const std::string gap = *rc::gen::element("\t", " ", ",", ";", "|");
  const std::string end = *rc::gen::element("\n", "\r\n", "\r");
  const std::string header = below(2) == 0 ? "" : "From" + gap + "To" + gap + "Weight" + end;
  const std::string text =
      header + rows_of(sketch, "{}" + gap + "{}" + gap + "{}" + end, spelled(sketch.ids, for_csv));
  check_graph(sketch, text);
  RC_ASSERT(sorted(read({"1 2\n", text, {}, kAnyIds}).links) == expected_rows(sketch));
}

RC_GTEST_PROP(RoundTrip, DelimitedWithQuotesOnlyWhereNeeded, ()) {
  const Sketch sketch = sketch_on(awkward_ids(), false);
  const auto spell = [](const std::string& id) { return id.find_first_of("\"#%") == 0 ? for_csv(id) : id; };
  check_graph(sketch, "sep=|\nfrom|to|weight\n" + rows_of(sketch, "{}|{}|{}\n", spelled(sketch.ids, spell)));
}

RC_GTEST_PROP(RoundTrip, IntegerFormats, (bool undirected)) {
  const Sketch sketch = sketch_on(numbered_ids(), undirected);
  const std::string rows = rows_of(sketch, "{} {} {}\n", sketch.ids);
  const std::size_t nodes = sketch.ids.size();
  const std::size_t edges = sketch.edges.size();
  check_graph(sketch, fmt::format("% {} weighted\n% {} {} {}\n{}", undirected ? "sym" : "asym", edges, nodes,
                                  nodes, rows));
  check_graph(sketch, fmt::format("%%MatrixMarket matrix coordinate real {}\n{} {} {}\n{}",
                                  undirected ? "symmetric" : "general", nodes, nodes, edges, rows));
  check_graph(sketch, fmt::format("*Vertices {}\n{}\n{}", nodes, undirected ? "*Edges" : "*Arcs", rows));
  if (!undirected) check_graph(sketch, fmt::format("{} {}\n{}", nodes, edges, rows));
}

RC_GTEST_PROP(RoundTrip, Metis, ()) {
  const Sketch sketch = sketch_on(numbered_ids(), true);
  Strings lines(sketch.ids.size());
  for (const Edge& edge : sketch.edges) {
    lines[edge.from] += fmt::format(" {} {}", edge.to + 1, edge.value);
    lines[edge.to] += fmt::format(" {} {}", edge.from + 1, edge.value);
  }
  check_graph(sketch, fmt::format("{} {} 1\n{}\n", lines.size(), sketch.edges.size(), fmt::join(lines, "\n")),
              "a.metis");
}

RC_GTEST_PROP(RoundTrip, GmlAndGraphml, (bool undirected)) {
  const Sketch sketch = sketch_on(awkward_ids(), undirected);
  const Strings ids = spelled(sketch.ids, for_xml);
  std::string nodes;
  for (std::size_t i = 0; i < ids.size(); ++i)
    nodes += fmt::format("node [ id {} label {} ]\n", i + 1, ids[i]);
  check_graph(sketch,
              fmt::format("graph [ directed {:d}\n{}{}]", !undirected, nodes,
                          rows_of(sketch, "edge [ source {} target {} weight {} ]\n", positions(sketch))));
  check_graph(
      sketch,
      fmt::format(
          "<graphml><key id='w' for='edge' attr.name='weight'/><graph edgedefault='{}'>{}</graph></graphml>",
          undirected ? "undirected" : "directed",
          rows_of(sketch, "<edge source={} target={}><data key='w'>{}</data></edge>", ids)));
}

RC_GTEST_PROP(RoundTrip, Json, ()) {
  const Sketch sketch = sketch_on(awkward_ids(), false);
  std::map<std::string, Strings> providers;
  for (const Edge& edge : sketch.edges) {
    providers[sketch.ids[edge.to]].push_back(
        fmt::format("{}: {}", for_json(sketch.ids[edge.from]), edge.value));
  }
  Strings users;
  for (const auto& [user, list] : providers)
    users.push_back(fmt::format("{}: {{{}}}", for_json(user), fmt::join(list, ",")));
  RC_ASSERT(sorted(read({"1 2\n", fmt::format("{{{}}}", fmt::join(users, ",\n")), {}, kAnyIds}).links) ==
            expected_rows(sketch));
}

RC_GTEST_PROP(RoundTrip, CommunitiesAndAdjacencyLists, ()) {
  const Strings users = awkward_ids();
  std::string communities;
  std::string lists;
  Strings links;
  for (const std::string& provider : numbered_ids()) {
    Strings members;
    for (const std::size_t user : std::set{below(users.size()), below(users.size()), below(users.size())}) {
      members.push_back(for_csv(users[user]));
      links.push_back(fmt::format("{}>{} 1", provider, users[user]));
    }
    communities += fmt::format("{}\n", fmt::join(members, "\t"));
    lists += fmt::format("{}\t{}\n", provider, fmt::join(members, "\t"));
  }
  RC_ASSERT(sorted(read({"1 2\n", communities, {.link_format = "communities"}, kAnyIds}).links) ==
            sorted(links));
  RC_ASSERT(
      sorted(read({"1 2\n", lists, {.link_format = "adjacency", .link_columns = "1,2"}, kAnyIds}).links) ==
      sorted(links));
}

/// Enough rows for many blocks and chunks, with repeats, and now and then a line that the fast path leaves
/// alone.
TEST(LargeFile, MatchesAPlainMapOnAnyNumberOfThreads) {
  std::mt19937_64 random(7);
  std::map<std::pair<std::string, std::string>, double> arcs;
  const auto any_id = [&] {
    const std::uint64_t kind = random() % 40000;
    if (kind >= 30000) return fmt::format("a_long_name_{}", kind % 2000);
    return kind == 0 ? "007"
                     : std::to_string(kind < 4     ? random()
                                      : kind < 400 ? random() >> (33 + kind % 20)
                                                   : random() % 3000);
  };
  std::string text = "from to weight\r\n";
  std::size_t lines = 1;
  for (; lines < 300000; ++lines) {
    const std::string from = any_id();
    const std::string to = any_id();
    const double value = static_cast<double>(random() % 64) / 64;
    text += random() % 50000 == 0 ? fmt::format("\"{}\" {} {}\n", from, to, value)
                                  : fmt::format("{} {}\t{}\r\n", from, to, value);
    if (from != to) arcs[{from, to}] = std::max(arcs[{from, to}], value);
  }
  Strings expected;
  for (const auto& [ends, value] : arcs)
    expected.push_back(fmt::format("{}>{} {:g}", ends.first, ends.second, value));
  expected = sorted(expected);
  for (const int threads : {1, 3}) {
    EXPECT_TRUE(
        sorted(read({.graph = text, .rules = {.arc_probability = "file"}, .threads = threads}).arcs) ==
        expected)
        << threads;
    EXPECT_THAT(
        error_of({.graph = text + "1 2 7\n", .rules = {.arc_probability = "file"}, .threads = threads}),
        ::testing::HasSubstr(fmt::format("line {}: the value 7", lines + 1)));
  }
}

/// Several full chunks, whose memory is given back while the graph is still being collected from them.
TEST(LargeFile, KeepsEveryArcOfMillions) {
  constexpr std::size_t kUsers = 1500;
  std::string text = "from to weight\n";
  for (std::size_t from = 0; from < kUsers; ++from) {
    for (std::size_t to = 0; to < kUsers; ++to)
      text += fmt::format("{} {} 0.{}\n", from, to, (from + to) % 10);
  }
  const ScratchFile file(text);
  const Network network = Network::read({file.path()}, {}, {.threads = 2});
  const Graph& graph = network.data().graph;
  ASSERT_EQ(graph.sources.size(), kUsers * (kUsers - 1));
  for (std::size_t arc = 0; arc < graph.sources.size(); ++arc) {
    const std::size_t to = arc / (kUsers - 1);
    const std::size_t place = arc % (kUsers - 1);
    const std::size_t from = place < to ? place : place + 1;
    ASSERT_EQ(index_of(graph.sources[arc]), from);
    ASSERT_EQ(graph.probabilities[arc], static_cast<float>((from + to) % 10) / 10);
  }
}

}  // namespace
}  // namespace amphib::testing
