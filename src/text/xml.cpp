#include "text/xml.hpp"

#include <expat.h>

namespace amphib {
namespace {

constexpr std::size_t kFeedBytes = std::size_t{4} << 20;

std::string_view without_prefix(std::string_view name) { return name.substr(name.find(':') + 1); }

}  // namespace

std::string_view XmlAttributes::first_of(std::initializer_list<std::string_view> names) const {
  for (const std::string_view name : names) {
    std::string_view found;
    for (const char** pair = pairs; *pair != nullptr; pair += 2) {
      if (name == pair[0] || (found.empty() && name == without_prefix(pair[0]))) found = pair[1];
    }
    if (!found.empty()) return found;
  }
  return "";
}

/// An exception must not unwind through Expat, which is C.
template <class Handle>
void XmlReader::guarded(void* self, const Handle& handle) {
  auto& reader = *static_cast<XmlReader*>(self);
  if (reader.failure_) return;
  try {
    handle(reader);
  } catch (...) {
    reader.failure_ = std::current_exception();
    XML_StopParser(reader.parser_.get(), XML_FALSE);
  }
}

XmlReader::XmlReader(std::string file)
    : file_(std::move(file)), parser_(XML_ParserCreate("UTF-8"), XML_ParserFree) {
  if (!parser_) throw std::bad_alloc();
  XML_SetUserData(parser_.get(), this);
  XML_SetStartElementHandler(parser_.get(), [](void* self, const char* tag, const char** attributes) {
    guarded(self, [&](XmlReader& reader) {
      if (reader.open_tags_.size() == kMaxNesting)
        reader.fail("tags are nested deeper than the limit of {}; check the file", kMaxNesting);
      reader.bytes_since_tag_ = 0;
      reader.text_.clear();
      reader.open(reader.open_tags_.emplace_back(without_prefix(tag)), {attributes});
    });
  });
  XML_SetEndElementHandler(parser_.get(), [](void* self, const char*) {
    guarded(self, [](XmlReader& reader) {
      reader.close(reader.open_tags_.back(), reader.text_);
      reader.open_tags_.pop_back();
      reader.text_.clear();
    });
  });
  XML_SetCharacterDataHandler(parser_.get(), [](void* self, const char* text, int length) {
    guarded(self, [&](XmlReader& reader) { reader.text_.append(text, length); });
  });
  XML_SetEntityDeclHandler(parser_.get(), [](void* self, auto...) {
    guarded(self, [](XmlReader& reader) {
      reader.fail("the file declares an XML entity, which no network needs; remove the DOCTYPE");
    });
  });
}

void XmlReader::feed(std::string_view text) {
  const XML_Status status =
      XML_Parse(parser_.get(), text.data(), static_cast<int>(text.size()), text.empty() ? 1 : 0);
  if (failure_) std::rethrow_exception(failure_);
  if (status != XML_STATUS_OK)
    fail("the XML is not well formed ({}); {}", XML_ErrorString(XML_GetErrorCode(parser_.get())),
         text.empty() ? "the file may be truncated"
                      : fmt::format("correct it, or give its {}", Option::encoding));
  bytes_since_tag_ += text.size();
  if (bytes_since_tag_ > kMaxLineBytes)
    fail("a tag or its text is longer than the limit of {} MiB; check the file", kMaxLineBytes >> 20);
}

void XmlReader::feed_all(LineReader& lines) {
  for (bool last = false; !last;) {
    const std::string_view text = lines.peek(kFeedBytes);
    lines.skip(text.size(), 0);
    last = text.empty();
    feed(text);
  }
}

std::string_view XmlReader::parent(std::size_t levels) const {
  return levels < open_tags_.size() ? open_tags_[open_tags_.size() - 1 - levels] : std::string_view();
}

std::uint64_t XmlReader::line() const { return XML_GetCurrentLineNumber(parser_.get()); }

}  // namespace amphib
