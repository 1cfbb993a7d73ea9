// A rank's samplers, in either layout.
//
// Where the users are divided, a set stays with the rank that draws it. Many batches take a step together:
// each new member goes to its holder in the team, who answers with the sources of its live arcs. A batch that
// ends makes room for a new one at once, so the last thin steps of one travel with the first of others.
#pragma once

#include <memory>

#include "sampling/sampler.hpp"

namespace amphib {

/// Where the users are divided: what the batches of one thread may take.
constexpr std::uint64_t kBytesUnderWay = std::uint64_t{64} << 20;

/// All members are collective. A failure is held for the next carrier. Each rank names its own sets.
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
