#pragma once

#include <concepts>
#include <cstdint>
#include <string>
#include <string_view>

#include "options/reject.hpp"
#include "support/buffer.hpp"
#include "support/notify.hpp"
#include "text/bytes.hpp"
#include "text/limits.hpp"
#include "text/words.hpp"

namespace amphib {

/// What holds for all the text files of a call.
struct TextOptions {
  template <std::convertible_to<Notify> Callback>
  TextOptions(Callback on_notice, std::string other_encoding = "")
      : notify(std::move(on_notice)), encoding(std::move(other_encoding)) {}

  Notify notify;
  std::string encoding;  ///< of those that are not UTF-8; see `as_utf8`
};

/// The one way in which text enters Amphib: unpacked, as UTF-8, in lines that may end in LF, CRLF or CR,
/// through a buffer of bounded size. A view lasts until the next call that reads.
class LineReader {
 public:
  explicit LineReader(const std::string& path, const TextOptions& options = ignore_notice);
  /// `part` is what to look for if the bytes are an archive or a workbook; see `Wanted`.
  LineReader(Bytes bytes, const TextOptions& options, std::string_view part = "");

  /// Moves to the next line. Throws InputError if it is not UTF-8.
  bool next();
  /// The same, past empty lines and comments.
  bool next_with_content();
  /// Makes `next` give the current line again.
  void put_back();
  std::string_view line() const { return line_; }
  /// The line break after it, if any.
  std::string_view ending() const { return ending_; }
  /// Counts from 1.
  std::uint64_t number() const { return number_; }
  /// How many bytes have been passed.
  std::uint64_t position() const { return dropped_ + start_; }

  /// The bytes ahead as they are, at most `count`, without moving.
  std::string_view peek(std::size_t count);
  /// The same, cut after the last line break unless there is none or the file ends there.
  std::string_view peek_lines(std::size_t count);
  /// Moves past bytes that hold that many lines, and were peeked or lie in `rest_of_file`.
  void skip(std::size_t bytes, std::uint64_t lines);
  /// Where the bytes ahead lie in the file `name()`, if they are stored there as they are and not all
  /// buffered.
  std::optional<Range> rest_of_file() const;
  /// A silent reader of the first lines ahead, to look at them before deciding how to read them.
  LineReader preview();
  /// A reader of text that was made out of this one's, whose notices go the same way.
  LineReader reader_of(Bytes bytes) const { return {std::move(bytes), notify_}; }
  const TableForm& form() const { return form_; }

  const std::string& name() const { return name_; }
  /// These put the file's name before the message. The failures throw InputError, and name a line too: the
  /// current one in place of 0.
  void notice(std::string_view message) const { notify_(fmt::format("{}: {}", name_, message)); }
  [[noreturn]] void fail(std::string_view message) const { fail_at(0, message); }
  [[noreturn]] void fail_at(std::uint64_t line, std::string_view message) const;
  template <class... Args>
  void notice(fmt::format_string<Args...> message, Args&&... args) const {
    notice(std::string_view(fmt::format(message, std::forward<Args>(args)...)));
  }
  template <class... Args>
  [[noreturn]] void fail(fmt::format_string<Args...> message, Args&&... args) const {
    fail_at(0, message, std::forward<Args>(args)...);
  }
  template <class... Args>
  [[noreturn]] void fail_at(std::uint64_t line, fmt::format_string<Args...> message, Args&&... args) const {
    fail_at(line, std::string_view(fmt::format(message, std::forward<Args>(args)...)));
  }

 private:
  LineReader(const LineReader& file, std::string_view ahead);
  std::string_view ahead() const { return {buffer_.data() + start_, end_ - start_}; }
  void fill(std::size_t count);
  void clean_line();

  Bytes bytes_;  // null once all is in the buffer
  std::string name_;
  TableForm form_;
  Notify notify_ = ignore_notice;
  Buffer<char> buffer_;
  std::size_t line_start_ = 0;
  std::size_t start_ = 0;
  std::size_t end_ = 0;
  std::uint64_t dropped_ = 0;
  std::uint64_t number_ = 0;
  std::string_view line_;
  std::string_view ending_;
};

/// Text from a file as a message shows it: in quotes, on one line, and cut if it is long.
std::string excerpt(std::string_view text);

}  // namespace amphib
