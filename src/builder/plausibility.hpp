// Notices and questions about networks that are valid but are probably not what the user meant.
#pragma once

#include <vector>

#include "builder/adjacency.hpp"
#include "builder/probability_rule.hpp"
#include "network/network_data.hpp"
#include "options/option.hpp"
#include "support/notify.hpp"

namespace amphib {

/// `from` and `to` hold the ids at the two ends of `rows`. If `doubled`, each row was two arcs. `open_rule`
/// is the option for their probabilities unless the user gave it; repeats with different values are a
/// question then.
void report_dropped_rows(const RowList& rows, DroppedRows dropped, bool doubled, const IdTable& from,
                         const IdTable& to, std::optional<Option> open_rule, const Notify& notify,
                         Questions& questions);

/// Rows that state no direction, and of which few have their reverse, may be friendships that are listed
/// once. The keys are positions. Collective.
void check_direction(const Communicator& ranks, RowList& arcs, Questions& questions);

/// Who has an arc and who has a link, noted slice by slice.
class UserRoles {
 public:
  explicit UserRoles(std::size_t users) : has_arc_(users), has_link_(users) {}
  void note_arcs(const Graph& slice, std::size_t first_target);
  void note_links(std::span<const Link<UserId>> links);

  /// Looks for link columns that are swapped, and for links whose users are not those of the graph.
  void check_links_fit_graph(const NetworkData& network, const RowList& links, bool keeps_odd_ids,
                             Questions& questions) const;

 private:
  std::vector<bool> has_arc_;
  std::vector<bool> has_link_;
  bool has_arcs_ = false;
};

}  // namespace amphib
