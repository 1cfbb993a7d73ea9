#include "sampling/samplers.hpp"

#include <deque>

#include "sampling/lookahead.hpp"

namespace amphib {

class Samplers::Exchange {
 public:
  Exchange(const Communicator& ranks, const Diffusion& diffusion, Sampler fresh, std::uint64_t most_bytes)
      : ranks_(diffusion.owners.team()),
        threads_(ranks.threads()),
        fresh_(std::move(fresh)),
        room_(std::min(kBytesUnderWay, most_bytes / threads_)),
        questions_(ranks_, ranks.most_threads()),
        answers_(ranks_, ranks.most_threads()),
        lookahead_(diffusion),
        shares_(threads_),
        answerers_(threads_, fresh_) {}

  void run(const Partition& partition, Range range, const SeedLookup* seeds, const Consumer& consume) {
    for (std::size_t number = 0; number < shares_.size(); ++number) {
      const Range part = share_of(range.size(), number, shares_.size());
      shares_[number].left = {range.begin + part.begin, range.begin + part.end};
    }
    const auto step = [&] {
      parallel_for(threads_, shares_.size(), [&](std::size_t number, int thread) {
        advance(number, partition, seeds, [&](const Sampler::Batch& batch) { consume(batch, thread); });
      });
    };
    const auto answer_all = [&] {
      parallel_for(threads_, questions_.count(), [&](std::size_t box, int thread) {
        answerers_[thread].answer(questions_.in(box), answers_.out(box));
      });
    };
    while (questions_.send(step)) {
      answers_.send(answer_all);
      lookahead_.follow(questions_, answerers_.front());
    }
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
      if (sampler.ask(questions, lookahead_.known())) {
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

  const Communicator& ranks_;  // the team
  int threads_;
  Sampler fresh_;
  std::uint64_t room_;

  Mailboxes questions_;
  Mailboxes answers_;
  Lookahead lookahead_;
  std::vector<ThreadShare> shares_;
  std::vector<Sampler> answerers_;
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
    if (part.owners.are_divided()) {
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
  const std::size_t threads = ranks_.threads();
  ranks_.hold_failure([&] {
    for (const auto& exchange : exchanges_) exchange->run(partition, range, seeds, consume);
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
