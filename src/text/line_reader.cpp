#include "text/line_reader.hpp"

#include <algorithm>
#include <utility>

#include "text/containers/containers.hpp"
#include "text/encoding.hpp"

namespace amphib {
namespace {

constexpr std::size_t kBlockBytes = std::size_t{1} << 16;
// A preview is one block, or more where lines are as long as those of a large matrix.
constexpr int kLeastPreviewLines = 8;
constexpr std::size_t kMostPreviewBytes = std::size_t{2} << 20;

bool is_printable_ascii(char byte) { return (byte >= ' ' && byte <= '~') || byte == '\t'; }

}  // namespace

LineReader::LineReader(const std::string& path, const TextOptions& options)
    : LineReader(open_bytes(path), options) {}

LineReader::LineReader(Bytes bytes, const TextOptions& options, std::string_view part)
    : bytes_(unpacked(std::move(bytes), {part, options.notify})),
      name_(bytes_->name()),
      form_(bytes_->form),
      notify_(options.notify) {
  bytes_ = as_utf8(std::move(bytes_), options.encoding);
}

LineReader::LineReader(const LineReader& file, std::string_view ahead)
    : name_(file.name_),
      form_(file.form_),
      buffer_(ahead.begin(), ahead.end()),
      end_(ahead.size()),
      number_(file.number_) {}

void LineReader::fill(std::size_t count) {
  if (!bytes_ || end_ - start_ >= count) return;
  if (start_ > 0) std::copy(buffer_.data() + start_, buffer_.data() + end_, buffer_.data());
  dropped_ += start_;
  end_ -= start_;
  start_ = 0;
  while (bytes_ && end_ < count) {
    if (end_ == buffer_.size())
      buffer_.resize(std::max(kBlockBytes, std::min(2 * end_, count + kBlockBytes)));
    end_ += bytes_->read(std::span(buffer_).subspan(end_));
    if (end_ < buffer_.size()) bytes_.reset();
  }
}

bool LineReader::next() {
  std::size_t length = 0;
  bool printable = true;
  while (true) {
    const std::string_view text = ahead();
    for (; length < text.size(); ++length) {
      if (is_printable_ascii(text[length])) continue;
      if (text[length] == '\n' || text[length] == '\r') break;
      printable = false;
    }
    if (length > kMaxLineBytes)
      fail_at(number_ + 1,
              "the line is longer than the limit of {} MiB; check that this is a text file with one row on "
              "each line",
              kMaxLineBytes >> 20);
    if (length + 1 < text.size() || !bytes_) break;  // a CR needs the byte after it
    fill(std::min(2 * length, kMaxLineBytes) + 2);
  }

  const std::string_view text = ahead();
  if (text.empty()) return false;
  line_ = text.substr(0, length);
  ending_ = text.substr(length, text.substr(length).starts_with("\r\n") ? 2 : 1);
  line_start_ = start_;
  start_ += length + ending_.size();
  ++number_;
  if (!printable) clean_line();
  return true;
}

bool LineReader::next_with_content() {
  while (next()) {
    if (has_content(line_)) return true;
  }
  return false;
}

void LineReader::clean_line() {
  if (line_.find('\0') != std::string_view::npos)
    fail("there is a zero byte, so the file is damaged, is not text, or needs the likes of {}",
         Setting{Option::encoding, "utf-16le"});
  if (line_.starts_with(kByteOrderMark)) line_.remove_prefix(kByteOrderMark.size());  // files were joined
  if (line_.ends_with('\x1A')) line_.remove_suffix(1);                                // DOS's end of file
  if (!is_utf8(line_)) fail("the text is not UTF-8: {}. {}", excerpt(line_), encoding_advice());
}

void LineReader::put_back() {
  start_ = line_start_;
  --number_;
}

std::string_view LineReader::peek(std::size_t count) {
  fill(count);
  return ahead().substr(0, count);
}

std::string_view LineReader::peek_lines(std::size_t count) {
  std::string_view text = peek(count);
  if (text.size() < count) return text;
  if (text.ends_with('\r')) text.remove_suffix(1);  // it may be half a CRLF
  const std::size_t last_break = text.find_last_of("\r\n");
  return last_break == std::string_view::npos ? whole_characters(text) : text.substr(0, last_break + 1);
}

void LineReader::skip(std::size_t bytes, std::uint64_t lines) {
  number_ += lines;
  if (bytes <= end_ - start_) {
    start_ += bytes;
    return;
  }
  const std::optional<Range> rest = rest_of_file();
  if (!rest) throw RunError(name_ + " changed while it was read");
  bytes_->seek(rest->begin + bytes);
  dropped_ = position() + bytes;
  line_start_ = start_ = end_ = 0;
}

std::optional<Range> LineReader::rest_of_file() const {
  std::optional<Range> rest = bytes_ ? bytes_->rest_of_file() : std::nullopt;
  if (rest) rest->begin -= end_ - start_;
  return rest;
}

LineReader LineReader::preview() {
  std::size_t size = kBlockBytes;
  const auto has_few_lines = [](std::string_view text) {
    return std::ranges::count(text, '\n') < kLeastPreviewLines &&
           std::ranges::count(text, '\r') < kLeastPreviewLines;
  };
  while (size < kMostPreviewBytes && peek(size).size() == size && has_few_lines(peek(size))) size *= 2;
  return {*this, peek_lines(size)};
}

void LineReader::fail_at(std::uint64_t line, std::string_view message) const {
  reject("{}, line {}: {}", name_, line > 0 ? line : std::max<std::uint64_t>(number_, 1), message);
}

std::string excerpt(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 60);
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) --length;  // inside a character
  std::string shown(text.substr(0, length));
  const bool is_text = is_utf8(shown);
  for (char& byte : shown) byte = (byte & 0x80) != 0 ? (is_text ? byte : '?') : std::max(byte, ' ');
  return fmt::format("'{}{}'", shown, length < text.size() ? "..." : "");
}

}  // namespace amphib
