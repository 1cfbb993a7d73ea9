#include "store/network_file/filters.hpp"

#include <lzf.h>

#include <algorithm>
#include <array>

#include "store/hdf5.hpp"

namespace amphib::network_file {
namespace {

constexpr H5Z_filter_t kLzf = 32000;
constexpr std::size_t kBestLzfRatio = 88;  // three bytes repeat at most 264

/// The third parameter is the size of a chunk.
std::size_t undo_lzf(unsigned flags, std::size_t count, const unsigned parameters[], std::size_t bytes,
                     std::size_t* room, void** buffer) {
  if ((flags & H5Z_FLAG_REVERSE) == 0 || count < 3 || parameters[2] > kBestLzfRatio * bytes) return 0;
  const unsigned size = parameters[2];
  void* out = H5allocate_memory(size, false);
  if (out == nullptr || lzf_decompress(*buffer, static_cast<unsigned>(bytes), out, size) != size) {
    H5free_memory(out);
    return 0;
  }
  H5free_memory(*buffer);
  *buffer = out;
  return *room = size;
}

}  // namespace

std::optional<std::string> missing_filter(hid_t settings) {
  for (int position = 0; position < H5Pget_nfilters(settings); ++position) {
    std::array<char, 64> name{};
    const H5Z_filter_t filter =
        H5Pget_filter2(settings, position, nullptr, nullptr, nullptr, name.size() - 1, name.data(), nullptr);
    if (H5Zfilter_avail(filter) > 0) continue;
    if (filter != kLzf) {
      std::ranges::replace_if(
          name, [](char byte) { return byte != 0 && (byte < ' ' || byte > '~'); }, '?');
      return name[0] == 0 ? "number " + std::to_string(filter) : name.data();
    }
    const H5Z_class2_t lzf{H5Z_CLASS_T_VERS, kLzf, 0, 1, "lzf", nullptr, nullptr, undo_lzf};
    hdf5::check(H5Zregister(&lzf));
  }
  return std::nullopt;
}

}  // namespace amphib::network_file
