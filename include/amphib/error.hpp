#pragma once

#include <memory>
#include <stdexcept>
#include <string>

namespace amphib {

/// How a message names an option.
enum class Spelling {
  names,     ///< `target-ratio = 0.9`, as a campaign file does
  flags,     ///< `--target-ratio 0.9`
  keywords,  ///< `target_ratio=0.9`
};

/// The base of everything that Amphib throws. The message is written for the user; `what()` spells options
/// by their names.
class Error : public std::runtime_error {
 public:
  explicit Error(const std::string& message);

  std::string text(Spelling spelling) const;
  /// With its options yet to be spelled: for making it a part of another message.
  const std::string& message() const { return *message_; }

 private:
  std::shared_ptr<const std::string> message_;
};

/// Bad options or input. The message names the cause and the cure.
class InputError : public Error {
 public:
  using Error::Error;
};

/// The run failed: memory, disk or MPI.
class RunError : public Error {
 public:
  using Error::Error;
};

/// A stop was requested and a checkpoint is saved. The same call resumes from it.
class Interrupted : public Error {
 public:
  using Error::Error;
};

}  // namespace amphib
