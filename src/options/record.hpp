// The declaration of an option. Flags, campaign files, Python's keywords, range checks, what results and
// checkpoints record, and docs/reference.md all come from the records of options/table.cpp.
#pragma once

#include <cmath>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "amphib/result.hpp"
#include "options/request.hpp"

namespace amphib {

/// The structs in which options have their fields. The library has only one of the first two.
struct Holder {
  // Whoever has only a constant one reads through this, and stores nothing.
  Holder(const SolveOptions& options) : solve(const_cast<SolveOptions*>(&options)) {}
  Holder(const EvaluateOptions& options) : evaluate(const_cast<EvaluateOptions*>(&options)) {}
  Holder(const Request& whole);

  Command command() const { return request ? request->command : solve ? Command::solve : Command::evaluate; }

  SolveOptions* solve = nullptr;
  EvaluateOptions* evaluate = nullptr;
  Request* request = nullptr;
};

/// Where a value goes. options/field.hpp makes these.
struct Field {
  enum class Kind { text, toggle, whole, number, numbers, choice, measure };

  Kind kind = Kind::text;
  void (*store)(const Holder&, const std::string& text) = nullptr;
  /// One for each time that the option would be given; none if it lies in none of the holder's structs.
  std::vector<Parameter> (*values)(const Holder&) = nullptr;
  std::span<const std::string_view> words;  ///< of a choice
};

/// The content of a file that an option names, which Python and C++ may pass in its place.
using Rows = std::variant<std::monostate, std::vector<std::string>*, std::vector<IdValue>*,
                          std::vector<SegmentMember>*, std::optional<Plan>*, Plan*>;

/// One visitor of Rows from several.
template <class... Visitors>
struct Overloaded : Visitors... {
  using Visitors::operator()...;
};
template <class... Visitors>
Overloaded(Visitors...) -> Overloaded<Visitors...>;

/// Both ends are excluded.
struct Bounds {
  double above = -HUGE_VAL;
  double below = HUGE_VAL;
  std::string_view words;  ///< for "... must be {}"
};

/// How a later command takes an option from a result.
enum class Travels {
  never,
  with_campaign,  ///< if the result is given as the campaign
  with_plan,      ///< also if its plan is evaluated
};

enum class Trait : unsigned {
  none = 0,
  required = 1 << 0,
  repeatable = 1 << 1,
  positional = 1 << 2,
  input = 1 << 3,           ///< a file that is read
  output = 1 << 4,          ///< a file that is written
  network = 1 << 5,         ///< describes the network; in Python, a keyword of Network
  text_network = 1 << 6,    ///< and only one that is read from text
  providers = 1 << 7,       ///< its rows are about providers, not users
  in_checkpoint = 1 << 8,   ///< a checkpoint made with another value is of another run
  ids = 1 << 9,             ///< its rows are ids alone
  no_keyword = 1 << 10,     ///< Python has an argument or a method for it
  quiet_default = 1 << 11,  ///< its first choice counts as unset, and is not recorded
};

constexpr Trait operator|(Trait a, Trait b) {
  return static_cast<Trait>(static_cast<unsigned>(a) | static_cast<unsigned>(b));
}

struct Record {
  Option id;
  std::string_view name;
  char letter = 0;
  /// What help calls the value. Empty for a switch and a choice. FILE and DIR are paths.
  std::string_view value;
  Field field;
  Rows (*rows)(const Holder&) = nullptr;
  std::optional<Option> columns;  ///< the option that chooses the columns of those rows
  Command commands;
  std::vector<Algorithm> algorithms;  ///< on which it has an effect; empty for all
  Bounds bounds;
  Trait traits = Trait::none;
  Travels travels = Travels::never;
  std::string_view parameter;  ///< its key in a result's `parameters`, if it is there
  std::string_view suggested;  ///< words for the shell to offer, with spaces between
  std::string help;
  std::string_view heading;  ///< that of its section of the table

  bool is(Trait trait) const { return (traits | trait) == traits; }
  bool is_switch() const { return field.kind == Field::Kind::toggle; }
  bool is_path() const { return value == "FILE" || value == "DIR"; }

  /// Whether this value of it is a path. That of a RULE|FILE is, unless it is a number or a suggested word.
  bool is_path(const std::string& text) const;
  bool lists_ids() const { return is(Trait::ids); }
  /// Its name in results and in Python.
  std::string key() const;

  /// Empty if the option is unset, or is a switch that is off.
  std::vector<Parameter> values_in(const Holder& holder) const;
  /// The last of those.
  std::optional<Parameter> value_in(const Holder& holder) const;
  /// How many rows the holder has for it.
  std::size_t rows_in(const Holder& holder) const;
  /// Its place in Campaign::divided_rows; null if it has none.
  std::uint64_t* divided_rows_in(const Holder& holder) const;
  bool has_effect_in(const Holder& holder) const;
  /// "--users", or for a switch that is on by default, "--no-explain".
  std::string flag() const;
  /// "B", or "ic|lt".
  std::string value_name() const;
  /// `help` and the default.
  std::string description() const;
};

/// In the order of help. An option has several records if commands take it in different senses.
const std::vector<Record>& all_records();
std::vector<const Record*> records_for(Command command);
/// Null if the command has no such option. A name may have _ for -.
const Record* find_record(Command command, Option option);
const Record* find_record(Command command, std::string_view name);
/// The same among all commands.
const Record* find_record(std::string_view name);

/// The record by which a command takes an option from a campaign; null if it may pass that over. A sweep
/// may pass over nothing that a plan is judged by, though it has no such option.
const Record* record_to_inherit(Command command, std::string_view name);

/// Throws InputError for a value outside its record's bounds.
void check_bounds(const Holder& holder);

}  // namespace amphib
