#include "files/paths.hpp"

#include <fmt/format.h>
#include <glob.h>

#include <algorithm>
#include <cctype>
#include <filesystem>
#include <fstream>
#include <set>
#include <sstream>
#include <vector>

#include "options/reject.hpp"
#include "support/hash.hpp"

namespace amphib {
namespace {

namespace fs = std::filesystem;

void add_folder(const fs::path& folder, std::set<std::string>& files);

void add_found(const fs::path& path, std::set<std::string>& files) {
  const std::string name = path.filename();
  std::error_code unknown;  // the reader will say what is wrong with it
  if (name.starts_with('_') || name.starts_with('.') || name.ends_with(".crc")) return;
  if (fs::is_directory(path, unknown)) return add_folder(path, files);
  if (fs::file_size(path, unknown) != 0) files.insert(path);
}

void add_folder(const fs::path& folder, std::set<std::string>& files) {
  std::error_code error;
  for (const auto& entry : fs::directory_iterator(folder, error)) add_found(entry.path(), files);
  if (error) reject("cannot read the folder {}: {}", folder.string(), error.message());
}

}  // namespace

std::string ending_of(const std::string& path) {
  std::string ending = fs::path(path).extension().string();
  std::ranges::transform(ending, ending.begin(), [](unsigned char c) { return std::tolower(c); });
  return ending == ".hdf5" ? ".h5" : ending == ".htm" ? ".html" : ending;
}

std::vector<std::string> files_named(const std::string& names) {
  std::vector<std::string> all;
  std::istringstream lines(names);
  for (std::string name; std::getline(lines, name);) {
    std::set<std::string> files;
    std::error_code unknown;
    if (fs::is_directory(name, unknown)) {
      add_folder(name, files);
    } else if (glob_t found{}; !fs::exists(name, unknown) && glob(name.c_str(), 0, nullptr, &found) == 0) {
      const std::vector<std::string> paths(found.gl_pathv, found.gl_pathv + found.gl_pathc);
      globfree(&found);
      for (const std::string& path : paths) add_found(path, files);
    }
    if (files.empty()) all.push_back(name);
    all.insert(all.end(), files.begin(), files.end());
  }
  return all;
}

bool is_among_files(const std::string& path, const std::string& names) {
  std::error_code missing;
  return std::ranges::any_of(files_named(names),
                             [&](auto& file) { return fs::equivalent(path, file, missing); });
}

std::string start_of_file(const std::string& path, std::size_t count) {
  std::error_code ignored;
  if (!fs::is_regular_file(path, ignored)) return "";
  std::string start(count, '\0');
  std::ifstream file(path, std::ios::binary);
  start.resize(file.read(start.data(), static_cast<std::streamsize>(count)).gcount());
  return start;
}

std::string file_checksum(const std::string& path) {
  if (const std::vector<std::string> files = files_named(path);
      files.size() > 1 || (!files.empty() && files[0] != path)) {
    std::string all;
    for (const std::string& file : files) {
      const std::string one = file_checksum(file);
      if (one.empty()) return "";
      all += one;
    }
    return fmt::format("xxh3:{:016x}", hash_bytes(std::as_bytes(std::span(all))));
  }
  constexpr std::uint64_t piece_bytes = 1 << 16;
  constexpr std::uint64_t sampled_pieces = 256;
  std::error_code failed;
  fs::path place = path;
  while (place.has_relative_path() && !fs::exists(place, failed)) place = place.parent_path();
  const std::uint64_t size = fs::file_size(place, failed);
  if (failed || path == "-" || path.starts_with("/dev/std") || path.starts_with("/dev/fd/")) return "";

  const std::uint64_t all = (size + piece_bytes - 1) / piece_bytes;
  const std::uint64_t pieces = is_hdf5(place) ? std::min(all, sampled_pieces) : all;
  std::ifstream file(place, std::ios::binary);
  std::vector<char> piece(piece_bytes);
  std::vector<std::uint64_t> hashes = {size};
  for (std::uint64_t at = 0; at < pieces; ++at) {
    const std::uint64_t start = (pieces == all ? at : at * (all - 1) / (pieces - 1)) * piece_bytes;
    piece.resize(std::min(piece_bytes, size - start));
    if (!file.seekg(static_cast<std::streamoff>(start)).read(piece.data(), std::ssize(piece))) return "";
    hashes.push_back(hash_bytes(std::as_bytes(std::span(piece))));
  }
  return fmt::format("xxh3:{:016x}", hash_bytes(std::as_bytes(std::span(hashes))));
}

}  // namespace amphib
