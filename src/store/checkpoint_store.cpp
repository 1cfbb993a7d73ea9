// A checkpoint file is the line "amphib checkpoint CHECKSUM", then fields of the form "LENGTH:BYTES\n": the
// format version, the payload, and the names and values of the identity. The checksum covers all fields.
// Later versions must keep the first line and the first field, so that a newer file is not taken for damage.
#include "store/checkpoint_store.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <map>
#include <sstream>

#include "files/atomic_file.hpp"
#include "options/reject.hpp"
#include "support/hash.hpp"

namespace amphib {
namespace {
namespace fs = std::filesystem;

constexpr std::string_view kVersion = "1";

struct Checkpoint {
  std::string payload;
  RunIdentity identity;
};

std::string first_line(std::string_view fields) {
  return fmt::format("amphib checkpoint {:016x}\n", hash_bytes(std::as_bytes(std::span(fields))));
}

void put_field(std::string& fields, std::string_view field) {
  fields += fmt::format("{}:{}\n", field.size(), field);
}

std::string take_field(std::string_view& fields) {
  std::size_t length = 0;
  const char* colon = std::from_chars(fields.data(), fields.data() + fields.size(), length).ptr;
  fields.remove_prefix(std::min<std::size_t>(colon - fields.data() + 1, fields.size()));
  std::string field(fields.substr(0, length));
  fields.remove_prefix(std::min(field.size() + 1, fields.size()));
  return field;
}

// Empty if the file is damaged.
std::optional<Checkpoint> read_checkpoint(const std::string& path) {
  const std::ifstream file(path, std::ios::binary);
  if (!file) reject("cannot read {}: {}", path, last_system_error());
  std::ostringstream stream;
  stream << file.rdbuf();
  const std::string content = std::move(stream).str();
  std::string_view fields = std::string_view(content).substr(content.find('\n') + 1);
  if (!content.starts_with(first_line(fields))) return std::nullopt;

  if (const std::string version = take_field(fields); version != kVersion) {
    reject(
        "{} has checkpoint format {}, and this Amphib reads format {}; resume with the release that wrote it",
        path, version, kVersion);
  }
  Checkpoint checkpoint{take_field(fields)};
  while (!fields.empty()) {
    std::string name = take_field(fields);
    checkpoint.identity.emplace_back(std::move(name), take_field(fields));
  }
  return checkpoint;
}

const std::string& make_directory(const std::string& directory) {
  std::error_code error;
  fs::create_directories(directory, error);
  if (error) reject("cannot make the checkpoint folder {}: {}", directory, error.message());
  return directory;
}

}  // namespace

CheckpointStore::CheckpointStore(const std::string& directory, RunIdentity identity)
    : directory_(make_directory(directory)),
      newest_(fs::path(directory) / "checkpoint"),
      previous_(newest_ + ".previous"),
      identity_(std::move(identity)),
      lock_(directory) {
  check_writable(newest_);
}

std::optional<std::string> CheckpointStore::load(const Notify& notify) {
  std::vector<std::string> damaged;
  for (const std::string& path : {newest_, previous_}) {
    if (!fs::exists(path)) continue;
    if (std::optional<Checkpoint> checkpoint = read_checkpoint(path)) {
      check_identity(checkpoint->identity);
      if (!damaged.empty()) notify(fmt::format("{} is damaged; resuming from the one before it", newest_));
      return std::move(checkpoint->payload);
    }
    damaged.push_back(path);
    newest_is_damaged_ |= path == newest_;
  }
  if (!damaged.empty()) {
    notify(fmt::format("{} {} damaged; starting from the beginning", fmt::join(damaged, " and "),
                       damaged.size() == 1 ? "is" : "are"));
  }
  return std::nullopt;
}

void CheckpointStore::save(std::string_view payload) {
  std::string fields;
  put_field(fields, kVersion);
  put_field(fields, payload);
  for (const auto& [name, value] : identity_) {
    put_field(fields, name);
    put_field(fields, value);
  }
  AtomicFile file(newest_);
  file.write(first_line(fields));
  file.write(fields);
  // Between the two renames only the previous checkpoint exists, and `load` takes that.
  if (!newest_is_damaged_) std::rename(newest_.c_str(), previous_.c_str());
  file.commit();
  newest_is_damaged_ = false;
}

void CheckpointStore::check_identity(const RunIdentity& saved) const {
  static constexpr const char* kUnset = "not set";
  struct Values {
    std::string there = kUnset;
    std::string here = kUnset;
  };
  std::map<std::string, Values> by_name;
  const auto shown = [](const std::string& value) {
    return value.empty() || value == "none" ? kUnset : value;
  };
  for (const auto& [name, value] : saved) by_name[name].there = shown(value);
  for (const auto& [name, value] : identity_) by_name[name].here = shown(value);
  std::vector<std::string> differences;
  for (const auto& [name, values] : by_name) {
    if (values.there == values.here) continue;
    const std::size_t dashes = name.find_first_not_of('-');  // an option's key looks like its flag
    differences.push_back(fmt::format("{} is {} there and {} here",
                                      dashes == 2 ? option_mark(name.substr(dashes)) : name, values.there,
                                      values.here));
  }
  if (differences.empty()) return;
  reject(
      "the checkpoint in {} is of another run: {}. Repeat the first command, or give this run its own folder",
      directory_, fmt::join(differences, "; "));
}

}  // namespace amphib
