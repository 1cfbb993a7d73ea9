#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "support/buffer.hpp"
#include "support/parallel.hpp"

namespace amphib {

class ByteStream;
using Bytes = std::unique_ptr<ByteStream>;

/// What is certain of text that Amphib made itself out of another kind of table, such as a sheet.
struct TableForm {
  std::optional<char> delimiter;
  bool has_header = false;
};

/// Bytes that are read once, front to back, so that a pipe serves as well as a file.
class ByteStream {
 public:
  explicit ByteStream(std::string name) : name_(std::move(name)) {}
  virtual ~ByteStream() = default;

  /// What messages call it.
  const std::string& name() const { return name_; }
  /// Fills `into`, unless the stream ends first. Returns how many bytes it got.
  std::size_t read(std::span<char> into);
  /// The next bytes, which `read` will give again.
  std::string_view peek(std::size_t count);

  /// How many bytes of the file stand behind all that was read so far; see `check_expansion`.
  virtual std::uint64_t stored_bytes() const { return produced_; }
  /// The same bytes from their start; null if they cannot be had twice.
  virtual Bytes reopen() const { return nullptr; }
  /// All the bytes at once, for formats that are not read from the front. Call it instead of `read`.
  virtual Array<char> whole();

  /// What `read` has yet to give, if these are the bytes of a regular file as they are stored.
  std::optional<Range> rest_of_file() const;
  /// Only for such a file.
  void seek(std::uint64_t offset);

  std::string member;  ///< what the path names inside an archive or a workbook, if anything
  TableForm form;

 private:
  /// At least one byte, or none at the end.
  virtual std::size_t produce(std::span<char> into) = 0;
  virtual std::optional<Range> unproduced() const { return std::nullopt; }
  virtual void move_to(std::uint64_t /*offset*/) {}
  std::size_t produce_all(std::span<char> into);

  std::string name_;
  std::string peeked_;
  std::uint64_t produced_ = 0;
  bool ended_ = false;
};

/// Text that is made piece by piece out of `stored` bytes of something else.
class GeneratedBytes : public ByteStream {
 public:
  GeneratedBytes(std::string name, std::uint64_t stored) : ByteStream(std::move(name)), stored_(stored) {}
  std::uint64_t stored_bytes() const override { return stored_; }

 private:
  /// Appends the next piece, which may be empty. Returns whether more may follow.
  virtual bool generate(std::string& text) = 0;
  std::size_t produce(std::span<char> into) final;

  std::uint64_t stored_;
  std::string piece_;
  std::size_t given_ = 0;
  bool more_ = true;
};

/// A file or a pipe; "-" is standard input. A path may go on past an archive, as in data.zip/edges.csv.
Bytes open_bytes(const std::string& path);
Bytes bytes_in_memory(std::string name, std::string_view content);
/// Bytes that came out of `stored` bytes of a file.
Bytes bytes_in_memory(std::string name, Array<char> content, std::uint64_t stored);

/// Throws InputError if so few stored bytes may not grow to so many.
void check_expansion(std::string_view name, std::uint64_t stored, std::uint64_t expanded);

}  // namespace amphib
