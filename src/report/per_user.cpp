#include "report/result_file.hpp"

#include <numeric>

#include "cluster/exchange.hpp"
#include "files/atomic_file.hpp"
#include "files/paths.hpp"
#include "network/layouts.hpp"
#include "options/reject.hpp"
#include "problem/finding_ids.hpp"
#include "report/display.hpp"
#include "support/version.hpp"
#include "text/csv_writer.hpp"

namespace amphib::report {
namespace {

struct UserRow {
  std::string id;
  std::string name;
  float chance;
  bool is_seed;
};

// Visits the users on rank 0, which gets them from their holders some at a time. Collective.
void for_each_user(const NetworkData& network, const Owners& owners, const Result& result,
                   const std::function<void(const UserRow&)>& visit) {
  constexpr std::size_t kUsersAtOnce = 1 << 14;
  const Communicator& ranks = owners.ranks();
  const std::size_t users = network.graph.user_count();
  const std::vector<std::uint64_t> starts = starts_by_rank(ranks, result.per_user.size());
  if (starts[1] != users && starts.back() != users)
    reject("the result has no chance for each user of this network; ask for it with {}", Option::per_user);
  const auto place_of = [&](std::uint64_t user) {
    return std::clamp(user, starts[ranks.rank()], starts[ranks.rank() + 1]) - starts[ranks.rank()];
  };
  auto seeds = find_each(network.users, owners, result.plan.users);
  std::ranges::sort(seeds);
  for (std::size_t first = 0; first < users; first += kUsersAtOnce) {
    const std::size_t end = std::min(users, first + kUsersAtOnce);
    std::vector<std::size_t> some(ranks.rank() < owners.team().size() ? end - first : 0);
    std::iota(some.begin(), some.end(), first);
    const Labels labels = labels_of(network.users, owners, some);
    const Buffer<float> chances =
        ranks.concatenate(std::span(result.per_user).first(place_of(end)).subspan(place_of(first)));
    ranks.on_coordinator([&] {
      for (std::size_t i = 0; i < some.size(); ++i)
        visit({labels.ids[i], labels.name(i), chances[i],
               std::binary_search(seeds.begin(), seeds.end(), some[i])});
    });
  }
}

void write_table(const std::string& path, const NetworkData& network, const Owners& owners,
                 const Result& result) {
  std::optional<CsvWriter> table;
  owners.ranks().on_coordinator([&] {
    table.emplace(path, std::initializer_list<std::string_view>{"user", "name", "chance", "seed"});
  });
  for_each_user(network, owners, result, [&](const UserRow& user) {
    table->add({user.id, valid_utf8(user.name), fmt::to_string(user.chance), user.is_seed ? "1" : "0"});
  });
  owners.ranks().on_coordinator([&] { table->commit(); });
}

constexpr auto kGexfHead = R"(<?xml version="1.0" encoding="UTF-8"?>
<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">
<meta><creator>Amphib )" AMPHIB_VERSION R"(</creator></meta>
<graph mode="static" defaultedgetype="directed">
<attributes class="node">
<attribute id="0" title="chance" type="float"/>
<attribute id="1" title="seed" type="boolean"/>
</attributes>
<nodes>
)";

void write_gexf(const std::string& path, const NetworkData& network, const Owners& owners,
                const Result& result) {
  const Communicator& ranks = owners.ranks();
  constexpr std::size_t piece_bytes = 1 << 20;  // the file is as large as the network, so it leaves in pieces
  std::optional<AtomicFile> file;
  std::string piece = kGexfHead;
  const auto print = [&](const std::string& element) {
    if (piece.append(element).append("\n").size() >= piece_bytes) file->write(std::exchange(piece, ""));
  };
  ranks.on_coordinator([&] { file.emplace(path); });
  for_each_user(network, owners, result, [&](const UserRow& user) {
    const std::string id = xml_text(user.id);
    const std::string name = xml_text(user.name);
    print(fmt::format(R"(<node id="{}" label="{}"><attvalues><attvalue for="0" value="{}"/>)"
                      R"(<attvalue for="1" value="{}"/></attvalues></node>)",
                      id, name.empty() ? id : name, user.chance, user.is_seed));
  });
  piece += "</nodes>\n<edges>\n";
  std::uint64_t count = 0;
  for_each_run_of_arcs(ranks, network.graph, [&](std::span<const WeightedArc> arcs) {
    std::vector<UserId> ends;
    for (const WeightedArc& arc : arcs) ends.insert(ends.end(), {arc.source, arc.target});
    owners.team().broadcast_resized(ends);
    const std::vector<std::string> ids = labels_of<UserId>(network.users, owners, ends).ids;
    ranks.on_coordinator([&] {
      for (std::size_t i = 0; i < arcs.size(); ++i)
        print(fmt::format(R"(<edge id="{}" source="{}" target="{}" weight="{}"/>)", count++,
                          xml_text(ids[2 * i]), xml_text(ids[2 * i + 1]),
                          static_cast<float>(arcs[i].probability)));
    });
  });
  ranks.on_coordinator([&] {
    file->write(piece + "</edges>\n</graph>\n</gexf>\n");
    file->commit();
  });
}

}  // namespace

void check_per_user_name(const std::string& path) {
  if (ending_of(path) != ".csv" && ending_of(path) != ".gexf")
    throw InputError("'" + path + "' names no format for each user's chance; end it in .csv or .gexf");
}

void write_per_user(const std::string& path, const NetworkData& network, const Result& result,
                    const Communicator& ranks) {
  check_per_user_name(path);
  const Owners owners(ranks, network.graph.slices);
  (ending_of(path) == ".gexf" ? write_gexf : write_table)(path, network, owners, result);
}

}  // namespace amphib::report
