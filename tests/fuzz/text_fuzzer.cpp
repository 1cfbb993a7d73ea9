// Gives each input to the readers that AMPHIB_FUZZ_TARGET lists, joined by "+": a format, "auto" for
// detection, "table" for names, ids, costs, segments and plans, or "packed" for the parts of workbooks and
// sparse matrices. Anything but an InputError or a sound result is a finding.
#include <archive.h>
#include <archive_entry.h>

#include <array>
#include <cmath>
#include <cstdlib>
#include <sstream>

#include "amphib/error.hpp"
#include "builder/builder.hpp"
#include "formats/id_lists.hpp"
#include "formats/network_text.hpp"
#include "soundness.hpp"

namespace amphib::testing {
namespace {

/// The options follow from the length, so that an input is nothing but a file.
void read_network(const std::string& text, const std::string& format, bool as_links) {
  constexpr std::array kColumns{"", "", "", "2,1", "", "label", "from,to,weight"};
  constexpr std::array kArcRules{"", "normalized", "capped", "trivalency", "file"};
  constexpr std::array kLinkRules{"", "scaled", "", "uniform", "file"};
  const std::size_t choice = text.size();
  const NetworkRules rules{choice % 3 == 0,
                           false,
                           as_links ? "" : kArcRules[choice % 5],
                           kLinkRules[choice % 5],
                           1,
                           false,
                           false,
                           choice % 2 == 0,
                           choice % 11 == 0 ? "merge" : ""};
  const std::string columns = kColumns[choice % kColumns.size()];
  const NetworkFiles files = as_links ? NetworkFiles{"other", "input", "edges", format, "", columns}
                                      : NetworkFiles{"input", "other", format, "edges", columns, ""};
  const auto open = [&](const std::string& name) {
    return bytes_in_memory(name, name == "input" ? text : "1 2\n");
  };
  const Notify notify = [](const std::string& message) { require(is_utf8(message), "a notice is UTF-8"); };
  require_sound(build_network(read_draft(files, rules, 1, {notify, choice % 4 == 0 ? "shift_jis" : ""}, open),
                              rules, 1, notify, notify));
}

void require_ids(const std::vector<std::string>& ids) {
  for (const std::string& id : ids) require(!id.empty() && is_utf8(id), "an id is UTF-8 text");
}

void read_side_files(const std::string& text) {
  const auto open = [&] { return bytes_in_memory("input", text); };
  allow_refusal([&] {
    for (const auto& [id, name] : read_names(LineReader(open(), ignore_notice))) {
      require(!id.empty() && is_utf8(id) && is_utf8(name), "ids and names are UTF-8");
    }
  });
  allow_refusal([&] { require_ids(read_ids(open(), Side::providers, ignore_notice)); });
  allow_refusal([&] {
    const char* meaning = text.size() % 2 == 0 ? "cost" : "value";
    for (const IdValue& entry : read_id_values(open(), Side::users, meaning, ignore_notice)) {
      require(is_utf8(entry.id) && std::isfinite(entry.value) && entry.value >= 0, "a cost is sound");
    }
  });
  allow_refusal([&] {
    for (const auto& [user, segment] : read_segments(open(), "", ignore_notice)) require_ids({user, segment});
  });
  allow_refusal([&] {
    const Plan plan = read_plan_table(LineReader(open(), ignore_notice));
    require_ids(plan.providers);
    require_ids(plan.users);
  });
}

/// Checksums would stop nearly every change to a zip archive, so the input is its parts: each a line with the
/// name and then the content, up to a line "==".
std::string zip_of(std::string_view parts) {
  std::string zip(32 * parts.size() + 1024, '\0');
  std::size_t size = 0;
  archive* writer = archive_write_new();
  archive_write_set_format_zip(writer);
  archive_write_zip_set_compression_store(writer);
  archive_write_open_memory(writer, zip.data(), zip.size(), &size);
  for (int count = 0; count < 8 && !parts.empty(); ++count) {
    const std::string_view part = parts.substr(0, parts.find("\n==\n"));
    parts.remove_prefix(std::min(part.size() + 4, parts.size()));
    const std::string name(part.substr(0, part.find('\n')));
    const std::string_view content = part.substr(std::min(name.size() + 1, part.size()));
    archive_entry* entry = archive_entry_new();
    archive_entry_set_pathname(entry, ("./" + name).c_str());
    archive_entry_set_filetype(entry, AE_IFREG);
    archive_entry_set_size(entry, static_cast<la_int64_t>(content.size()));
    if (archive_write_header(writer, entry) == ARCHIVE_OK)
      archive_write_data(writer, content.data(), content.size());
    archive_entry_free(entry);
  }
  archive_write_free(writer);
  return zip.substr(0, size);
}

}  // namespace
}  // namespace amphib::testing

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace amphib::testing;
  const char* const chosen = std::getenv("AMPHIB_FUZZ_TARGET");
  std::istringstream readers(chosen == nullptr ? "auto" : chosen);
  const std::string text(data, data + size);
  for (std::string reader; std::getline(readers, reader, '+');) {
    if (reader == "table") {
      read_side_files(text);
      continue;
    }
    if (reader == "packed") {
      allow_refusal([&] { read_network(zip_of(text), "auto", false); });
      continue;
    }
    if (reader != "communities") allow_refusal([&] { read_network(text, reader, false); });
    if (reader != "metis") allow_refusal([&] { read_network(text, reader, true); });
  }
  return 0;
}
