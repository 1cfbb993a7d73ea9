// One network in every form, and real files from AMPHIB_DATA.
#include <algorithm>
#include <cstdlib>
#include <filesystem>

#include "network/network_data.hpp"
#include "reading.hpp"

namespace amphib::testing {
namespace {

using ::testing::HasSubstr;
namespace fs = std::filesystem;

TEST(Forms, EveryGraphIsTheSameTwoTriangles) {
  const Strings arcs{"2>1", "3>1", "1>2", "3>2", "1>3", "2>3", "4>3",
                     "3>4", "5>4", "6>4", "4>5", "6>5", "4>6", "5>6"};
  const Strings weighted{"2>1 0.75",     "3>1 0.25",     "1>2 0.6",      "3>2 0.4",     "1>3 0.142857",
                         "2>3 0.285714", "4>3 0.571429", "3>4 0.4",      "5>4 0.1",     "6>4 0.5",
                         "4>5 0.333333", "6>5 0.666667", "4>6 0.714286", "5>6 0.285714"};
  int forms = 0;
  for (const auto& entry : fs::directory_iterator("forms/graph")) {
    const fs::path& file = entry.path();
    SCOPED_TRACE(file);
    ++forms;
    const Listing network = listing_of(Network::read({file}, {.arc_probability = "wc"}));
    EXPECT_EQ(network.users, (Strings{"1", "2", "3", "4", "5", "6"}));
    EXPECT_EQ(network.arcs, arcs);
    if (file.string().find("unweighted") != std::string::npos) continue;
    EXPECT_EQ(listing_of(Network::read({file}, {.arc_probability = "normalized"})).arcs, weighted);
  }
  EXPECT_GE(forms, 29);
}

TEST(Forms, EveryLinkFileIsTheSameThreeProviders) {
  int forms = 0;
  for (const auto& entry : fs::directory_iterator("forms/links")) {
    const fs::path& file = entry.path();
    SCOPED_TRACE(file);
    ++forms;
    EXPECT_EQ(listing_of(Network::read({"forms/graph/tabs.tsv", file}, {.arc_probability = "wc"})).links,
              (Strings{"1>1 1", "1>2 1", "1>3 1", "2>3 1", "2>4 1", "2>5 1", "2>6 1", "3>6 1"}));
  }
  EXPECT_GE(forms, 9);
}

class RealFiles : public ::testing::Test {
 protected:
  void SetUp() override {
    const char* folder = std::getenv("AMPHIB_DATA");
    if (folder == nullptr) GTEST_SKIP() << "AMPHIB_DATA is not set";
    folder_ = folder;
  }

  Network load(NetworkFiles files, const NetworkRules& rules = {}) {
    for (std::string* path : {&files.graph, &files.links, &files.provider_names}) {
      if (!path->empty()) *path = folder_ / *path;
    }
    notices_.clear();
    return Network::read(files, rules,
                         {.on_notice = [&](const std::string& notice) { notices_ += notice + "\n"; }});
  }

  /// Users, arcs, providers and links.
  using Counts = std::vector<std::uint64_t>;
  static Counts counts(const Network& network) {
    const NetworkSize size = network.size();
    return {size.users, size.arcs, size.providers, size.links};
  }

