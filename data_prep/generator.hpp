#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "amphib/context.hpp"
#include "amphib/network.hpp"
#include "options/request.hpp"

namespace amphib::data_prep {

/// Throws InputError for sizes that no network has.
void validate(const GeneratorOptions& options);

/// Writes a random network file that depends on `options` and the two rules for probabilities alone. The arcs
/// go to the file as they are drawn, so memory follows only the users and the links. Not collective.
void generate(const GeneratorOptions& options, const NetworkRules& rules, const std::string& path,
              int threads, const std::function<void(const Progress&)>& on_progress);

}  // namespace amphib::data_prep
