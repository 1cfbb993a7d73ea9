#include "data_prep/link_writer.hpp"

#include <fmt/format.h>

#include <filesystem>

#include "amphib/error.hpp"
#include "text/words.hpp"

namespace amphib::data_prep {
namespace {

constexpr std::size_t kBufferBytes = std::size_t{1} << 20;

std::string ending_of(const std::string& path) {
  return lowercase(std::filesystem::path(path).extension().string());
}

std::string file_for(const std::string& path) {
  for (const char* other : {".h5", ".hdf5", ".json", ".html", ".gz", ".bz2", ".zst", ".zip"}) {
    if (ending_of(path) != other) continue;
    throw InputError(
        fmt::format("{} would hold plain text, not {}; end its name in .tsv or .csv", path, other));
  }
  return path == "-" ? "/dev/stdout" : path;
}

}  // namespace

void LinkWriter::check_writable(const std::string& path) { amphib::check_writable(file_for(path)); }

LinkWriter::LinkWriter(const std::string& path, std::string_view value_heading, std::string_view from_heading,
                       std::string_view to_heading)
    : file_(file_for(path)), delimiter_(ending_of(path) == ".csv" ? ',' : '\t') {
  add(from_heading, to_heading, value_heading);
}

void LinkWriter::add(std::string_view provider, std::string_view user, std::string_view value) {
  add_id(provider);
  add_id(user);
  pending_.append(value).push_back('\n');
  if (pending_.size() < kBufferBytes) return;
  file_.write(pending_);
  pending_.clear();
}

// Quotes keep an id from being split, trimmed or taken for a comment.
void LinkWriter::add_id(std::string_view id) {
  if (id.find_first_of("\"\t,;|") == std::string_view::npos && trimmed(id) == id && !is_comment(id)) {
    pending_ += id;
  } else {
    pending_ += '"';
    for (const char byte : id) pending_.append(byte == '"' ? 2 : 1, byte);
    pending_ += '"';
  }
  pending_ += delimiter_;
}

void LinkWriter::commit() {
  file_.write(pending_);
  file_.commit();
}

}  // namespace amphib::data_prep
