#pragma once

#include <functional>

#include "amphib/network.hpp"
#include "builder/draft.hpp"
#include "network/network_data.hpp"
#include "support/notify.hpp"

namespace amphib {

/// Takes the next slice of a network of that size. The first has the ids and the kind of arc weights. Each
/// later one has the next rows of the graph, the audiences or the subscriptions, with offsets from 0.
using TakeSlice = std::function<void(const NetworkData& slice, NetworkSize size)>;

/// Numbers the ids, drops self-loops and repeats, and gives the rows their probabilities. The result depends
/// on neither the order of the rows nor the ranks, threads and memory. Collective: each rank has some of the
/// rows, and rank 0 has the ids, knows the facts of all the rows, and is the one to call back. All that the
/// rows leave in doubt is one InputError, unless there is an `on_question` to take it.
NetworkSize build_slices(const Communicator& ranks, NetworkDraft& draft, const NetworkRules& rules,
                         const TakeSlice& take, const Notify& notify, const Notify& on_question = nullptr);

/// The same in the memory of one rank, where each table is one slice.
NetworkData build_network(NetworkDraft draft, const NetworkRules& rules, int threads, const Notify& notify,
                          const Notify& on_question = nullptr);

}  // namespace amphib