  fs::path folder_;
  std::string notices_;
};

TEST_F(RealFiles, FormatsLoadWithTheirCounts) {
  struct Case {
    std::string file;
    std::uint64_t users;
    std::uint64_t arcs;
  };
  for (const Case& known : std::vector<Case>{{"asoiaf-all-edges.csv", 796, 2 * 2823},
                                             {"ca-netscience.mtx", 379, 2 * 914},
                                             {"chesapeake.mtx", 39, 2 * 170},
                                             {"GD01_b.mtx", 18, 37 - 2},
                                             {"Ragusa16.mtx", 24, 81 - 10},
                                             {"out.subelj_euroroad_euroroad", 1174, 2 * 1417},
                                             {"foodweb-baydry.konect", 128, 2137},
                                             {"cora.edges", 2708, 5429},
                                             {"fb-pages-food.edges", 620, 2102 - 11},
                                             {"graph_ic.inf", 15229, 62752},
                                             {"karate.graph", 34, 2 * 78},
                                             {"lesmis.graph", 77, 2 * 254},
                                             {"karate.gml", 34, 2 * 78},
                                             {"lesmis.graphml", 77, 2 * 254},
                                             {"dolphins.net", 62, 2 * 159}}) {
    // Each needs at most one option.
    const bool has_weights = known.file.starts_with("asoiaf") || known.file.starts_with("Ragusa") ||
                             known.file.starts_with("foodweb") || known.file.starts_with("lesmis");
    const Network network = load({"formats/" + known.file}, {.arc_probability = has_weights ? "wc" : "",
                                                             .directed = known.file.ends_with(".edges")});
    EXPECT_EQ(counts(network), (Counts{known.users, known.arcs, 0, 0})) << known.file;
    EXPECT_EQ(network.data().graph.weights == ArcWeights::per_arc, known.file == "graph_ic.inf")
        << known.file;
  }
  EXPECT_EQ(counts(load({"formats/hep.txt"}, {.undirected = true})), (Counts{15233, 2 * 31376, 0, 0}));
  EXPECT_EQ(counts(load({"formats/karate.gml", "formats/out.moreno_crime_crime"})),
            (Counts{551, 156, 829, 1476}));
  EXPECT_TRUE(load({"formats/dolphins.net"}).data().users.find("Beak"));
}

TEST_F(RealFiles, SnapDownloads) {
  EXPECT_EQ(counts(load({"raw/email-Enron/email-Enron.txt.gz"})), (Counts{36692, 367662, 0, 0}));
  EXPECT_EQ(counts(load({"raw/brightkite/loc-brightkite_edges.txt.gz"})), (Counts{58228, 428156, 0, 0}));
  const NetworkSize communities =
      load({"instances/youtube/graph.tsv.gz", "raw/youtube-communities/com-youtube.all.cmty.txt"},
           {.odd_ids = "keep"})
          .size();
  EXPECT_EQ(communities.providers, 16386);
  EXPECT_EQ(communities.links, 129202);
}

TEST_F(RealFiles, BlogCatalogNeedsTwoOptionsAndSaysSo) {
  NetworkFiles files{"raw/blogcatalog/edges.csv", "raw/blogcatalog/group-edges.csv"};
  EXPECT_THAT([&] { load(files); }, ::testing::ThrowsMessage<InputError>(::testing::AllOf(
                                        HasSubstr("undirected"), HasSubstr("columns look swapped"))));
  files.link_columns = "2,1";
  EXPECT_EQ(counts(load(files, {.undirected = true})), (Counts{10312, 667966, 39, 14476}));
}

TEST_F(RealFiles, LastFmWithArtistNames) {
  const Network network = load({.graph = "raw/hetrec-lastfm/user_friends.dat",
                                .links = "raw/hetrec-lastfm/user_artists.dat",
                                .provider_names = "raw/hetrec-lastfm/artists.dat"},
                               {.link_probability = "scaled"});
  EXPECT_EQ(counts(network), (Counts{1892, 25434, 17632, 92834}));
  const IdTable& artists = network.data().providers;
  EXPECT_EQ(artists.name(artists.find("1686").value()), "\"Weird Al\" Yankovic");
  for (std::size_t artist = 0; artist < artists.size(); ++artist) ASSERT_NE(artists.name(artist), "");
}

TEST_F(RealFiles, GowallaCheckInsAsLinks) {
  const Network network = load({.graph = "raw/gowalla-nyc/gowalla_users.nyc.csv",
                                .links = "raw/gowalla-nyc/gowalla_checkins_nyc.txt.gz",
                                .link_columns = "5,1"});
  EXPECT_EQ(counts(network), (Counts{7115, 30042, 21509, 103495}));
}

TEST_F(RealFiles, CleanInstancesRaiseNoDoubt) {
  for (const std::string name : {"enron", "brightkite", "youtube", "lastfm"}) {
    load({"instances/" + name + "/graph.tsv.gz", "instances/" + name + "/links.tsv.gz"});
    EXPECT_EQ(std::count(notices_.begin(), notices_.end(), '\n'), 1) << notices_;  // that arcs get wc
  }
}

}  // namespace
}  // namespace amphib::testing
