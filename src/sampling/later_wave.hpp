#pragma once

#include "amphib/options.hpp"
#include "network/layouts.hpp"

namespace amphib {

/// The arcs that are left once a cascade has ended with `reached` active: none leads to or from those users.
/// Under linear threshold the others have withstood their weights, so the rest weigh more. `reached` is
/// ascending, and has at least those that this rank holds. Collective.
Graph graph_after(const Owners& owners, const Graph& graph, Model model,
                  std::span<const std::uint32_t> reached);

}  // namespace amphib
