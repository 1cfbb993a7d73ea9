#include "report/result_file.hpp"

#include "files/atomic_file.hpp"
#include "files/paths.hpp"
#include "network/layouts.hpp"
#include "options/reject.hpp"
#include "report/display.hpp"
#include "support/version.hpp"
#include "text/csv_writer.hpp"

namespace amphib::report {
namespace {

std::vector<bool> seeds_among(const IdTable& users, const Result& result) {
  if (result.per_user.size() != users.size())
    reject("the result has no chance for each user of this network; ask for it with {}", Option::per_user);
  std::vector<bool> is_seed(users.size());
  for (const std::string& id : result.plan.users) {
    if (const auto user = users.find(id)) is_seed[*user] = true;
  }
  return is_seed;
}

void write_table(const std::string& path, const IdTable& users, const Result& result) {
  const std::vector<bool> is_seed = seeds_among(users, result);
  CsvWriter table(path, {"user", "name", "chance", "seed"});
  for (std::size_t user = 0; user < users.size(); ++user)
    table.add({users.id(user), valid_utf8(users.name(user)), fmt::to_string(result.per_user[user]),
               is_seed[user] ? "1" : "0"});
  table.commit();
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

void write_gexf(const std::string& path, const NetworkData& network, const Result& result,
                const Communicator& ranks) {
  constexpr std::size_t piece_bytes = 1 << 20;  // the file is as large as the network, so it leaves in pieces
  std::optional<AtomicFile> file;
  std::string piece = kGexfHead;
  const auto print = [&](const std::string& element) {
    if (piece.append(element).append("\n").size() >= piece_bytes) file->write(std::exchange(piece, ""));
  };
  IdTable users;
  const auto id = [&](std::size_t user) { return xml_text(users.id(user)); };
  ranks.on_coordinator([&] {
    file.emplace(path);
    const std::vector<bool> is_seed = seeds_among(users = network.all_user_ids(), result);
    for (std::size_t user = 0; user < is_seed.size(); ++user) {
      const std::string name = xml_text(users.name(user));
      print(fmt::format(R"(<node id="{}" label="{}"><attvalues><attvalue for="0" value="{}"/>)"
                        R"(<attvalue for="1" value="{}"/></attvalues></node>)",
                        id(user), name.empty() ? id(user) : name, result.per_user[user],
                        bool{is_seed[user]}));
    }
    print("</nodes>\n<edges>");
  });
  std::uint64_t count = 0;
  for_each_arc(ranks, network.graph, [&](UserId source, UserId target, double probability) {
    print(fmt::format(R"(<edge id="{}" source="{}" target="{}" weight="{}"/>)", count++, id(index_of(source)),
                      id(index_of(target)), static_cast<float>(probability)));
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
  if (ending_of(path) == ".gexf") return write_gexf(path, network, result, ranks);
  ranks.on_coordinator([&] { write_table(path, network.all_user_ids(), result); });
}

}  // namespace amphib::report
