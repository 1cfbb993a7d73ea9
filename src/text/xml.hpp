// XML as a stream of events, through Expat: memory follows what is kept of a file rather than its markup.
#pragma once

#include <cstdint>
#include <exception>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "text/line_reader.hpp"

struct XML_ParserStruct;

namespace amphib {

struct XmlAttributes {
  const char** pairs;
  /// Empty if absent. Like tags, attributes go by their names without a namespace prefix.
  std::string_view operator[](std::string_view name) const { return first_of({name}); }
  std::string_view first_of(std::initializer_list<std::string_view> names) const;
};

/// The base of each reader of XML. It enforces the limits on nesting and length, and refuses entities.
class XmlReader {
 public:
  explicit XmlReader(std::string file);
  XmlReader(const XmlReader&) = delete;
  XmlReader& operator=(const XmlReader&) = delete;
  virtual ~XmlReader() = default;

  /// Takes the next piece of UTF-8; an empty one ends the document.
  void feed(std::string_view text);
  void feed_all(LineReader& lines);

 protected:
  virtual void open(std::string_view tag, XmlAttributes attributes) = 0;
  /// `text` is what stood between the last tag and this one.
  virtual void close(std::string_view /*tag*/, std::string_view /*text*/) {}

  /// The tag that many levels around the one that opens or closes; empty above the root.
  std::string_view parent(std::size_t levels = 1) const;
  std::uint64_t line() const;
  template <class... Args>
  [[noreturn]] void fail(fmt::format_string<Args...> message, Args&&... args) const {
    reject("{}, line {}: {}", file_, line(), fmt::format(message, std::forward<Args>(args)...));
  }

 private:
  template <class Handle>
  static void guarded(void* self, const Handle& handle);

  std::string file_;
  std::unique_ptr<XML_ParserStruct, void (*)(XML_ParserStruct*)> parser_;
  std::exception_ptr failure_;
  std::vector<std::string> open_tags_;
  std::string text_;
  std::uint64_t bytes_since_tag_ = 0;
};

}  // namespace amphib
