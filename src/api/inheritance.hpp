// What a request takes from a campaign file, an earlier result, or the plan that it evaluates.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "amphib/result.hpp"
#include "options/record.hpp"
#include "support/notify.hpp"

namespace amphib {

using Settings = std::vector<std::pair<Option, std::string>>;

/// Sets the options that the request lacks, and returns them. Reads its `plans` on the way. Throws one
/// InputError for all that is recorded but cannot be had. Not collective.
Settings inherit(Request& request, const Notify& notify);

/// The plan in a file or in one of the request's `documents`.
Result read_plan(Request& request, const std::string& name, const Notify& notify);

struct TomlSetting {
  const Record* record;
  std::string text;   ///< as the command line would give it; a path starts from the working folder
  std::string place;  ///< "spring.toml, line 3"
};

/// The settings of a campaign file that `command` takes. Throws InputError for a key that no command has.
std::vector<TomlSetting> read_toml_campaign(const std::string& path, Command command, const Notify& notify);

}  // namespace amphib
