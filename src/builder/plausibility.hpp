// Notices about networks that are valid but are probably not what the user meant.
#pragma once

#include <vector>

#include "builder/adjacency.hpp"
#include "network/network_data.hpp"
#include "support/notify.hpp"

namespace amphib {

/// `from` and `to` hold the ids at the two ends of `rows`. If `doubled`, each row was two arcs.
void report_dropped_rows(const RowList& rows, DroppedRows dropped, bool doubled, const IdTable& from,
                         const IdTable& to, const Notify& notify);

/// Whether two of these owners have arcs to each other.
template <class Entry>
bool has_reciprocal_arc(const Adjacency<Entry>& arcs, int threads);

/// A graph in which no arc is returned may be an undirected one with each edge listed once.
void report_no_reciprocity(const RowList& arcs, const Notify& notify);

/// Who has an arc and who has a link, noted slice by slice.
class UserRoles {
 public:
  explicit UserRoles(std::size_t users) : has_arc_(users), has_link_(users) {}
  void note_arcs(const Graph& slice, std::size_t first_target);
  void note_links(std::span<const Link<UserId>> links);

  /// Looks for link columns that are swapped, and for links whose users are not those of the graph.
  void check_links_fit_graph(const NetworkData& network, const RowList& links, const Notify& notify) const;

 private:
  std::vector<bool> has_arc_;
  std::vector<bool> has_link_;
  bool has_arcs_ = false;
};

}  // namespace amphib
