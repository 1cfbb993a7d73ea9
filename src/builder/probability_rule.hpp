#pragma once

#include <array>
#include <string>
#include <vector>

#include "amphib/network.hpp"
#include "builder/row_list.hpp"
#include "support/notify.hpp"
#include "support/random.hpp"

namespace amphib {

/// What the input leaves in doubt. Each names its cause and the option that settles it.
using Questions = std::vector<std::string>;

/// How the arcs or the links get their probabilities.
struct ProbabilityRule {
  enum class Kind {
    from_data,
    constant,
    file,
    weighted_cascade,
    normalized,
    capped,
    trivalency,
    uniform,
    scaled
  };

  /// These throw InputError, naming the choices.
  static ProbabilityRule for_arcs(const std::string& option);
  static ProbabilityRule for_links(const std::string& option);

  bool reads_values() const {
    return kind == Kind::from_data || kind == Kind::file || kind == Kind::capped || reads_weights();
  }
  bool reads_weights() const { return kind == Kind::normalized || kind == Kind::scaled; }

  bool is_random() const { return kind == Kind::trivalency || kind == Kind::uniform; }
  /// The probability that these random bits give, under a rule that is random or constant.
  float drawn(std::uint64_t bits) const {
    constexpr std::array kTrivalency{0.1F, 0.01F, 0.001F};  // of Chen, Wang and Wang (KDD 2010)
    if (kind == Kind::trivalency) return kTrivalency[to_below(bits, kTrivalency.size())];
    return static_cast<float>(greatest - (greatest - least) * to_unit(bits));
  }

  Kind kind = Kind::from_data;
  double least = 0;           ///< under `uniform`
  double greatest = 1;        ///< under `uniform`, and the one value of `constant`
  bool adds_repeats = false;  ///< rather than keep the largest value
};

/// Whether the seed decides some of the probabilities.
bool draws_probabilities(const NetworkRules& rules);

/// Throws InputError if a rule is unknown, or if two contradict each other.
void check_rules(const NetworkRules& rules);

/// The rule to apply to these rows, never `from_data`. Under a rule for weights, repeats are to be added up,
/// and a row without a value weighs 1. If the values do not fit, it is a rule that ignores them.
ProbabilityRule settle_arc_rule(const NetworkRules& rules, const RowList& arcs, const Notify& notify,
                                Questions& questions);
ProbabilityRule settle_link_rule(const NetworkRules& rules, const RowList& links, const Notify& notify,
                                 Questions& questions);

}  // namespace amphib
