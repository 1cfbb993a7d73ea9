// Written out because iconv loads its converters at run time, which slim containers leave out.
#include "text/encoding.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <optional>

#include "amphib/error.hpp"

namespace amphib {
namespace {

using namespace std::string_view_literals;

struct WideForm {
  std::size_t unit_bytes;
  bool big_endian;
};

std::optional<WideForm> wide_form(std::string_view head) {
  if (head.starts_with("\xFF\xFE\0\0"sv)) return WideForm{4, false};
  if (head.starts_with("\0\0\xFE\xFF"sv)) return WideForm{4, true};
  if (head.starts_with("\xFF\xFE")) return WideForm{2, false};
  if (head.starts_with("\xFE\xFF")) return WideForm{2, true};

  // Without a mark, the zero halves of digits and delimiters give UTF-16 away.
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < head.size(); ++i) zeros[i % 2] += head[i] == 0 ? 1 : 0;
  const auto [few, many] = std::minmax(zeros[0], zeros[1]);
  if (many > head.size() / 4 && few <= many / 8) return WideForm{2, zeros[0] > zeros[1]};
  return std::nullopt;
}

class WideDecoder : public ByteStream {
 public:
  WideDecoder(Bytes wide, WideForm units) : ByteStream(wide->name()), wide_(std::move(wide)), form_(units) {}

 private:
  std::size_t produce(std::span<char> into) override {
    if (given_ == decoded_.size()) decode_more();
    const std::size_t count = decoded_.copy(into.data(), into.size(), given_);
    given_ += count;
    return count;
  }

  void decode_more() {
    decoded_.clear();
    given_ = 0;
    std::array<char, 4096> block{};
    const std::size_t size = wide_->read(block);
    if (size % form_.unit_bytes != 0) fail();
    for (std::size_t at = 0; at < size; at += form_.unit_bytes) {
      char32_t unit = 0;
      for (std::size_t i = 0; i < form_.unit_bytes; ++i) {
        unit = unit << 8 |
               static_cast<unsigned char>(block[at + (form_.big_endian ? i : form_.unit_bytes - 1 - i)]);
      }
      take(unit);
    }
    if (size < block.size() && first_half_ != 0) fail();
  }

  void take(char32_t unit) {
    if (first_half_ != 0) {
      if (!is_surrogate(unit) || unit < 0xDC00) fail();
      unit = 0x10000 + ((first_half_ - 0xD800) << 10) + (unit - 0xDC00);
      first_half_ = 0;
    } else if (is_surrogate(unit) && unit < 0xDC00) {
      first_half_ = unit;
      return;
    }
    if (!is_character(unit)) fail();
    append_utf8(decoded_, unit);
  }

  [[noreturn]] void fail() const {
    throw InputError(name() + " starts as UTF-" + std::to_string(8 * form_.unit_bytes) +
                     " but is damaged or truncated; save it again, best as UTF-8");
  }

  Bytes wide_;
  WideForm form_;
  std::string decoded_;
  std::size_t given_ = 0;
  char32_t first_half_ = 0;  // of a surrogate pair
};

}  // namespace

Bytes narrowed(Bytes bytes) {
  if (const auto form = wide_form(bytes->peek(512)))
    bytes = std::make_unique<WideDecoder>(std::move(bytes), *form);
  std::array<char, kByteOrderMark.size()> mark{};
  if (bytes->peek(mark.size()) == kByteOrderMark) bytes->read(mark);
  return bytes;
}

bool is_utf8(std::string_view text) {
  constexpr std::array<char32_t, 5> kLeastOfLength{0, 0, 0x80, 0x800, 0x10000};
  for (std::size_t at = 0; at < text.size();) {
    const auto lead = static_cast<unsigned char>(text[at++]);
    const std::size_t length = std::countl_one(lead);
    if (length == 0) continue;
    if (length == 1 || length > 4 || text.size() - at < length - 1) return false;
    char32_t code_point = lead & (0x7F >> length);
    for (std::size_t i = 1; i < length; ++i, ++at) {
      if ((text[at] & 0xC0) != 0x80) return false;
      code_point = code_point << 6 | (text[at] & 0x3F);
    }
    if (code_point < kLeastOfLength[length] || !is_character(code_point)) return false;
  }
  return true;
}

std::string from_windows_1252(std::string_view text) {
  // The characters of the bytes 0x80 to 0x9F; every other byte is its own code point.
  constexpr std::u16string_view kSpecial = u"€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ";
  static_assert(kSpecial.size() == 32);
  std::string converted;
  for (const char byte : text) {
    const char32_t code = static_cast<unsigned char>(byte);
    append_utf8(converted, code >= 0x80 && code < 0xA0 ? char32_t{kSpecial[code - 0x80]} : code);
  }
  return converted;
}

void append_utf8(std::string& text, char32_t code_point) {
  if (code_point < 0x80) {
    text += static_cast<char>(code_point);
    return;
  }
  const int tail = code_point < 0x800 ? 1 : code_point < 0x10000 ? 2 : 3;
  text += static_cast<char>(0xFF80 >> tail | code_point >> 6 * tail);
  for (int i = tail - 1; i >= 0; --i) text += static_cast<char>(0x80 | (code_point >> 6 * i & 0x3F));
}

}  // namespace amphib
