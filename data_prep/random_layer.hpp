#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "network/id_table.hpp"
#include "options/request.hpp"

namespace amphib::data_prep {

/// Throws InputError for options that no graph could make valid.
void validate(const RandomLayerOptions& options);

/// Writes a table of links, any set of provider-user pairs being equally likely, with probabilities uniform
/// in (0, 1]. With a rank, any one audience for all providers is equally likely. Providers are numbered from
/// 1. Returns how many got a link. The options are valid.
std::uint64_t write_random_layer(const IdTable& users, const RandomLayerOptions& options,
                                 const std::string& path);

}  // namespace amphib::data_prep
