// Which rank knows what about a user, during one call of the library.
//
// A rank *holds* the users of its slice, or all of them in the replicated layout. The ranks that hold the
// same users are *peers*, and each *owns* a share of them: it is the one to look at them when all ranks make
// a pass. Whoever names a user to the other ranks, as a candidate or in a plan, *introduces* them, and from
// then on every rank has a copy of that user's entry in each table.
#pragma once

#include <bit>
#include <cstring>
#include <memory>
#include <optional>

#include "network/slices.hpp"

namespace amphib {

/// One table's entries for the users who were introduced.
class Copies {
 public:
  /// Appends the entry of a user whom this rank holds.
  using Read = std::function<void(std::size_t user, Buffer<std::uint64_t>& words)>;

  /// It lasts until more users are introduced.
  std::span<const std::uint64_t> operator[](std::size_t user) const;

 private:
  friend class Owners;
  using Places = std::vector<std::pair<UserId, std::uint32_t>>;  // ascending

  Read read_;
  std::shared_ptr<const Places> places_;
  Buffer<std::uint64_t> ends_ = Buffer<std::uint64_t>(1, 0);
  Buffer<std::uint64_t> words_;
};

/// Copies of it share their state.
class Owners {
 public:
  /// This rank alone holds everyone.
  Owners();
  /// Without slices, all ranks hold everyone. Throws InputError if the slices are of other ranks. Collective.
  explicit Owners(const Communicator& ranks, const std::optional<Slices>& slices = {});

  const Communicator& ranks() const;
  /// Together they hold everyone once, in the order of their ranks.
  const Communicator& team() const;
  const Communicator& peers() const;
  bool are_divided() const { return team().size() > 1; }
  /// Only if they are divided. A slice's number is its holder's rank in the team.
  const Slices& slices() const;

  Range held(std::size_t users) const;
  Range own(std::size_t users) const;

  /// Has each rank of the team in turn add to `sums`, which must not fall. They then have the very bits that
  /// one rank would get. Collective.
  void add_in_turn(std::span<double> sums, const std::function<void()>& add) const;

  /// All ranks name the same users, in any order. Collective.
  void introduce(std::span<const UserId> users) const;
  /// Null unless they are divided. `read` must keep alive what it reads. Collective.
  std::shared_ptr<const Copies> copies_of(Copies::Read read) const;

 private:
  struct State;
  void fetch(std::span<const UserId> users, std::span<const std::shared_ptr<Copies>> tables) const;

  std::shared_ptr<State> state_;
};

/// A number for each user, of which a rank has those that it holds and those that were introduced.
template <class T>
class ByUser {
 public:
  ByUser() = default;
  /// For all of them.
  ByUser(Buffer<T>&& all) : held_(std::move(all)) {}
  /// Collective.
  ByUser(const Owners& owners, Array<T> held)
      : held_(std::move(held)), first_(owners.are_divided() ? owners.slices().held().begin : 0) {
    copies_ =
        owners.copies_of([values = held_, first = first_](std::size_t user, Buffer<std::uint64_t>& words) {
          std::memcpy(&words.emplace_back(0), &values[user - first], sizeof(T));
        });
  }

  /// The same on all ranks.
  bool empty() const { return held_.empty() && !copies_; }
  const Array<T>& held() const { return held_; }
  /// The first user who is held.
  std::size_t first() const { return first_; }
  T operator[](std::size_t user) const {
    if (user - first_ < held_.size()) [[likely]]
      return held_[user - first_];
    T value;
    std::memcpy(&value, (*copies_)[user].data(), sizeof(T));
    return value;
  }

 private:
  static_assert(sizeof(T) <= sizeof(std::uint64_t));

  Array<T> held_;
  std::size_t first_ = 0;
  std::shared_ptr<const Copies> copies_;
};

}  // namespace amphib
