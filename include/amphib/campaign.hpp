#pragma once

#include <map>
#include <string>

#include "amphib/solve.hpp"

namespace amphib {

struct LoadedCampaign {
  Network network;
  SolveOptions options;  ///< its `campaign` also serves EvaluateOptions
};

/// Reads a TOML campaign file or an earlier result, and the files that it names. `overrides` are further
/// options, such as {"budget", "40000"} or {"without", "steps"}. Collective.
LoadedCampaign load_campaign(const std::string& path,
                             const std::map<std::string, std::string>& overrides = {},
                             const Context& context = {});

}  // namespace amphib
