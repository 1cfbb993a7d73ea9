// A rank's samplers, in either layout.
//
// Where the arcs are partitioned, a set stays with the rank that draws it. Many batches take a step together:
// each draw goes to the owner of the arc that it picks, who answers with that arc's source. A batch that
// ends makes room for a new one at once, so the last thin steps of one travel with the first of others.
#pragma once

#include <memory>

#include "sampling/sampler.hpp"

namespace amphib {

/// All members are collective, and fail on all ranks or none. Each rank names its own sets.
class Samplers {
 public:
  /// Gets each batch, in any order, from several threads at once.
  using Consumer = std::function<void(const Sampler::Batch&, int thread)>;

  /// The batches under way take about `most_bytes` at most. Without shortcuts, it draws plain RR-sets.
  Samplers(const Communicator& ranks, const Diffusion& diffusion,
           Shortcuts shortcuts = {.counts_lone = false}, std::uint64_t most_bytes = UINT64_MAX,
           const RunControl* control = nullptr);
  ~Samplers();
  Samplers(const Samplers&) = delete;
  Samplers& operator=(const Samplers&) = delete;

  /// See Sampler::run.
  void draw_sets(const Partition& partition, Range range, const Consumer& consume) {
    run(partition, range, nullptr, consume);
  }
  void try_seeds(const Partition& partition, Range range, const SeedLookup& seeds, const Consumer& consume) {
    run(partition, range, &seeds, consume);
  }

  /// What this rank's samplers have grown by for large sets.
  std::uint64_t bytes() const;

 private:
  class Exchange;

  void run(const Partition& partition, Range range, const SeedLookup* seeds, const Consumer& consume);

  const Communicator& ranks_;
  // For each part of the diffusion.
  std::vector<std::vector<Sampler>> by_thread_;
  std::vector<std::unique_ptr<Exchange>> exchanges_;
};

}  // namespace amphib
