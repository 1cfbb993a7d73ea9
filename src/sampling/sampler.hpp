// Draws reverse reachable sets (Borgs et al., SODA 2014), a batch at a time.
//
// One set is a chain of dependent cache misses. A batch grows many from one queue, in stages that each
// prefetch for the next, so the misses overlap. The arcs that are live into a user depend only on the
// set's key and that user, so a set comes out the same, and in the same order, in any batch.
#pragma once

#include <array>
#include <boost/container_hash/hash.hpp>
#include <functional>
#include <unordered_map>

#include "control/run_control.hpp"
#include "sampling/diffusion.hpp"
#include "sampling/seed_lookup.hpp"
#include "sampling/shortcuts.hpp"
#include "sampling/visited.hpp"
#include "support/parallel.hpp"

namespace amphib {

/// The sets of one stream that a rank draws: its set i is number i * ranks + rank of the stream.
struct Partition {
  Partition(std::uint64_t stream_key, const Communicator& communicator)
      : key(stream_key), rank(communicator.rank()), ranks(communicator.size()) {}

  std::uint64_t number_of(std::uint64_t local) const { return local * ranks + rank; }
  /// How many of the stream's first `sets` are this rank's.
  std::uint64_t count_below(std::uint64_t sets) const { return (sets + ranks - 1 - rank) / ranks; }

  std::uint64_t key;
  std::uint64_t rank;
  std::uint64_t ranks;
  /// From this number on, the roots are spread evenly rather than drawn independently. That takes noise out
  /// of a choice between plans, but no bound may rest on such sets.
  std::uint64_t stratified_from = UINT64_MAX;
};

/// One thread's sampler.
class alignas(64) Sampler {
 public:
  /// How one set of a batch ended.
  struct Outcome {
    std::int64_t work;  ///< of a cut set, the cap; with seeds, up to the draw that found an active seed
    bool may_be_cut;
    bool was_cut;
    bool was_abandoned;  ///< at a stop; it keeps what it had met
    bool is_drawn;       ///< false for a set that belongs to another part of a mixture
    double miss;         ///< with seeds: its mean is the chance that no seed that was met is active
  };
  struct Batch {
    std::uint64_t first_set;
    std::span<const Member> members;    ///< a member's set is first_set + slot
    std::span<const Outcome> outcomes;  ///< by slot
  };
  using Consumer = std::function<void(const Batch&)>;

  /// Each set has a coin in [0, 1) that says which part of a mixture draws it.
  struct Share {
    double from;
    double to;
  };

  /// Without shortcuts, it draws plain RR-sets. With a `control`, a batch that takes long is abandoned at a
  /// stop.
  explicit Sampler(const Diffusion& diffusion, Shortcuts shortcuts = {.counts_lone = false},
                   Share share = {0, 1}, const RunControl* control = nullptr)
      : diffusion_(diffusion),
        shortcuts_(shortcuts),
        share_(share),
        control_(control),
        lone_(shortcuts.counts_lone && diffusion.lone ? &*diffusion.lone : nullptr),
        visited_(diffusion.owners.are_divided() ? 1 << 10 : 1 << 15) {}

  /// Draws the partition's sets in `range` from a whole graph. A cut set has no members. With `seeds`, a set
  /// is abandoned at its first active one, so the large sets, which nearly all have one, cost less; only the
  /// outcomes are of use then.
  void run(const Partition& partition, Range range, const SeedLookup* seeds, const Consumer& consume);

  // The same, one batch and one step at a time, where the users are divided.

  /// For the holder of a user: what they draw. For whoever can pick it: a root.
  struct Question {
    static constexpr std::uint32_t kRoot = UINT32_MAX;
    static constexpr std::uint32_t kIsNotLone = 1U << 31;

