#include "formats/edge_list.hpp"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <limits>
#include <vector>

#include "formats/shared_reading.hpp"
#include "support/parallel.hpp"
#include "text/encoding.hpp"
#include "text/fields.hpp"

namespace amphib {
namespace {

constexpr std::size_t kPieceBytes = std::size_t{1} << 20;
constexpr std::size_t kFirstBlockBytes = std::size_t{1} << 12;
constexpr std::size_t kMostBlockBytes = std::size_t{64} << 20;
constexpr std::size_t kShortestRowBytes = 4;

bool is_line_break(char byte) { return byte == '\n' || byte == '\r'; }

/// Reads text that ends in a line break, which therefore stops every scan.
class RowScanner {
 public:
  RowScanner(std::string_view text, const PlainRowShape& shape)
      : at_(text.data()), end_(text.data() + text.size()), shape_(shape) {}

  const char* position() const { return at_; }

  bool row(KeyPair& pair, double& value) {
    return number(pair.from, shape_.first) && separator() && number(pair.to, shape_.second) &&
           rest_of_row(value);
  }

  /// Reads again from `start`.
  bool row_of_text(const char* start, std::string_view& first, std::string_view& second, double& value) {
    at_ = start;
    return text(first) && first != shape_.first_heading && separator() && text(second) && rest_of_row(value);
  }

  bool line_end() {
    if (!is_line_break(*at_)) return false;
    if (*at_++ == '\r' && at_ != end_ && *at_ == '\n') ++at_;
    return true;
  }

 private:
  bool rest_of_row(double& value) {
    if (shape_.has_value && !(separator() && decimal(value))) return false;
    if (!is_line_break(*at_)) skip_what_is_ignored();
    return line_end();
  }

  /// An id that the table reader would take as it stands.
  bool text(std::string_view& id) {
    const char* const start = at_;
    unsigned bits = 0;
    for (; static_cast<unsigned char>(*at_) >= ' ' && *at_ != shape_.delimiter; ++at_) bits |= *at_;
    id = {start, at_};
    if (id.empty() || id.size() > kMaxIdBytes || id.front() == ' ' || id.back() == ' ') return false;
    // From the quote to the bracket, ASCII has the marks that start comments, guards and counts of rows.
    if ((id.front() >= '"' && id.front() <= '(') || id.front() == '=' || id.starts_with("--")) return false;
    return bits < 0x80 || (is_utf8(id) && trimmed(id) == id && !id.starts_with(kByteOrderMark));
  }

  /// Up to eight digits at once, without a branch on their number: lengths vary from row to row.
  std::uint64_t leading_digits() {
    std::uint64_t word = 0;
    if (std::endian::native != std::endian::little || end_ - at_ < 8) return 0;
    std::memcpy(&word, at_, 8);
    word ^= 0x3030303030303030;
    const std::uint64_t not_digits = ((word + 0x7676767676767676) | word) & 0x8080808080808080;
    const int count = std::countr_zero(not_digits) / 8;
    if (count == 0) return 0;
    at_ += count;
    word <<= 8 * (8 - count);
    word = (word * 10 + (word >> 8)) & 0x00FF00FF00FF00FF;
    word = (word * 100 + (word >> 16)) & 0x0000FFFF0000FFFF;
    return (word * 10000 + (word >> 32)) & 0xFFFFFFFF;
  }

  bool number(IdKey& key, KeyRange range) {
    const char* const start = at_;
    std::uint64_t number = leading_digits();

    while (is_digit(*at_)) number = 10 * number + (*at_++ - '0');
    key = static_cast<IdKey>(number);
    const std::ptrdiff_t length = at_ - start;
    return length > 0 && length <= 10 && (*start != '0' || length == 1) && range.holds(number);
  }

  bool decimal(double& value) {
    const auto [end, error] = fast_float::from_chars(at_, end_, value);
    at_ = end;
    return error == std::errc() && std::abs(value) <= std::numeric_limits<float>::max() &&
           (shape_.takes_zeros || value != 0);
  }

  bool separator() {
    if (shape_.delimiter == kBlanks ? !is_blank(*at_) : *at_ != shape_.delimiter) return false;
    for (++at_; *at_ == ' ' || (*at_ == '\t' && shape_.delimiter == kBlanks);) ++at_;
    return true;
  }

  void skip_what_is_ignored() {
    if (separator() && shape_.more_columns) {
      const char* const limit = at_ + std::min<std::ptrdiff_t>(end_ - at_, kMaxColumns / 2);
      at_ = std::find_if(at_, limit - 1,
                         [](char byte) { return byte != '\t' && (byte < ' ' || byte > '~' || byte == '"'); });
    }
    while (*at_ == ' ') ++at_;
  }

