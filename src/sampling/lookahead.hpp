// The last steps of sampling, where the users are divided.
//
// A step takes a question and an answer, however few sets are left. But what a user draws depends only on the
// set's key, so the holders can pass a question on to each other without waiting for the asker, who is sent
// every answer. A step then takes one call. Some answers are in vain, as only the asker knows whom a set has
// met and whether it has ended.
#pragma once

#include <unordered_set>

#include "cluster/mailboxes.hpp"
#include "sampling/sampler.hpp"

namespace amphib {

class Lookahead {
 public:
  explicit Lookahead(const Diffusion& diffusion) : diffusion_(diffusion), mail_(diffusion.owners.team(), 1) {}

  /// Follows the questions that have just come, if they are few. Collective over the team.
  void follow(const Mailboxes& questions, Sampler& answerer);
  /// Of this rank's sets, as the last call found them.
  const Sampler::KnownDraws& known() const { return known_; }

 private:
  void answer(std::uint32_t asker, Sampler::Question question, Sampler& answerer, bool is_awaited);
  void read(std::span<const std::uint32_t> words, Sampler& answerer);

  const Diffusion& diffusion_;
  Mailboxes mail_;
  std::size_t forwards_left_ = 0;  // in this call
  std::unordered_set<Sampler::KnownDraws::key_type, Sampler::KnownDraws::hasher> answered_;
  Sampler::Words question_;
  Sampler::Words answer_;
  Sampler::KnownDraws known_;
};

}  // namespace amphib
