// The only file that includes CLI11, which takes long to compile.
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <boost/algorithm/string/case_conv.hpp>
#include <boost/algorithm/string/replace.hpp>
#include <sstream>

#include "cli/commands.hpp"
#include "options/record.hpp"
#include "options/reject.hpp"
#include "options/values.hpp"
#include "support/spelling.hpp"
#include "support/version.hpp"
#include "text/words.hpp"

namespace amphib::cli {
namespace {

// A terminal would cut a longer line in mid-word. Behind a pager or mpirun, its width is hidden.
std::size_t page_width() {
  constexpr long narrowest = 50, widest = 100;
  const char* stated = std::getenv("COLUMNS");
  const long columns = stated == nullptr ? 0 : std::strtol(stated, nullptr, 10);
  return std::clamp(columns > 0 ? columns : terminal_columns(STDOUT_FILENO), narrowest, widest);
}

// Continues `line` with the words of `text`. Further lines begin with `margin`, and those before end in
// `joint`.
std::string wrap(std::string line, std::string_view text, const std::string& margin,
                 const std::string& joint = "") {
  const std::size_t width = page_width() - joint.size();
  std::string done;
  std::istringstream words(spelled(text, Spelling::flags));
  const char* space = "";
  for (std::string word; words >> word; space = " ") {
    if (*space != '\0' && line.size() + 1 + word.size() > width) {
      done += std::exchange(line, margin) + joint + "\n";
      space = "";
    }
    line += space + word;
  }
  return done + line + "\n";
}

std::string paragraph(std::string_view text) { return wrap("", text, ""); }

// A term, and its meaning from column `indent` on.
std::string entry(const std::string& term, std::string_view meaning, std::size_t indent) {
  const std::string margin(std::min(indent, page_width() / 3), ' ');
  const std::string head = fmt::format("{:<{}}", "  " + term, margin.size());
  return head.ends_with("  ") ? wrap(head, meaning, margin)
                              : "  " + term + "\n" + wrap(margin, meaning, margin);
}

std::string examples_text(std::span<const Example> examples) {
  std::string text = "Examples:\n";
  for (const Example& example : examples)
    text += wrap("  # ", example.purpose, "  # ") + wrap("  ", example.command, "    ", " \\");
  return text;
}

class WrappingFormatter : public CLI::Formatter {
 public:
  std::string make_description(const CLI::App* app) const override {
    return paragraph(app->get_description()) + '\n';
  }
  std::string make_usage(const CLI::App* app, std::string /*name*/) const override {
    if (!app->get_parent()) return "Usage: [mpirun -n RANKS] amphib COMMAND [OPTIONS]\n";
    std::string usage = "Usage: amphib " + app->get_name();
    for (const CLI::Option* option : app->get_options()) {
      if (option->get_positional()) usage += " [" + option->get_name(true) + "]";
    }
    return usage + " [OPTIONS]\n";
  }
  std::string make_positionals(const CLI::App* /*app*/) const override { return ""; }  // they have flags too
  std::string make_option(const CLI::Option* option, bool /*is_positional*/) const override {
    const std::string letter = option->get_snames().empty() ? "" : "-" + option->get_snames()[0] + ", ";
    const std::string value =
        option->get_type_size() == 0 || option->get_type_name().empty() ? "" : " " + option->get_type_name();
    return entry(letter + "--" + option->get_lnames()[0] + value, option->get_description(), 30);
  }
  std::string make_subcommand(const CLI::App* command) const override {
    const std::string& description = command->get_description();
    return entry(command->get_name(), description.substr(0, description.find('.')), 18);
  }
};

std::string help_of(const CLI::App& app) { return boost::replace_all_copy(app.help(), "\n\n\n", "\n\n"); }

CLI::Option* declare(CLI::App& command, const Record& record) {
  std::string names = (record.letter != 0 ? fmt::format("-{},", record.letter) : "") + record.flag();
  if (record.is(Trait::positional)) names += "," + boost::to_upper_copy(std::string(record.name));
  CLI::Option* option = record.is_switch()
                            ? command.add_flag(names)->disable_flag_override()
                            : command.add_option(names)->type_name(record.value_name())->expected(1);
  return option->description(record.description() + (record.is(Trait::required) ? " (required)" : ""))
      ->group(std::string(record.heading))
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
}

/// Options are declared only for a command that is named, which keeps the start short.
class Parser {
 public:
  Parser()
      : app_(
            "Picks the content providers and seed users that spread a message furthest through a social "
            "network, and proves how close that is to the best possible.",
            "amphib") {
    app_.formatter(std::make_shared<WrappingFormatter>())->allow_extras()->set_help_flag();
    for (const Subcommand& command : subcommands()) {
      app_.add_subcommand(std::string(name_of(command.id)),
                          fmt::format("{}. {}", command.summary, command.description))
          ->group("Commands");
    }
  }

