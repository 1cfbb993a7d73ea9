// Gives each input to the readers of logs, plans and results, campaign files, check-ins, maps and checkpoint
// files, and as the value of an option. Anything but an InputError or a sound result is a finding.
#include <algorithm>
#include <cmath>
#include <fstream>

#include "amphib/error.hpp"
#include "api/inheritance.hpp"
#include "builder/builder.hpp"
#include "data_prep/checkins.hpp"
#include "learn/action_log.hpp"
#include "learn/log_reader.hpp"
#include "options/record.hpp"
#include "options/request.hpp"
#include "report/result_file.hpp"
#include "scratch.hpp"
#include "soundness.hpp"
#include "store/checkpoint_store.hpp"
#include "support/hash.hpp"

namespace {

const amphib::NetworkData& network() {
  static const amphib::NetworkData small = [] {
    amphib::NetworkDraft draft;
    draft.add_arc("ann", "bob");
    draft.add_arc("1", "2");
    draft.add_link("radio", "ann");
    return build_network(std::move(draft), {}, 1, amphib::ignore_notice);
  }();
  return small;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace amphib;
  using namespace amphib::testing;
  const std::string text(data, data + size);
  if (text.starts_with("\x89HDF")) return -1;  // HDF5's own parser is not ours to mend
  static const testing::Scratch scratch;
  const std::string& path = scratch.path;
  std::ofstream(path, std::ios::binary) << text;

  allow_refusal([&] {
    const ActionFile file{.path = path, .date_order = size % 2 == 0 ? "" : "dmy"};
    learning::LogDraft draft = learning::read_log(file, ignore_notice);
    for (const auto& row : draft.rows) require(std::isfinite(row.time), "an action has a time");
    const LearnOptions options{.odd_ids = size % 3 == 0 ? "merge" : ""};
    const LogSummary log = learning::build_log(std::move(draft), network(), options, ignore_notice).summary;
    require(log.adoptions > 0 && log.repeated_rows < log.rows, "the rows of a log add up");
  });
  allow_refusal([&] {
    const report::StoredResult stored = report::read_result(path, ignore_notice);
    report::campaign_in(stored);
    for (const std::string& id : report::one_plan(stored, {}, path).plan.users)
      require(is_utf8(id), "an id is UTF-8");
  });
  allow_refusal([&] {
    for (const TomlSetting& setting : read_toml_campaign(path, Command::solve, ignore_notice))
      require(setting.record != nullptr, "a key is an option");
  });
  allow_refusal([&] { data_prep::read_visits_to_venues(path, "", ignore_notice); });
  allow_refusal([&] { data_prep::read_regions(path, "", ignore_notice); });
  // The messages about options and checkpoints quote them as they are.
  if (std::ranges::any_of(text, [](unsigned char byte) { return byte > 127; })) return 0;
  allow_refusal([&] { learning::window_length(text, false, 1e9); });
  allow_refusal([&] {
    static const std::vector<const Record*> records = records_for(Command::sweep);
    if (size > 0) Request(Command::sweep).set(records[data[0] % records.size()]->id, text.substr(1));
  });
  allow_refusal([&] {
    // The checksum would stop nearly every change, so the input is the fields behind it.
    static const testing::Scratch folder{path + "-checkpoints"};
    static CheckpointStore store(folder.path, {{"--seed", "1"}});
    std::ofstream(folder.path + "/checkpoint", std::ios::binary)
        << fmt::format("amphib checkpoint {:016x}\n{}", hash_bytes(std::as_bytes(std::span(text))), text);
    store.load();
  });
  return 0;
}
