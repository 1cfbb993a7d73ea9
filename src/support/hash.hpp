#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>

namespace amphib {

/// XXH3, which is the same on every machine and in every release. It guards against accidents, not forgery.
std::uint64_t hash_bytes(std::span<const std::byte> bytes);

/// The same of all that `next` gives, until that is nothing.
std::uint64_t hash_stream(const std::function<std::optional<std::string>()>& next);

}  // namespace amphib