  std::string help() const {
    std::vector<Example> examples;
    for (const Subcommand& command : subcommands()) examples.push_back(command.examples.front());
    return help_of(app_) + examples_text(examples) + '\n' +
           paragraph(
               "'amphib COMMAND --help' lists a command's options. Also: --help-all, --version, "
               "--bash-completion. The exit code is 0 when done, 1 if the run failed, 2 for bad options or "
               "input, and 75 if a signal stopped a run that can resume.");
  }

  std::string help(const Subcommand& command) {
    return help_of(declared(command)) + examples_text(command.examples);
  }

  Request parse(const Subcommand& command, const std::vector<std::string>& arguments) {
    const std::string see_help = fmt::format("see 'amphib {} --help'", name_of(command.id));
    const CLI::App& parsed = declared(command);
    try {
      app_.require_subcommand(1)->parse(std::vector(arguments.rbegin(), arguments.rend()));
    } catch (const CLI::ParseError& error) {
      reject("{}; {}", error.what(), see_help);
    }
    for (const std::string& extra : app_.remaining(true)) {
      if (extra != "--") refuse(command.id, extra, see_help);
    }
    Request request(command.id);
    for (const Record* record : records_for(command.id)) {
      const std::string flag = record->flag();
      for (const std::string& value : parsed.get_option(flag)->results()) {
        if (value.starts_with("--")) reject("{}: a value is missing before {}", flag, value);
        request.set(record->id, record->is_switch() ? fmt::to_string(!flag.starts_with("--no-")) : value);
      }
    }
    return request;
  }

 private:
  CLI::App& declared(const Subcommand& command) {
    CLI::App& app = *app_.get_subcommand(std::string(name_of(command.id)));
    for (const Record* record : records_for(command.id)) declare(app, *record);
    return app;
  }

  [[noreturn]] static void refuse(Command command, const std::string& extra, const std::string& see_help) {
    if (!extra.starts_with('-')) reject("unexpected argument '{}'; {}", extra, see_help);
    const std::string typed = extra.substr(0, extra.find('='));
    std::vector<std::string> flags;
    for (const Record* record : records_for(command)) flags.push_back(record->flag());
    // What other influence maximizers call the number of seeds. The nearest word would be --seed.
    const bool means_users =
        find_record(command, Option::users) &&
        (typed.starts_with("-k") || is_one_of(typed, {"--k", "--seeds", "--num-seeds", "--seed-size",
                                                      "--seedsize", "--seed-set-size", "--seed-users"}));
    const std::optional<std::string> near =
        means_users ? "--users, the number of seed users" : nearest_word(typed, flags);
    reject("{} has no option {}; {}", name_of(command), typed,
           near ? "did you mean " + *near + "?" : see_help);
  }

  CLI::App app_;
};

/// help2man makes a section of each starred line.
std::string whole_help(Parser& parser) {
  std::string text = parser.help();
  for (const Subcommand& command : subcommands())
    text += fmt::format("\n*amphib {}*\n{}", name_of(command.id), parser.help(command));
  return text;
}

bool asks_for_help(const std::string& argument) { return argument == "-h" || argument == "--help"; }

}  // namespace

std::variant<std::string, Request> parse_command_line(const std::vector<std::string>& arguments) {
  if (arguments.empty()) throw InputError("no command given; see 'amphib --help'");
  const bool help_on_command = arguments[0] == "help" && arguments.size() > 1;
  const std::string& first = arguments[help_on_command ? 1 : 0];
  Parser parser;
  if (first == "--version") return "amphib " AMPHIB_VERSION "\n";
  if (first == "--bash-completion") return bash_completion();
  if (first == "--help-all") return whole_help(parser);
  if (first == "help" || asks_for_help(first)) return parser.help();

  std::vector<std::string> names;
  for (const Subcommand& command : subcommands()) {
    if (names.emplace_back(name_of(command.id)) != first) continue;
    if (help_on_command || std::ranges::any_of(arguments, asks_for_help)) return parser.help(command);
    return parser.parse(command, arguments);
  }
  const std::optional<std::string> near = nearest_word(first, names);
  reject("'{}' is not a command; {}", first, near ? "did you mean " + *near + "?" : "see 'amphib --help'");
}

std::string shell_command(const std::vector<std::string>& arguments) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || std::string_view("%+,-./:=@_").find(c) != std::string_view::npos;
  };
  std::string command = "amphib";
  for (const std::string& argument : arguments) {
    const bool is_word = !argument.empty() && std::ranges::all_of(argument, is_plain);
    command += is_word ? " " + argument : " '" + boost::replace_all_copy(argument, "'", "'\\''") + "'";
  }
  return command;
}

}  // namespace amphib::cli
