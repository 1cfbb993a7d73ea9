#include "files/checksum.hpp"

#include <fmt/format.h>

#include <filesystem>
#include <fstream>
#include <vector>

#include "files/file_list.hpp"
#include "support/hash.hpp"

namespace amphib {

std::string start_of_file(const std::string& path, std::size_t count) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return "";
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
  std::filesystem::path place = path;
  while (place.has_relative_path() && !std::filesystem::exists(place, failed)) place = place.parent_path();
  const std::uint64_t size = std::filesystem::file_size(place, failed);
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
