// The list of diffusion models. Each is a struct in a file of its own, with:
//
//   Reverse, reverse(network)   its reverse rules (see arc_draws.hpp), and the one that suits a network
//   Forward                     its definition, for plain simulation: whether an arc of the source that it
//   was
//                               turned to `passes` the message on, and whether its target then `fires`. No
//                               order of the arcs changes either
#pragma once

#include "amphib/options.hpp"
#include "sampling/models/independent_cascade.hpp"
#include "sampling/models/linear_threshold.hpp"
#include "support/ensure.hpp"

namespace amphib {

using ReverseRule = std::variant<IndependentCascade::Reverse, LinearThreshold::Reverse>;

/// Calls visit with the model's struct.
template <class Visit>
auto visit_model(Model model, Visit&& visit) {
  switch (model) {
    case Model::independent_cascade:
      return visit(IndependentCascade());
    case Model::linear_threshold:
      return visit(LinearThreshold());
  }
  unknown_case();
}

template <class Visit>
auto visit_rule(const ReverseRule& rule, Visit&& visit) {
  return std::visit([&](const auto& of_model) { return std::visit(visit, of_model); }, rule);
}

}  // namespace amphib
