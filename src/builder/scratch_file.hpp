#pragma once

#include <memory>
#include <string>

#include "builder/scratch.hpp"

namespace amphib {

/// A file in `folder` that has no name, so that it ends with its process, however that ends. It is made at
/// the first write.
std::unique_ptr<ScratchFile> scratch_file_in(const std::string& folder);

/// Whether such a file can be made. If not, errno says why.
bool can_hold_scratch(const std::string& folder);

}  // namespace amphib
