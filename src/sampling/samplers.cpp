#include "sampling/samplers.hpp"

#include <deque>

#include "cluster/mailboxes.hpp"

namespace amphib {
namespace {

constexpr std::uint64_t kBytesUnderWay = std::uint64_t{24} << 20;  // for each thread
constexpr std::size_t kArcsAtOnce = 128;  // what an owner prefetches for them must fit L1

}  // namespace

class Samplers::Exchange {
 public:
  Exchange(const Communicator& ranks, const Diffusion& diffusion, Sampler fresh, std::uint64_t most_bytes)
      : ranks_(ranks),
        diffusion_(diffusion),
        fresh_(std::move(fresh)),
        room_(std::min(kBytesUnderWay, most_bytes / ranks.threads())),
        boxes_(static_cast<std::size_t>(ranks.max(ranks.threads()))),
        questions_(ranks, boxes_),
        answers_(ranks, boxes_),
        shares_(ranks.threads()) {}

  void run(const Partition& partition, Range range, const SeedLookup* seeds, const Consumer& consume) {
    for (std::size_t number = 0; number < shares_.size(); ++number) {
      const Range part = share_of(range.size(), number, shares_.size());
      shares_[number].left = {range.begin + part.begin, range.begin + part.end};
    }
    const auto step = [&] {
      parallel_for(ranks_.threads(), shares_.size(), [&](std::size_t number, int thread) {
        advance(number, partition, seeds, [&](const Sampler::Batch& batch) { consume(batch, thread); });
      });
    };
    const auto answer_all = [&] {
      parallel_for(ranks_.threads(), questions_.count(), [&](std::size_t box, int /*thread*/) {
        visit_rule(diffusion_.rule,
                   [&](const auto& arcs) { answer(arcs, questions_.in(box), answers_.out(box)); });
      });
    };
    while (questions_.send(step)) answers_.send(answer_all);
  }

 private:
  // One thread's share of the sets, and its batches, the oldest first.
  struct ThreadShare {
    Range left;
    std::deque<std::unique_ptr<Sampler>> busy;
    std::vector<std::unique_ptr<Sampler>> idle;
    double mean_size = 0;
  };

  // Younger batches wait while the older ones have grown beyond the room.
  void advance(std::size_t number, const Partition& partition, const SeedLookup* seeds,
               const Sampler::Consumer& consume) {
    ThreadShare& share = shares_[number];
    std::vector<const std::uint32_t*> answers;
    std::vector<Mailboxes::Box*> questions;
    for (int owner = 0; owner < ranks_.size(); ++owner) {
      answers.push_back(answers_.in(answers_.number(owner, number)).data());
      questions.push_back(&questions_.out(questions_.number(owner, number)));
    }
    for (const auto& sampler : share.busy) sampler->hear(answers);

    std::uint64_t bytes = 0;
    for (std::size_t i = 0; i == 0 || bytes < room_;) {
      if (i == share.busy.size() && !start_batch(share, partition, seeds)) break;
      Sampler& sampler = *share.busy[i];
      if (sampler.ask(questions)) {
        bytes += sampler.bytes();
        ++i;
        continue;
      }
      consume(sampler.finish_batch());
      share.mean_size = sampler.mean_size();
      if (sampler.bytes() < room_ / 8) share.idle.push_back(std::move(share.busy[i]));
      share.busy.erase(share.busy.begin() + static_cast<std::ptrdiff_t>(i));
    }
  }

  bool start_batch(ThreadShare& share, const Partition& partition, const SeedLookup* seeds) const {
    if (share.left.size() == 0) return false;
    if (share.idle.empty()) share.idle.push_back(std::make_unique<Sampler>(fresh_));
    Sampler& sampler = *share.busy.emplace_back(std::move(share.idle.back()));
    share.idle.pop_back();
    sampler.expect_size(share.mean_size);
    share.left.begin = sampler.start_batch(partition, share.left, seeds);
    return true;
  }

  template <class Arcs>
  void answer(const Arcs& arcs, const Mailboxes::Box& questions, Mailboxes::Box& answers) const {
    const std::uint64_t first = diffusion_.graph.first_arc();
    const std::uint32_t* word = questions.data();
    answers.resize(questions.size() / (Arcs::kReadsUser ? 3 : 1));
    std::array<DrawnArc, kArcsAtOnce> room{};
    for (std::size_t done = 0; done < answers.size();) {
      const auto drawn_arcs = std::span(room).first(std::min(kArcsAtOnce, answers.size() - done));
      for (DrawnArc& drawn : drawn_arcs) {
        drawn.arc = first + *word++;
        if constexpr (Arcs::kReadsUser) {
          drawn.coin = *word++;
          drawn.user = UserId{*word++};
          arcs.prefetch(drawn.user);
          __builtin_prefetch(&diffusion_.graph.offsets[index_of(drawn.user)]);
        }
        arcs.prefetch(drawn);
      }
      arcs.settle(drawn_arcs);
      for (const DrawnArc& drawn : drawn_arcs)
        answers[done++] = static_cast<std::uint32_t>(arcs.source(drawn));
    }
  }

  const Communicator& ranks_;
  const Diffusion& diffusion_;
  Sampler fresh_;
  std::uint64_t room_;
  std::size_t boxes_;
  Mailboxes questions_;
  Mailboxes answers_;
  std::vector<ThreadShare> shares_;
};

Samplers::Samplers(const Communicator& ranks, const Diffusion& diffusion, Shortcuts shortcuts,
                   std::uint64_t most_bytes, const RunControl* control)
    : ranks_(ranks) {
  const bool is_mixed = !diffusion.parts.empty();
  const std::span parts = is_mixed ? std::span(diffusion.parts) : std::span(&diffusion, 1);
  const double total = diffusion.drawn_total(shortcuts.counts_lone);
  double from = 0;
  for (const Diffusion& part : parts) {
    const double to =
        &part == &parts.back() ? 1 : from + part.weight * part.drawn_total(shortcuts.counts_lone) / total;
    const Sampler fresh(part, shortcuts, {std::exchange(from, to), to}, control);
    if (part.graph.slices) {
      exchanges_.push_back(std::make_unique<Exchange>(ranks, part, fresh, most_bytes / parts.size()));
    } else {
      by_thread_.emplace_back(ranks.threads(), fresh);
    }
  }
}

Samplers::~Samplers() = default;

std::uint64_t Samplers::bytes() const {
  constexpr std::uint64_t kUsualBytes = 2 << 20;
  std::uint64_t bytes = 0;
  for (const std::vector<Sampler>& samplers : by_thread_) {
    for (const Sampler& sampler : samplers) bytes += std::max(sampler.bytes(), kUsualBytes) - kUsualBytes;
  }
  return bytes;
}

void Samplers::run(const Partition& partition, Range range, const SeedLookup* seeds,
                   const Consumer& consume) {
  for (const auto& exchange : exchanges_) exchange->run(partition, range, seeds, consume);
  if (by_thread_.empty()) return;
  const std::size_t threads = ranks_.threads();
  ranks_.agree([&] {
    parallel_ranges(ranks_.threads(), range.size(), range.size() / (threads == 1 ? 1 : 16 * threads) + 8,
                    [&](Range some, int thread) {
                      for (std::vector<Sampler>& samplers : by_thread_) {
                        samplers[thread].run(partition, {range.begin + some.begin, range.begin + some.end},
                                             seeds,
                                             [&](const Sampler::Batch& batch) { consume(batch, thread); });
                      }
                    });
  });
}

}  // namespace amphib
