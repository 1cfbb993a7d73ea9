#pragma once

#include <fmt/format.h>

#include <string>
#include <vector>

#include "amphib/error.hpp"
#include "options/option.hpp"
#include "support/notify.hpp"

namespace amphib {

/// A file of which no id is known is the wrong file. One with a few strangers may be for a larger network.
inline void check_strangers(const std::vector<std::string>& unknown, std::size_t known, Option option,
                            const Notify& notify) {
  if (unknown.empty()) return;
  if (known == 0) {
    throw InputError(
        fmt::format("no id in {} is in the network (the first is '{}'); check that it is the right file",
                    option, unknown.front()));
  }
  notify(fmt::format("{} names {} id{} that the network lacks, such as '{}'; ignored", option, unknown.size(),
                     unknown.size() == 1 ? "" : "s", unknown.front()));
}

}  // namespace amphib
