#include "text/json.hpp"

#include <algorithm>
#include <istream>
#include <nlohmann/json.hpp>

#include "text/encoding.hpp"

namespace amphib {
namespace {

/// The bytes of a file, with the line that they are on. JSON is often one long line, so the limit applies to
/// what lies between two events.
class JsonBytes : public std::streambuf {
 public:
  explicit JsonBytes(LineReader& lines) : lines_(lines) {}

  bool ended() { return sgetc() == traits_type::eof(); }
  void note_event() { since_event_ = 0; }
  std::uint64_t line() { return line_ += std::count(std::exchange(counted_, gptr()), gptr(), '\n'); }

 private:
  int_type underflow() override {
    const std::uint64_t at = line();
    if (since_event_ > kMaxLineBytes)
      lines_.fail_at(at, "a string or number is longer than the limit of {} MiB; check the file",
                     kMaxLineBytes >> 20);
    block_ = lines_.peek(std::size_t{1} << 16);
    lines_.skip(block_.size(), 0);
    since_event_ += block_.size();
    counted_ = block_.data();
    setg(counted_, counted_, counted_ + block_.size());
    return block_.empty() ? traits_type::eof() : traits_type::to_int_type(block_.front());
  }

  LineReader& lines_;
  std::string block_;
  char* counted_ = nullptr;
  std::uint64_t line_ = 1;
  std::size_t since_event_ = 0;
};

class TreeBuilder : public nlohmann::json::json_sax_t {
 public:
  explicit TreeBuilder(LineReader& lines) : lines_(lines), bytes_(lines) {}

  JsonTree read() {
    enter(JsonKind::array);
    do {
      std::istream stream(&bytes_);
      nlohmann::json::sax_parse(stream, this, nlohmann::json::input_format_t::json, /*strict=*/false);
      while (std::isspace(bytes_.sgetc()) != 0) bytes_.sbumpc();
    } while (!bytes_.ended());
    leave();
    return std::move(tree_);
  }

  bool null() override { return add(JsonKind::null, ""); }
  bool boolean(bool value) override { return add(JsonKind::boolean, value ? "true" : "false"); }
  bool binary(binary_t& /*value*/) override { return null(); }
  bool number_integer(number_integer_t n) override { return add(JsonKind::number, std::to_string(n)); }
  bool number_unsigned(number_unsigned_t n) override { return add(JsonKind::number, std::to_string(n)); }
  bool number_float(number_float_t /*value*/, const string_t& text) override {
    return add(JsonKind::number, text);
  }
  bool string(string_t& text) override { return add(JsonKind::string, text); }
  bool key(string_t& text) override { return append(JsonKind::string, text); }
  bool start_object(std::size_t /*size*/) override { return enter(JsonKind::object); }
  bool start_array(std::size_t /*size*/) override { return enter(JsonKind::array); }
  bool end_object() override { return leave(); }
  bool end_array() override { return leave(); }

  bool parse_error(std::size_t /*position*/, const std::string& token,
                   const nlohmann::json::exception& /*error*/) override {
    const std::uint64_t line = bytes_.line();
    if (bytes_.ended()) lines_.fail_at(line, "the JSON is not valid at its end; the file may be truncated");
    std::string near = token.substr(token.size() - std::min<std::size_t>(token.size(), 200));
    // The library spells a line break as <U+000A>.
    for (std::size_t at = 0; (at = near.find("<U+00", at)) != std::string::npos;)
      near.erase(at + 1, 7)[at] = ' ';
    lines_.fail_at(line, "the JSON is not valid near {}; correct it{}", excerpt(near),
                   is_utf8(token) ? "" : ". It is not UTF-8. " + encoding_advice());
  }

 private:
  bool append(JsonKind kind, std::string_view text) {
    bytes_.note_event();
    tree_.nodes.push_back({tree_.texts.size(), static_cast<std::uint32_t>(text.size()),
                           static_cast<std::uint32_t>(bytes_.line())});
    tree_.kinds.push_back(kind);
    tree_.texts += text;
    return true;
  }

  bool add(JsonKind kind, std::string_view text) {
    if (!open_.empty()) ++tree_.nodes[open_.back()].size;
    return append(kind, text);
  }

  bool enter(JsonKind kind) {
    if (open_.size() > kMaxNesting)
      lines_.fail_at(bytes_.line(), "the JSON is nested deeper than the limit of {}; check the file",
                     kMaxNesting);
    add(kind, "");
    open_.push_back(tree_.nodes.size() - 1);
    return true;
  }

  bool leave() {
    tree_.nodes[open_.back()].at = tree_.nodes.size();
    open_.pop_back();
    return true;
  }

  LineReader& lines_;
  JsonBytes bytes_;
  JsonTree tree_;
  std::vector<std::size_t> open_;
};

}  // namespace

std::string_view Json::text() const {
  return is_container() ? std::string_view() : std::string_view(tree_->texts).substr(node().at, node().size);
}

Json Json::front() const { return {*tree_, index_ + (is(JsonKind::object) ? 2 : 1), is(JsonKind::object)}; }

std::vector<Json> Json::items() const {
  const bool keyed = is(JsonKind::object);
  std::vector<Json> found;
  found.reserve(size());
  for (std::size_t next = index_ + 1; found.size() < size();) {
    const Json& item = found.emplace_back(*tree_, next + (keyed ? 1 : 0), keyed);
    next = item.is_container() ? item.node().at : item.index_ + 1;
  }
  return found;
}

std::optional<Json> Json::find(std::initializer_list<std::string_view> keys) const {
  if (!is(JsonKind::object)) return std::nullopt;
  const std::vector<Json> members = items();
  for (const std::string_view wanted : keys) {
    if (const auto exact = std::ranges::find(members, wanted, &Json::key); exact != members.end())
      return *exact;
    for (const Json& member : members) {
      if (is_in_any_case(member.key(), wanted)) return member;
    }
  }
  return std::nullopt;
}

bool starts_as_json(LineReader& lines) {
  std::string start(lines.peek(4096));
  std::erase_if(start, [](char byte) { return is_blank(byte) || byte == '\r' || byte == '\n'; });
  return !lines.form().delimiter && is_one_of(start.substr(0, 2), {"{\"", "{}", "[[", "[{", "{"});
}

JsonTree parse_json(LineReader& lines) { return TreeBuilder(lines).read(); }

Json root_of(const JsonTree& tree) {
  const Json all(tree, 0);
  return all.size() == 1 ? all.front() : all;
}

}  // namespace amphib
