// The only file that includes CLI11, which takes long to compile.
#include "cli/command_line.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <numeric>

#include "amphib/error.hpp"
#include "cli/help.hpp"
#include "cli/manual.hpp"
#include "support/version.hpp"
#include "text/words.hpp"

namespace amphib::cli {
namespace {

Syntax syntax_of(Command& command, CommonOptions& common) {
  Syntax syntax;
  command.describe(syntax);
  syntax.heading("General");
  const auto store_threads = [&common](const std::string& text) {
    parse(text, common.threads);
    if (common.threads < 1 || common.threads > 4096) throw InputError("expected 1 to 4096, not " + text);
  };
  syntax.custom("--threads", "N", store_threads, "Threads in each rank (default: the cores it was given)");
  syntax.flag("-q,--quiet", common.quiet, "No progress and no notices");
  syntax.custom("-h,--help", "", nullptr, "Show this help");
  return syntax;
}

std::size_t edit_distance(const std::string& a, const std::string& b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = std::exchange(row[j], std::min({replaced, row[j] + 1, row[j - 1] + 1}));
    }
  }
  return row.back();
}

// What other influence maximizers call the number of seeds. --seeds is a letter from --seed, which is not it.
bool means_users(const std::string& option) {
  return option.starts_with("-k") || is_one_of(option, {"--k", "--seeds", "--num-seeds", "--seed-size",
                                                        "--seedsize", "--seed-set-size", "--seed-users"});
}

// A guess at what was meant, or else `otherwise`.
std::string cure_for(const std::string& typed, const std::vector<std::string>& known,
                     const std::string& otherwise) {
  if (means_users(typed) && std::ranges::count(known, "--users") > 0)
    return "did you mean --users, the number of seed users?";
  const auto distance = [&](const std::string& word) {
    return typed.size() > 3 && word.starts_with(typed) ? 1 : edit_distance(typed, word);
  };
  const auto nearest = std::min_element(
      known.begin(), known.end(), [&](const auto& a, const auto& b) { return distance(a) < distance(b); });
  if (nearest == known.end() || distance(*nearest) > 2) return otherwise;
  return fmt::format("did you mean {}?", *nearest);
}

CLI::Option* declare(CLI::App& app, const Option& option) {
  if (option.is_flag()) return app.add_flag(option.names)->disable_flag_override();
  CLI::Option* declared = app.add_option(option.names)->type_name(option.value_name)->expected(1);
  return declared->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
}

void store(const Option& option, const std::vector<std::string>& values) {
  if (values.empty() && option.is_required) {
    throw InputError(fmt::format("{} is required. {}", option.long_name(), option.help));
  }
  if (values.size() > 1 && !option.is_repeatable && !option.is_flag()) {
    throw InputError(fmt::format("{} is given {} times; give it once", option.long_name(), values.size()));
  }
  try {
    for (const std::string& value : values) {
      if (value.starts_with("--")) throw InputError("a value is missing before " + value);
      option.store(value);
    }
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", option.long_name(), error.what()));
  }
}

void store_options(const Syntax& syntax, const std::vector<std::string>& arguments) {
  const std::string see_help = fmt::format("see 'amphib {} --help'", syntax.name);
  CLI::App app;
  app.set_help_flag();
  app.allow_extras();
  std::vector<CLI::Option*> parsed;
  std::vector<std::string> names;
  for (const Option& option : syntax.options()) {
    parsed.push_back(declare(app, option));
    names.push_back(option.long_name());
  }
  try {
    app.parse(std::vector(arguments.rbegin(), arguments.rend() - 1));
  } catch (const CLI::ParseError& error) {
    throw InputError(fmt::format("{}; {}", error.what(), see_help));
  }
  for (const std::string& extra : app.remaining()) {
    if (extra == "--") continue;
    if (!extra.starts_with('-'))
      throw InputError(fmt::format("unexpected argument '{}'; {}", extra, see_help));
    const std::string name = extra.substr(0, extra.find('='));
    throw InputError(
        fmt::format("{} has no option {}; {}", syntax.name, name, cure_for(name, names, see_help)));
  }
  for (std::size_t i = 0; i < parsed.size(); ++i) store(syntax.options()[i], parsed[i]->results());
}

bool asks_for_help(const std::string& argument) { return argument == "-h" || argument == "--help"; }

}  // namespace

Request parse_command_line(const std::vector<std::string>& arguments) {
  if (arguments.empty()) throw InputError("no command given; see 'amphib --help'");
  Request request;
  std::vector<std::unique_ptr<Command>> commands = all_commands();
  std::vector<Syntax> syntaxes;
  std::vector<std::string> names;
  for (const auto& command : commands) {
    syntaxes.push_back(syntax_of(*command, request.common));
    names.push_back(syntaxes.back().name);
  }

  const bool help_on_command = arguments[0] == "help" && arguments.size() > 1;
  const std::string& first = arguments[help_on_command ? 1 : 0];
  if (first == "--version") return {.text = "amphib " AMPHIB_VERSION "\n"};
  if (first == "--man-page") return {.text = man_page(syntaxes)};
  if (first == "--bash-completion") return {.text = bash_completion(syntaxes)};
  if (first == "help" || asks_for_help(first)) return {.text = program_help(syntaxes)};

  const std::size_t chosen = std::find(names.begin(), names.end(), first) - names.begin();
  if (chosen == names.size()) {
    throw InputError(
        fmt::format("'{}' is not a command; {}", first, cure_for(first, names, "see 'amphib --help'")));
  }
  if (help_on_command || std::any_of(arguments.begin(), arguments.end(), asks_for_help)) {
    return {.text = command_help(syntaxes[chosen])};
  }
  store_options(syntaxes[chosen], arguments);
  request.command = std::move(commands[chosen]);
  return request;
}

std::string shell_command(const std::vector<std::string>& arguments) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || std::string_view("%+,-./:=@_").find(c) != std::string_view::npos;
  };
  std::string command = "amphib";
  for (const std::string& argument : arguments) {
    if (!argument.empty() && std::all_of(argument.begin(), argument.end(), is_plain)) {
      command += " " + argument;
      continue;
    }
    command += " '";
    for (const char c : argument) command += c == '\'' ? "'\\''" : std::string(1, c);
    command += "'";
  }
  return command;
}

}  // namespace amphib::cli
