#pragma once

#include <functional>
#include <span>
#include <vector>

#include "cluster/communicator.hpp"

namespace amphib {

/// Words for every rank from every rank. Each pair has a number of boxes, so that threads fill their own.
class Mailboxes {
 public:
  using Box = Buffer<std::uint32_t>;

  /// `per_rank` is the same on all ranks.
  Mailboxes(const Communicator& ranks, std::size_t per_rank)
      : ranks_(ranks), per_rank_(per_rank), out_(per_rank * ranks.size()), in_(out_.size()) {}

  std::size_t count() const { return out_.size(); }
  std::size_t number(std::size_t rank, std::size_t box) const { return rank * per_rank_ + box; }
  Box& out(std::size_t number) { return out_[number]; }
  const Box& in(std::size_t number) const { return in_[number]; }

  /// Empties the outgoing boxes, lets `fill` write to them, and delivers them. False if no rank sent
  /// anything. If `fill` throws on any rank, all throw. Collective.
  bool send(const std::function<void()>& fill);
  /// The most words between two ranks in the last call.
  std::uint64_t fullest() const { return fullest_; }
  /// Gives back the memory that `send` keeps for its next call.
  void free_outgoing();

 private:
  void deliver(std::uint64_t longest);

  const Communicator& ranks_;
  std::size_t per_rank_;
  std::vector<Box> out_;
  std::vector<Box> in_;
  std::uint64_t fullest_ = 0;
  Box packed_out_;
  Box packed_in_;
};

}  // namespace amphib
