#include "report/per_user.hpp"

#include <fmt/format.h>

#include "amphib/error.hpp"
#include "files/atomic_file.hpp"
#include "files/endings.hpp"
#include "network/layouts.hpp"
#include "options/option.hpp"
#include "report/text.hpp"
#include "support/version.hpp"
#include "text/csv_writer.hpp"

namespace amphib::report {
namespace {

// The file is as large as the network, so it leaves in pieces.
class Output {
 public:
  explicit Output(const std::string& path) : file_(path) {}

  template <class... Values>
  void print(fmt::format_string<Values...> pattern, Values&&... values) {
    fmt::format_to(std::back_inserter(piece_), pattern, std::forward<Values>(values)...);
    if (piece_.size() < kPieceBytes) return;
    file_.write(piece_);
    piece_.clear();
  }
  void commit() {
    file_.write(piece_);
    file_.commit();
  }

 private:
  static constexpr std::size_t kPieceBytes = 1 << 20;

  AtomicFile file_;
  std::string piece_;
};

std::vector<bool> seeds_among(const IdTable& users, const Result& result) {
  if (result.per_user.size() != users.size())
    throw InputError(fmt::format("the result has no chance for each user of this network; ask for it with {}",
                                 Option::per_user));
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

void print_nodes(Output& out, const IdTable& users, const Result& result) {
  const std::vector<bool> is_seed = seeds_among(users, result);
  out.print(R"(<?xml version="1.0" encoding="UTF-8"?>
<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">
<meta><creator>Amphib {}</creator></meta>
<graph mode="static" defaultedgetype="directed">
<attributes class="node">
<attribute id="0" title="chance" type="float"/>
<attribute id="1" title="seed" type="boolean"/>
</attributes>
<nodes>
)",
            AMPHIB_VERSION);
  for (std::size_t user = 0; user < users.size(); ++user) {
    const std::string id = xml_text(users.id(user));
    const std::string name = xml_text(users.name(user));
    out.print(R"(<node id="{}" label="{}"><attvalues><attvalue for="0" value="{}"/>)"
              R"(<attvalue for="1" value="{}"/></attvalues></node>{})",
              id, name.empty() ? id : name, result.per_user[user], bool{is_seed[user]}, '\n');
  }
  out.print("</nodes>\n");
}

void write_gexf(const std::string& path, const NetworkData& network, const Result& result,
                const Communicator& ranks) {
  std::optional<Output> out;
  ranks.on_coordinator([&] {
    print_nodes(out.emplace(path), network.users, result);
    out->print("<edges>\n");
  });
  std::uint64_t count = 0;
  for_each_arc(ranks, network.graph, [&](UserId source, UserId target, double probability) {
    out->print("<edge id=\"{}\" source=\"{}\" target=\"{}\" weight=\"{}\"/>\n", count++,
               xml_text(network.users.id(index_of(source))), xml_text(network.users.id(index_of(target))),
               static_cast<float>(probability));
  });
  ranks.on_coordinator([&] {
    out->print("</edges>\n</graph>\n</gexf>\n");
    out->commit();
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
  ranks.on_coordinator([&] { write_table(path, network.users, result); });
}

bool starts_as_per_user(std::string_view start) {
  return has_columns(start, {"user", "chance"}) || start.find("<creator>Amphib") != std::string_view::npos;
}

}  // namespace amphib::report
