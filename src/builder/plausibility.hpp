// Notices and questions about networks that are valid but are probably not what the user meant. All is
// collective but the members that note slices. Rank 0 has the facts of the rows, and what it is told counts.
#pragma once

#include "builder/adjacency.hpp"
#include "builder/divided_ids.hpp"
#include "builder/number_set.hpp"
#include "builder/probability_rule.hpp"
#include "options/option.hpp"

namespace amphib {

/// `from` and `to` hold the ids at the two ends of `rows`. If `doubled`, each row was two arcs.
void report_dropped_rows(const RowList& rows, ProbabilityRule rule, DroppedRows dropped, bool doubled,
                         const DividedIds& from, const DividedIds& to, const Notify& notify);

/// Rows that state no direction, and of which few have their reverse, may be friendships that are listed
/// once. The keys are positions.
void check_direction(const Communicator& ranks, RowList& arcs, Questions& questions);

/// Looks for link columns that are swapped, and for links whose users are not those of the graph.
class LinkCheck {
 public:
  LinkCheck(const Communicator& ranks, std::size_t users) : ranks_(ranks), has_arc_(users) {}

  template <class Arc>
  void note_arcs(const Adjacency<Arc>& slice) {
    for (std::size_t i = 0; i + 1 < slice.offsets.size(); ++i) {
      if (slice.offsets[i + 1] > slice.offsets[i]) has_arc_.insert(static_cast<IdKey>(slice.first_owner + i));
    }
    parallel_ranges(ranks_.threads(), slice.entries.size(), 1 << 20, [&](Range arcs, int) {
      for (std::size_t arc = arcs.begin; arc < arcs.end; ++arc) has_arc_.insert(end_of(slice.entries[arc]));
    });
  }
  void end_arcs() { has_arc_.close(ranks_); }
  void note_links(const Adjacency<Link<ProviderId>>& slice);
  void conclude(const DividedIds& user_ids, const DividedIds& provider_ids, const RowList& links,
                bool keeps_odd_ids, Questions& questions) const;

 private:
  const Communicator& ranks_;
  NumberSet has_arc_;
  std::uint64_t linked_ = 0;
  std::uint64_t linked_with_arc_ = 0;
  std::size_t last_without_arc_ = 0;
};

}  // namespace amphib
