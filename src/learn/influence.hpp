// From evidence to the probabilities and their verdict. A model that predicts well may owe that to something
// other than influence, so it is also fitted to placebos. On a rewired graph it can find only what any ties
// would show. With each item's times shuffled (Anagnostopoulos, Kumar and Mahdian 2008) it can still find
// shared taste, but little of who followed whom.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "amphib/learn.hpp"
#include "learn/evidence.hpp"

namespace amphib::learning {

struct Influence {
  /// For each arc: from all items, and then from ItemSplit::half 0, 1 and so on, at least for each scenario.
  std::vector<Buffer<float>> probabilities;
  double mean_probability = 0;
  double placebo_share = 0;  ///< as in Learnt
  std::optional<HeldOut> held_out;
};

/// `all` is the tally of all items. Calls begin(phase) as it goes, and frees the evidence's blocks.
/// Collective.
Influence fit_influence(Evidence& evidence, const Tally& all, const LearnOptions& options,
                        const std::function<void(const char*)>& begin);

}  // namespace amphib::learning
