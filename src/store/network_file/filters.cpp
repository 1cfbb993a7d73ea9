#include "store/network_file/filters.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <span>

#include "store/hdf5.hpp"

namespace amphib::network_file {
namespace {

constexpr H5Z_filter_t kLzf = 32000;
constexpr std::size_t kBestLzfRatio = 88;  // three bytes repeat at most 264

/// LZF is a row of runs. A control byte below 32 counts literal bytes; any other holds the length and the
/// distance of an earlier piece to repeat. Returns the bytes written, or 0 if the data is damaged.
std::size_t expand_lzf(std::span<const unsigned char> in, std::span<unsigned char> out) {
  std::size_t written = 0;
  for (std::size_t at = 0; at < in.size();) {
    const std::size_t control = in[at++];
    if (control < 32) {
      const std::size_t length = control + 1;
      if (length > in.size() - at || length > out.size() - written) return 0;
      std::memcpy(&out[written], &in[at], length);
      at += length;
      written += length;
      continue;
    }
    std::size_t length = control / 32 + 2;
    if (length == 9 && at < in.size()) length += in[at++];
    if (at == in.size()) return 0;
    const std::size_t distance = control % 32 * 256 + in[at++] + 1;
    if (distance > written || length > out.size() - written) return 0;
    for (; length > 0; --length, ++written) out[written] = out[written - distance];
  }
  return written;
}

/// The third parameter is the size of a chunk.
std::size_t undo_lzf(unsigned flags, std::size_t count, const unsigned parameters[], std::size_t bytes,
                     std::size_t* room, void** buffer) {
  if ((flags & H5Z_FLAG_REVERSE) == 0 || count < 3 || parameters[2] > kBestLzfRatio * bytes) return 0;
  const std::size_t size = parameters[2];
  auto* out = static_cast<unsigned char*>(H5allocate_memory(size, false));
  if (out == nullptr || expand_lzf({static_cast<unsigned char*>(*buffer), bytes}, {out, size}) != size) {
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
