#include "support/spelling.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace amphib {
namespace {

// Unicode keeps these code points free for a program's own use.
constexpr std::string_view kOpen = "\uFDD0";
constexpr std::string_view kValue = "\uFDD1";
constexpr std::string_view kClose = "\uFDD2";

std::string literal(std::string_view value, std::string_view yes) {
  if (value == "true") return std::string(yes);
  const bool is_number = value.find_first_not_of("0123456789.e+-") == std::string_view::npos;
  return is_number ? std::string(value) : fmt::format("\"{}\"", value);
}

std::string spelled_option(std::string name, std::string_view value, Spelling spelling) {
  if (spelling == Spelling::flags) {
    if (name == "output") return value.empty() ? "-o" : fmt::format("-o {}", value);
    return value.empty() || value == "true" ? "--" + name : fmt::format("--{} {}", name, value);
  }
  if (spelling == Spelling::names) return value.empty() ? name : name + " = " + literal(value, "true");
  std::ranges::replace(name, '-', '_');
  return value.empty() ? name : name + "=" + literal(value, "True");
}

}  // namespace

std::string option_mark(std::string_view name, std::string_view value) {
  return fmt::format("{}{}{}{}{}", kOpen, name, kValue, value, kClose);
}

std::string spelled(std::string_view message, Spelling spelling) {
  std::string text;
  while (true) {
    const std::size_t open = message.find(kOpen);
    const std::size_t value = message.find(kValue, open);
    const std::size_t close = message.find(kClose, value);
    if (close == std::string_view::npos) return text.append(message);
    const auto between = [&](std::size_t mark, std::size_t end) {
      return message.substr(mark + kOpen.size(), end - mark - kOpen.size());
    };
    text.append(message.substr(0, open));
    text += spelled_option(std::string(between(open, value)), between(value, close), spelling);
    message.remove_prefix(close + kClose.size());
  }
}

Error::Error(const std::string& message)
    : std::runtime_error(spelled(message, Spelling::names)),
      message_(std::make_shared<const std::string>(message)) {}

std::string Error::text(Spelling spelling) const { return spelled(*message_, spelling); }

}  // namespace amphib
