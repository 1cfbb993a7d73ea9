#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "cluster/communicator.hpp"
#include "network/id_table.hpp"
#include "options/request.hpp"

namespace amphib::data_prep {

/// Writes a random network file that depends on `options` and the two rules for probabilities alone. Each
/// rank draws a range of the users and of the providers. The arcs go to the file as they are drawn, so memory
/// follows only those and the links. Throws InputError for sizes that no network has. Collective.
void generate(const Communicator& ranks, const GeneratorOptions& options, const NetworkRules& rules,
              const std::string& path, const std::function<void(const Progress&)>& on_progress = nullptr);

/// Throws InputError for options that no graph could make valid.
void validate(const RandomLayerOptions& options);

/// Writes a table of links, any set of provider-user pairs being equally likely, with probabilities uniform
/// in (0, 1]. With a rank, any one audience for all providers is equally likely. Providers are numbered from
/// 1. Returns how many got a link. The options are valid.
std::uint64_t write_random_layer(const IdTable& users, const RandomLayerOptions& options,
                                 const std::string& path);

}  // namespace amphib::data_prep
