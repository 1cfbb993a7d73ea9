#pragma once

#include <map>
#include <string>
#include <vector>

#include "text/containers/unpack.hpp"

namespace amphib {

/// The files in a zip or tar archive, through libarchive. Nothing is written to disk.
class Archive {
 public:
  enum class Kind { zip, tar };
  Archive(Bytes packed, Kind kind);

  const std::string& name() const { return source_->name(); }
  std::uint64_t stored_bytes() const { return stored_; }
  const std::vector<std::string>& files() const { return files_; }
  bool has(std::string_view file) const;
  /// Its last copy, if it was added again. The stream may outlive the archive.
  Bytes open(const std::string& file) const;

 private:
  Bytes source_;  // is only ever reopened
  Kind kind_;
  std::uint64_t stored_ = 0;
  std::vector<std::string> files_;
  std::map<std::string, std::size_t, std::less<>> copies_;
};

/// Which of the files or sheets of `owner` to read: the one that the path names, the only one, or the only
/// one called as `wanted`. Throws InputError with the choices otherwise.
std::size_t choose_part(const std::string& owner, const std::vector<std::string>& parts,
                        std::string_view kind, const std::string& named, const Wanted& wanted);

}  // namespace amphib
