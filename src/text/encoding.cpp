#include "text/encoding.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <utility>

#include "options/reject.hpp"

namespace amphib {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kDecodedBytes = std::size_t{1} << 16;

/// Wide encodings show by their zero bytes, and ISO 2022 by its escapes.
bool has_controls(std::string_view text) { return text.find_first_of("\0\x1B"sv) != std::string_view::npos; }

/// One option serves all the files of a run, so a file that turns out to be UTF-8 passes as it is.
class Decoder : public GeneratedBytes {
 public:
  Decoder(Bytes source, std::string encoding)
      : GeneratedBytes(source->name(), 0),
        source_(std::move(source)),
        encoding_(std::move(encoding)),
        converter_(iconv_open("UTF-8", encoding_.c_str())) {
    if (reinterpret_cast<std::intptr_t>(converter_) != -1) return;
    reject("{}: the encoding '{}' is not known; 'iconv --list' prints the names for {}", name(), encoding_,
           Option::encoding);
  }
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  ~Decoder() override { iconv_close(converter_); }

  std::uint64_t stored_bytes() const override { return source_->stored_bytes(); }

 private:
  bool generate(std::string& text) override {
    const std::size_t held = pending_.size();
    pending_.resize(held + kDecodedBytes);
    pending_.resize(held + source_->read(std::span(pending_).subspan(held)));
    const std::string_view ahead = source_->peek(kDecodedBytes);
    if (!converts_ &&
        (has_controls(pending_) || std::ranges::any_of(pending_, [](char byte) { return byte & 0x80; }))) {
      const std::string sample = pending_ + std::string(ahead);
      converts_ =
          has_controls(sample) || !is_utf8(ahead.size() == kDecodedBytes ? whole_characters(sample) : sample);
    }
    const int error = converts_ == true ? convert(text, ahead.empty()) : (text.swap(pending_), 0);
    lines_ += std::ranges::count(text, '\n');
    if (error == EILSEQ || (error == EINVAL && ahead.empty()))
      reject("{}, line {}: the text is not valid {}, so it is damaged or truncated, or needs another {}",
             name(), lines_, encoding_, Option::encoding);
    return !ahead.empty() || !pending_.empty();
  }

  /// Returns iconv's error, if any. What it has not taken stays pending.
  int convert(std::string& text, bool is_last) {
    text.resize(4 * pending_.size() + 16);
    char* in = pending_.data();
    char* out = text.data();
    std::size_t in_left = pending_.size();
    std::size_t out_left = text.size();
    const int error = iconv(converter_, &in, &in_left, &out, &out_left) == SIZE_MAX ? errno : 0;
    if (is_last && error == 0)
      iconv(converter_, nullptr, nullptr, &out, &out_left);  // a letter may await its accent
    pending_.erase(0, pending_.size() - in_left);
    text.resize(text.size() - out_left);
    return error;
  }

  Bytes source_;
  std::string encoding_;
  iconv_t converter_;
  std::optional<bool> converts_;  // open while all is ASCII
  std::string pending_;
  std::uint64_t lines_ = 1;
};

/// Empty for UTF-8.
std::string declared_in_xml(std::string_view head) {
  head = head.substr(0, head.starts_with("<?xml") ? head.find("?>") : 0);
  head.remove_prefix(std::min(head.size(), head.find_first_of("\"'", head.find("encoding"))));
  if (head.empty()) return "";
  std::string name(head.substr(1, head.find(head[0], 1) - 1));
  std::erase_if(name, [](unsigned char byte) { return byte < '-' || byte > 'z' || byte == '/'; });
  return name == "UTF-8" || name == "utf-8" ? "" : name;
}

/// From U+00A0 on.
constexpr std::string_view kLatin1Names =
    " nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg macr deg plusmn sup2 sup3 "
    "acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 iquest Agrave Aacute Acirc Atilde "
    "Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute Icirc Iuml ETH Ntilde Ograve Oacute "
    "Ocirc Otilde Ouml times Oslash Ugrave Uacute Ucirc Uuml Yacute THORN szlig agrave aacute acirc atilde "
    "auml aring aelig ccedil egrave eacute ecirc euml igrave iacute icirc iuml eth ntilde ograve oacute "
    "ocirc otilde ouml divide oslash ugrave uacute ucirc uuml yacute thorn yuml ";

/// The character of an entity such as "amp", "#233" or "#xE9"; 0 if it is none that we know.
char32_t entity_character(std::string_view name) {
  for (const std::string_view known : {"&amp", "\"quot", "'apos", "<lt", ">gt"}) {
    if (name == known.substr(1)) return known.front();
  }
  if (const std::size_t at = kLatin1Names.find(' ' + std::string(name) + ' '); at != std::string_view::npos)
    return U'\u00A0' + static_cast<char32_t>(std::ranges::count(kLatin1Names.substr(0, at), ' '));
  if (!name.starts_with('#')) return 0;
  const bool hexadecimal = name.starts_with("#x");
  std::uint32_t code = 0;
  const auto [end, error] =
      std::from_chars(name.begin() + (hexadecimal ? 2 : 1), name.end(), code, hexadecimal ? 16 : 10);
  return error == std::errc() && end == name.end() && is_character(code) ? code : 0;
}

}  // namespace

Bytes as_utf8(Bytes bytes, const std::string& encoding) {
  const std::string_view head = bytes->peek(512);
  if (head.starts_with(kByteOrderMark)) {
    std::array<char, kByteOrderMark.size()> mark{};
    bytes->read(mark);
    return bytes;
  }
  std::string name = declared_in_xml(head);
  if (head.starts_with("\xFF\xFE") || head.starts_with("\xFE\xFF")) name = "UTF-16";
  if (head.starts_with("\xFF\xFE\0\0"sv) || head.starts_with("\0\0\xFE\xFF"sv)) name = "UTF-32";
  if (name.empty()) name = encoding;
  return name.empty() ? std::move(bytes) : std::make_unique<Decoder>(std::move(bytes), name);
}

std::string encoding_advice() {
  return fmt::format("Name its encoding, as in {}, or save it as UTF-8",
                     Setting{Option::encoding, "windows-1252"});
}

std::string without_entities(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    const std::size_t end = text.starts_with('&') ? text.substr(0, 12).find(';') : std::string_view::npos;
    const char32_t character = end == std::string_view::npos ? 0 : entity_character(text.substr(1, end - 1));
    character != 0 ? append_utf8(plain, character) : plain.push_back(text.front());
    text.remove_prefix(character != 0 ? end + 1 : 1);
  }
  return plain;
}

}  // namespace amphib
