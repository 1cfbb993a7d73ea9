#include "files/file_list.hpp"

#include <glob.h>

#include <filesystem>
#include <set>
#include <sstream>

#include "options/reject.hpp"

namespace amphib {
namespace {
namespace fs = std::filesystem;

void add_folder(const fs::path& folder, std::set<std::string>& files);

void add_found(const fs::path& path, std::set<std::string>& files) {
  const std::string name = path.filename();
  std::error_code unknown;  // the reader will say what is wrong with it
  if (name.starts_with('_') || name.starts_with('.') || name.ends_with(".crc")) return;
  if (fs::is_directory(path, unknown)) return add_folder(path, files);
  if (fs::file_size(path, unknown) != 0) files.insert(path);
}

void add_folder(const fs::path& folder, std::set<std::string>& files) {
  std::error_code error;
  for (const auto& entry : fs::directory_iterator(folder, error)) add_found(entry.path(), files);
  if (error) reject("cannot read the folder {}: {}", folder.string(), error.message());
}

}  // namespace

std::vector<std::string> files_named(const std::string& names) {
  std::vector<std::string> all;
  std::istringstream lines(names);
  for (std::string name; std::getline(lines, name);) {
    std::set<std::string> files;
    std::error_code unknown;
    if (fs::is_directory(name, unknown)) {
      add_folder(name, files);
    } else if (glob_t found{}; !fs::exists(name, unknown) && glob(name.c_str(), 0, nullptr, &found) == 0) {
      const std::vector<std::string> paths(found.gl_pathv, found.gl_pathv + found.gl_pathc);
      globfree(&found);
      for (const std::string& path : paths) add_found(path, files);
    }
    if (files.empty()) all.push_back(name);
    all.insert(all.end(), files.begin(), files.end());
  }
  return all;
}

}  // namespace amphib
