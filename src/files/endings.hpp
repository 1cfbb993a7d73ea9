#pragma once

#include <algorithm>
#include <cctype>
#include <filesystem>
#include <string>

namespace amphib {

/// In lower case, and ".h5" and ".html" for their other spellings.
inline std::string ending_of(const std::string& path) {
  std::string ending = std::filesystem::path(path).extension().string();
  std::ranges::transform(ending, ending.begin(), [](unsigned char c) { return std::tolower(c); });
  return ending == ".hdf5" ? ".h5" : ending == ".htm" ? ".html" : ending;
}

}  // namespace amphib
