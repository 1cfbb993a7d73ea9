#pragma once

#include <functional>

#include "amphib/network.hpp"
#include "builder/draft.hpp"
#include "builder/sorted_rows.hpp"
#include "network/network_data.hpp"
#include "support/notify.hpp"

namespace amphib {

/// One rank's part of a network: consecutive rows of each table, which follow those of the lower ranks.
struct NetworkPart {
  NetworkData start;  ///< all its ids, the kind of arc weights, and any first rows of the other tables
  TableSize graph;
  TableSize audiences;
  TableSize subscriptions;
};

/// Where the ranks put a network.
class NetworkSink {
 public:
  virtual ~NetworkSink() = default;
  /// Collective.
  virtual void begin(const NetworkPart& part) = 0;
  /// This rank's next rows of some tables, with offsets from 0.
  virtual void append(const NetworkData& slice) = 0;
};

/// Appends both tables of the links, and leaves them empty.
void append_links(SlicedTable<Link<UserId>>& audiences, SlicedTable<Link<ProviderId>>& subscriptions,
                  NetworkSink& sink);

/// Numbers the ids, drops self-loops and repeats, and gives the rows their probabilities. The result depends
/// on neither the order of the rows nor the ranks, threads and memory. Collective: each rank has some of the
/// rows, and rank 0 knows the facts of them all, and is the one to call back. All that the rows leave in
/// doubt is one InputError, unless there is an `on_question` to take it.
void build_parts(const Communicator& ranks, NetworkDraft& draft, const NetworkRules& rules, NetworkSink& sink,
                 const Notify& notify, const Notify& on_question = nullptr);

/// The same in the memory of one rank, where each table is one slice.
NetworkData build_network(NetworkDraft draft, const NetworkRules& rules, int threads, const Notify& notify,
                          const Notify& on_question = nullptr);

}  // namespace amphib
