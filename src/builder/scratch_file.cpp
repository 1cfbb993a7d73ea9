#include "builder/scratch_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>

#include "amphib/error.hpp"
#include "files/descriptor.hpp"
#include "options/option.hpp"
#include "support/host_name.hpp"

namespace amphib {
namespace {

// Network file systems have no O_TMPFILE, but keep a file that is unlinked while it is open.
Descriptor open_unnamed(const std::string& folder) {
  if (Descriptor file(open(folder.c_str(), O_TMPFILE | O_EXCL | O_RDWR | O_CLOEXEC, 0600)); file) return file;
  std::string name = folder + "/.amphib-scratch-XXXXXX";
  Descriptor file(mkostemp(name.data(), O_CLOEXEC));
  if (file) unlink(name.c_str());
  return file;
}

class UnnamedFile : public ScratchFile {
 public:
  explicit UnnamedFile(std::string folder) : folder_(std::move(folder)) {}

  void write(std::uint64_t offset, std::span<const std::byte> bytes) override {
    if (!file_) file_ = open_unnamed(folder_);
    if (!file_ || !file_.write_at(offset, bytes)) fail("write");
  }

  void read(std::uint64_t offset, std::span<std::byte> bytes) const override {
    if (!file_.read_at(offset, bytes)) fail("read");
  }

  void discard(std::uint64_t offset, std::uint64_t bytes) noexcept override {
    fallocate(file_.number(), FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, static_cast<off_t>(offset),
              static_cast<off_t>(bytes));
  }

 private:
  [[noreturn]] void fail(std::string_view verb) const {
    const std::string reason = last_system_error();
    throw RunError(fmt::format(
        "cannot {} scratch data in the folder {} on {}: {}; free some space or name another with {}", verb,
        folder_, host_name(), reason, Option::scratch));
  }

  std::string folder_;
  Descriptor file_;
};

}  // namespace

std::unique_ptr<ScratchFile> scratch_file_in(const std::string& folder) {
  return std::make_unique<UnnamedFile>(folder);
}

bool can_hold_scratch(const std::string& folder) { return static_cast<bool>(open_unnamed(folder)); }

}  // namespace amphib
