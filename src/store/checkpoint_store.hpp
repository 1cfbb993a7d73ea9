#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "files/directory_lock.hpp"
#include "support/notify.hpp"

namespace amphib {

/// What makes a run the same run, as pairs such as {"--seed", "7"}. Errors quote both parts.
using RunIdentity = std::vector<std::pair<std::string, std::string>>;

/// The newest two checkpoints of one run, in a folder that this job holds for the life of the store.
/// Whenever the process dies or the disk fills, the last one that was saved can be loaded. For one rank.
class CheckpointStore {
 public:
  /// Makes the folder. Throws InputError if it cannot be written or another live job holds it.
  CheckpointStore(const std::string& directory, RunIdentity identity);

  /// The newest payload that is intact, if any; `notify` hears of those that are not. Throws InputError,
  /// naming the difference, if it belongs to another run or to a later release.
  std::optional<std::string> load(const Notify& notify = ignore_notice);
  /// Throws RunError if it cannot.
  void save(std::string_view payload);

 private:
  void check_identity(const RunIdentity& saved) const;

  std::string directory_;
  std::string newest_;
  std::string previous_;
  RunIdentity identity_;
  DirectoryLock lock_;
  bool newest_is_damaged_ = false;
};

}  // namespace amphib
