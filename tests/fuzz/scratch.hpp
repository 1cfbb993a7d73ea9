#pragma once

#include <unistd.h>

#include <filesystem>
#include <string>

namespace amphib::testing {

/// A file or a folder that lasts as long as the process.
struct Scratch {
  std::string path = std::filesystem::temp_directory_path() / ("amphib-fuzz-" + std::to_string(getpid()));
  ~Scratch() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }
};

}  // namespace amphib::testing
