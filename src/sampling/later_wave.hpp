#pragma once

#include "amphib/options.hpp"
#include "network/layouts.hpp"
#include "problem/user_mask.hpp"

namespace amphib {

/// The arcs that are left once a cascade has ended with `reached` active: none leads to or from those users.
/// Under linear threshold the others have withstood their weights, so the rest weigh more. Collective.
Graph graph_after(const Communicator& peers, const Graph& graph, Model model, const UserMask& reached);

}  // namespace amphib
