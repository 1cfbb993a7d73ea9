// All that one command is asked, whether by flags, a campaign file or Python's keywords.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "amphib/evaluate.hpp"
#include "amphib/layout.hpp"
#include "amphib/learn.hpp"
#include "options/option.hpp"

namespace amphib {

/// One command, or a set of them. `network` and `sample` are calls of Python's alone.
enum class Command : unsigned {
  solve = 1 << 0,
  evaluate = 1 << 1,
  sweep = 1 << 2,
  report = 1 << 3,
  info = 1 << 4,
  learn = 1 << 5,
  prepare = 1 << 6,
  generate = 1 << 7,
  link_checkins = 1 << 8,
  link_random = 1 << 9,
  network = 1 << 10,
  sample = 1 << 11,
};

constexpr Command operator|(Command a, Command b) {
  return static_cast<Command>(static_cast<unsigned>(a) | static_cast<unsigned>(b));
}
constexpr bool is_among(Command command, Command set) { return (command | set) == set; }

/// "link-random"
std::string_view name_of(Command command);

struct GeneratorOptions {
  NetworkSize size;       ///< met exactly; no providers and no links means no provider layer
  double exponent = 2.1;  ///< of the degrees' and the audiences' power law
  std::uint64_t seed = 1;
  std::optional<std::uint64_t> rank;  ///< of the links
};

/// The defaults are those of the paper's Enron and Slashdot layers.
struct RandomLayerOptions {
  std::uint64_t providers = 20;
  std::uint64_t links = 50000;
  std::uint64_t seed = 1;
  std::optional<std::uint64_t> rank;  ///< of the links
};

struct VisitFilter {
  std::uint64_t least_visits = 1;  ///< for a link
  std::uint64_t least_users = 1;   ///< linked, for a provider
};

/// An option whose record has no field, such as a path, is only kept as its text.
class Request {
 public:
  explicit Request(Command asked) : command(asked) {}

  /// Parses `text` into the option's field. Throws an InputError that names the option.
  void set(Option option, const std::string& text);
  bool has(Option option) const { return given_.contains(option); }
  /// Each value that was given, in order.
  std::vector<std::string> texts(Option option) const;
  /// Empty if the option was not given.
  std::string text(Option option) const { return has(option) ? given_.at(option).back() : ""; }

  // `evaluate` keeps these in its own options, and every other command in those of `solve`.
  Campaign& campaign() { return command == Command::evaluate ? evaluate.campaign : solve.campaign; }
  Breakdown& breakdown() { return command == Command::evaluate ? evaluate.breakdown : solve.breakdown; }
  Limits& limits() { return command == Command::evaluate ? evaluate.limits : solve.limits; }
  std::uint64_t seed() const { return command == Command::evaluate ? evaluate.seed : solve.seed; }

  /// With the seed that draws its probabilities.
  NetworkRules network_rules() const;

  Command command;
  SolveOptions solve;
  EvaluateOptions evaluate;
  std::vector<NamedPlan> plans;  ///< to evaluate
  struct {
    std::vector<double> providers;
    std::vector<double> users;
    std::vector<double> sums;  ///< with these, each list above is at most one limit
  } sweep;
  bool dry_run = false;
  /// What is in memory, under the names that options give in place of paths. Results and plans are JSON.
  std::map<std::string, std::string> documents;

  NetworkFiles files;
  NetworkRules rules;
  std::optional<std::uint64_t> network_seed;
  Layout layout = Layout::automatic;
  bool network_is_in_memory = false;

  ActionFile actions;
  LearnOptions learn;
  GeneratorOptions generator;
  RandomLayerOptions random_layer;

  VisitFilter visits;
  std::uint64_t sample_count = 0;

  std::optional<int> threads;
  bool quiet = false;

 private:
  std::map<Option, std::vector<std::string>> given_;
};

}  // namespace amphib
