#pragma once

#include <string>
#include <vector>

#include "options/record.hpp"
#include "support/notify.hpp"

namespace amphib {

struct TomlSetting {
  const Record* record;
  std::string text;   ///< as the command line would give it; a path starts from the working folder
  std::string place;  ///< "spring.toml, line 3"
};

/// The settings of a campaign file that `command` takes. Throws InputError for a key that no command has.
std::vector<TomlSetting> read_toml_campaign(const std::string& path, Command command, const Notify& notify);

}  // namespace amphib
