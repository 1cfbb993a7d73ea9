#include "support/hash.hpp"

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace amphib {

std::uint64_t hash_bytes(std::span<const std::byte> bytes) { return XXH3_64bits(bytes.data(), bytes.size()); }

std::uint64_t hash_stream(const std::function<std::optional<std::string>()>& next) {
  XXH3_state_t state{};
  XXH3_64bits_reset(&state);
  while (const std::optional<std::string> bytes = next())
    XXH3_64bits_update(&state, bytes->data(), bytes->size());
  return XXH3_64bits_digest(&state);
}

}  // namespace amphib
