#pragma once

#include <deque>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "options/names.hpp"
#include "options/values.hpp"

namespace amphib::cli {

struct Option {
  /// "--users", "-o,--output", or a word in capitals for a positional argument.
  std::string names;
  /// Empty for a flag. The shell completes paths for FILE and DIR.
  std::string value_name;
  std::string help;
  /// Called once for each value given. Throws InputError, without the option's name.
  std::function<void(const std::string&)> store;
  std::string heading;
  /// Words for the shell to offer.
  std::vector<std::string> words;
  bool is_required = false;
  bool is_repeatable = false;

  bool is_positional() const { return names.front() != '-'; }
  bool is_flag() const { return value_name.empty(); }
  std::string long_name() const { return names.substr(names.find(',') + 1); }

  Option& required() { return is_required = true, *this; }
  Option& repeatable() { return is_repeatable = true, *this; }
  Option& suggest(std::vector<std::string> offered) { return words = std::move(offered), *this; }
};

struct Example {
  std::string purpose;
  std::string command;
};

/// What a command is called and what it accepts.
class Syntax {
 public:
  std::string name;
  std::string summary;      ///< one line, for the list of commands
  std::string description;  ///< a paragraph; optional
  std::vector<Example> examples;

  /// The options declared next are listed under this heading.
  void heading(std::string text) { heading_ = std::move(text); }

  Option& custom(std::string names, std::string value_name, std::function<void(const std::string&)> store,
                 std::string help) {
    options_.push_back(
        {std::move(names), std::move(value_name), std::move(help), std::move(store), heading_});
    return options_.back();
  }

  /// Sets `target` to `value` when the flag is given.
  Option& flag(std::string names, bool& target, std::string help, bool value = true) {
    return custom(
        std::move(names), "", [&target, value](const std::string&) { target = value; }, std::move(help));
  }

  /// For any type that options/values.hpp parses: text, numbers such as 1e6, and optionals of them.
  template <class T>
  Option& option(const std::string& names, const std::string& value_name, T& target,
                 const std::string& help) {
    return custom(
        names, value_name, [&target](const std::string& text) { parse(text, target); }, help);
  }

  /// For an enumeration of options/names.hpp. The present value is shown as the default.
  template <class Enum>
  Option& choice(const std::string& names, Enum& target, const std::string& help) {
    const auto known = names_of(target);
    const std::vector<std::string> words(known.begin(), known.end());
    const auto store = [&target, words](const std::string& text) {
      target = static_cast<Enum>(parse_choice(text, words));
    };
    return custom(names, join(words, "|"), store, help + " (default: " + std::string(name_of(target)) + ")")
        .suggest(words);
  }

  const std::deque<Option>& options() const { return options_; }

 private:
  std::deque<Option> options_;  // a deque keeps references valid as it grows
  std::string heading_ = "Options";
};

}  // namespace amphib::cli