  const char* at_;
  const char* end_;
  PlainRowShape shape_;
};

/// The rows of one piece of a block. Its buffers serve block after block.
class Piece {
 public:
  /// Changes nothing but itself, so that pieces can be parsed at once. A call to the scanner would keep its
  /// position in memory, and slow every row.
  [[gnu::flatten]] void parse(std::string_view text, const PlainRowShape& shape, const LayerSink& sink) {
    pairs_.resize(text.size() / kShortestRowBytes + 1);
    const bool has_value = shape.has_value && shape.keeps_values;
    values_.resize(has_value ? pairs_.size() : 0);
    wanted_from_.clear();
    wanted_to_.clear();

    RowScanner scanner(text, shape);
    ValueFacts facts;
    std::size_t count = 0;
    std::uint64_t lines = 0;
    const char* done = text.data();
    for (; done != text.data() + text.size(); done = scanner.position(), ++lines) {
      if (scanner.line_end()) continue;
      KeyPair pair{};
      double value = 0;
      if (scanner.row(pair, value)) {
        pairs_[count] = shape.swapped ? KeyPair{pair.to, pair.from} : pair;
      } else {
        std::string_view first;
        std::string_view second;

        if (!shape.text_ids || !scanner.row_of_text(done, first, second, value)) break;
        place_key(shape.swapped ? second : first, pairs_[count].from, wanted_from_);
        place_key(shape.swapped ? first : second, pairs_[count].to, wanted_to_);
      }
      if (has_value) values_[count] = static_cast<float>(value);
      if (has_value || count == 0) facts.note(has_value ? std::optional(value) : std::nullopt, lines + 1);
      ++count;
    }
    pairs_.resize(count);
    if (has_value) values_.resize(count);
    if (sink.threads > 1) {  // so that only new ids are left to one thread
      wanted_from_.resize(sink.from.pool.look_up(wanted_from_).size());
      wanted_to_.resize(sink.to.pool.look_up(wanted_to_).size());
    }
    bytes_ = done - text.data();
    lines_ = lines;
    facts_ = facts;
  }

  /// Gives the new ids their keys, adds the rows and moves past them. Returns how many bytes they were.
  std::size_t hand_over(LineReader& lines, LayerSink& sink) {
    sink.from.pool.insert(wanted_from_);
    sink.to.pool.insert(wanted_to_);
    sink.rows.add(pairs_, values_, facts_, lines.number());
    lines.skip(bytes_, lines_);
    return bytes_;
  }

 private:
  static void place_key(std::string_view id, IdKey& place, Buffer<WantedKey>& wanted) {
    if (const std::optional<IdKey> key = !id.empty() && id.front() > '9' ? std::nullopt : own_key(id)) {
      place = *key;
    } else {
      wanted.push_back({id, &place});
    }
  }

  Buffer<KeyPair> pairs_;
  Buffer<float> values_;
  Buffer<WantedKey> wanted_from_;
  Buffer<WantedKey> wanted_to_;
  ValueFacts facts_;
  std::size_t bytes_ = 0;
  std::uint64_t lines_ = 0;
};

/// `text` ends in a line break, and so does each piece.
std::vector<std::string_view> cut_into_pieces(std::string_view text, std::size_t count) {
  std::vector<std::string_view> pieces;
  const std::size_t size = std::max(text.size() / count, kFirstBlockBytes);
  while (!text.empty()) {
    std::size_t end = std::min(text.find_first_of("\r\n", size), text.size() - 1) + 1;
    if (text.substr(end - 1).starts_with("\r\n")) ++end;
    pieces.push_back(text.substr(0, end));
    text.remove_prefix(end);
  }
  return pieces;
}

}  // namespace

std::uint64_t take_plain_rows(LineReader& lines, const PlainRowShape& shape, LayerSink& sink) {
  while (true) {
    const std::uint64_t limit =
        sink.sharing != nullptr ? sink.sharing->advance(lines, shape, sink) : UINT64_MAX;
    const std::uint64_t resume = take_plain_rows_before(limit, lines, shape, sink);
    if (lines.position() < limit) return resume;
  }
}

std::uint64_t take_plain_rows_before(std::uint64_t limit, LineReader& lines, const PlainRowShape& shape,
                                     LayerSink& sink) {
  // Blocks start small and grow, so that a file with odd lines all through it wastes little work.
  const std::size_t most = std::max(
      kFirstBlockBytes, std::min({kPieceBytes * sink.threads, kMostBlockBytes, sink.most_block_bytes}));
  std::vector<Piece> pieces;
  for (std::size_t block = kFirstBlockBytes;; block = std::min(4 * block, most)) {
    std::string_view text = lines.peek_lines(std::min<std::uint64_t>(block, limit - lines.position()));
    const std::uint64_t end = lines.position() + text.size();
    text = text.substr(0, text.find_last_of("\r\n") + 1);
    if (text.empty()) return end;

    const std::vector<std::string_view> texts = cut_into_pieces(text, sink.threads);
    pieces.resize(std::max(pieces.size(), texts.size()));
    parallel_for(sink.threads, texts.size(),
                 [&](std::size_t i, int) { pieces[i].parse(texts[i], shape, sink); });
    for (std::size_t i = 0; i < texts.size(); ++i) {
      if (pieces[i].hand_over(lines, sink) < texts[i].size()) return end;
    }
  }
}

}  // namespace amphib