    std::array<std::uint32_t, 2> key;  ///< of the set, or the bits of its root
    UserId user;
    std::uint32_t most;  ///< draws, with kIsNotLone; or kRoot
  };
  using Words = Buffer<std::uint32_t>;
  /// Whole answers, by a set's key and a user who is not its root.
  using KnownDraws = std::unordered_map<std::pair<std::uint64_t, UserId>, Words,
                                        boost::hash<std::pair<std::uint64_t, UserId>>>;

  /// Takes the first sets of `range`, and returns where the rest begin.
  std::size_t start_batch(const Partition& partition, Range range, const SeedLookup* seeds);
  /// Takes the steps that are known, and appends the questions of the next, by slice. False if there are
  /// none, which ends the batch.
  bool ask(std::span<Words* const> questions, const KnownDraws& known);
  /// Any sampler of the same diffusion can: with a root, or with the number of draws and the sources of the
  /// first.
  void answer(const Words& questions, Words& answers);
  /// Reads the answers to its last questions, by slice, and moves those on.
  void hear(std::span<const std::uint32_t*> answers);
  Batch finish_batch();

  /// Of the sets lately, by which batches are sized.
  double mean_size() const { return mean_size_; }
  void expect_size(double mean_size) { mean_size_ = mean_size; }
  /// What the batch takes, roughly.
  std::uint64_t bytes() const {
    return visited_.bytes() + 8 * members_.capacity() + 48 * asked_.capacity() + 48 * sets_.capacity();
  }

 private:
  struct OpenSet {
    std::uint64_t key;
    std::int64_t room;  // for more work; negative once the set is closed
  };
  struct FrontierUser {
    InArcs row;
    std::uint64_t key;
    std::uint32_t slot;
    std::uint32_t draws;  // their quick count; once they are listed, the place of their first
  };

  struct MemberCollector;
  class SeedTester;

  template <class Visit>
  void visit_observer(Visit&& visit);

  void open_sets(const Partition& partition);
  template <class RootOf>
  void admit_roots(RootOf root_of);
  template <class Arcs>
  void answer_some(const Arcs& arcs, std::span<const Question> questions, Words& answers);
  bool start_step();
  bool take_known_step(const KnownDraws& known);
  void meet_rival(const Rival& rival);
  void heed_stop(std::size_t work);
  template <class Arcs>
  void take_frontier(const Arcs& arcs);
  template <class Observer, class Arcs>
  std::size_t list_draws(const Arcs& arcs);
  template <class Arcs, class Observer>
  void follow_draws(const Arcs& arcs, Observer observer);
  template <class Observer, class Prefetch>
  void admit(std::size_t arrived, Visited::View visited, Observer observer, Prefetch prefetch);
  std::int64_t first_room(const Outcome& outcome) const {
    return outcome.may_be_cut ? shortcuts_.cap : Shortcuts::kNoCap;
  }

  const Diffusion& diffusion_;
  Shortcuts shortcuts_;
  Share share_;
  const RunControl* control_;
  const LoneSets* lone_;
  const SeedLookup* seeds_ = nullptr;
  Range batch_;
  std::size_t unheeded_work_ = 0;
  std::uint32_t steps_ = 0;  // begun
  Range queue_;              // the members that have yet to draw in this step
  std::vector<std::int64_t> followed_;
  std::vector<std::uint8_t> contests_;  // by slot
  bool awaits_roots_ = false;
  Buffer<std::uint32_t> asked_;  // the slice that each question went to
  Buffer<std::pair<std::uint32_t, std::uint32_t>>
      asked_sets_;  // its slot, and the most draws that it asked for
  Buffer<OpenSet> sets_;
  Buffer<std::uint64_t> root_bits_;
  Buffer<Outcome> outcomes_;
  Buffer<Member> members_;
  Visited visited_;
  Buffer<FrontierUser> frontier_;
  std::span<FrontierUser> waiting_;  // those of it who have yet to draw
  Buffer<std::uint8_t> drawers_;
  Buffer<DrawnArc> drawn_;
  Buffer<Member> arrivals_;
  double mean_size_ = 0;
};

}  // namespace amphib
