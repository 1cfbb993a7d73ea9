#pragma once

#include <string>

#include "amphib/network.hpp"
#include "builder/row_list.hpp"
#include "support/notify.hpp"

namespace amphib {

/// What --arc-probability or --link-probability asks for.
struct ProbabilityRule {
  enum class Kind { from_data, constant, file, weighted_cascade, normalized, trivalency, uniform, scaled };

  /// These throw InputError, naming the choices.
  static ProbabilityRule for_arcs(const std::string& option);
  static ProbabilityRule for_links(const std::string& option);

  bool reads_values() const {
    return kind == Kind::from_data || kind == Kind::file || kind == Kind::normalized || kind == Kind::scaled;
  }

  bool reads_weights() const { return kind == Kind::normalized || kind == Kind::scaled; }

  Kind kind = Kind::from_data;
  double constant = 0;
};

/// Throws InputError if repeats are to be added up and no rule takes weights.
void check_repeats(const NetworkRules& rules);
/// Under a rule for weights, rows without values are counted, and repeats are added up on request.
void settle_repeats(ProbabilityRule asked, bool sum_repeats, RowList& rows);

/// The rule to apply to these rows, never `from_data`. Throws InputError at the first row that breaks it.
ProbabilityRule settle_arc_rule(ProbabilityRule asked, const RowList& arcs, const Notify& notify);
ProbabilityRule settle_link_rule(ProbabilityRule asked, const RowList& links, const Notify& notify);

}  // namespace amphib
