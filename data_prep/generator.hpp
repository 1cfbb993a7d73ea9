#pragma once

#include <functional>
#include <string>

#include "cluster/communicator.hpp"
#include "options/request.hpp"

namespace amphib::data_prep {

/// Writes a random network file that depends on `options` and the two rules for probabilities alone. Each
/// rank draws a range of the users and of the providers. The arcs go to the file as they are drawn, so memory
/// follows only those and the links. Throws InputError for sizes that no network has. Collective.
void generate(const Communicator& ranks, const GeneratorOptions& options, const NetworkRules& rules,
              const std::string& path, const std::function<void(const Progress&)>& on_progress = nullptr);

}  // namespace amphib::data_prep
