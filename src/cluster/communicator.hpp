#pragma once

#include <algorithm>
#include <bitset>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <type_traits>
#include <vector>

#include "amphib/context.hpp"
#include "support/buffer.hpp"

namespace amphib {

struct HostFile;

/// Three flags that travel with other messages, so that they cost no call of their own.
struct Watch {
  using Flags = std::bitset<3>;
  std::function<Flags()> raised;  ///< on this rank, now
  Flags heard;                    ///< from any rank, so far
};

/// The ranks that work on one call, and the threads in each. Every member that moves data is
/// collective, and sends in chunks, so no size is limited to 32 bits. With one rank none touches MPI.
///
/// Sums, maxima, concatenations and the all-to-all of equal parts are *carriers*: each also brings the flags
/// of the Watch, and word of a failure that some rank holds.
class Communicator {
 public:
  struct Traffic {
    std::uint64_t calls = 0;
    std::uint64_t bytes = 0;
    double cpu_seconds = 0;  ///< spent inside MPI, which spins while it waits
  };

  /// For all ranks together: so much costs hardly more than an empty message.
  static constexpr std::size_t kSmallMessageBytes = std::size_t{64} << 10;

  /// This process alone.
  explicit Communicator(int threads = 1);
  /// Collective. Works on a duplicate of the caller's communicator, unless that was lent.
  explicit Communicator(const Context& context);

  int rank() const { return rank_; }
  int size() const { return size_; }
  int threads() const { return threads_; }
  int most_threads() const { return std::max(most_threads_, threads_); }  ///< of any rank
  bool is_coordinator() const { return rank_ == 0; }

  /// Has the calls that get `context` work on these very ranks, which must outlive them.
  void lend_to(Context& context) const;

  /// The ranks that share this rank's memory.
  Communicator host() const;
  /// The first rank of each host; for any other rank, itself alone.
  Communicator host_leaders() const;
  /// The ranks that give the same number. Collective.
  Communicator split(int number) const;
  /// Which of so many groups of consecutive ranks this one is in. The first groups may have one rank more.
  std::size_t number_among(std::size_t groups) const;
  /// The ranks of that group. Collective.
  Communicator group_among(std::size_t groups) const;
  /// A copy whose carriers serve `watch`.
  Communicator watched_by(std::shared_ptr<Watch> watch) const;
  /// What the blocks that these ranks share are cut from; see cluster/host_array.hpp. Not for one rank.
  HostFile& host_file() const;

  /// Passes a message to the user, from rank 0 only.
  void notice(const std::string& message) const;
  /// Gives a notice if the ranks and threads of a host do not fit the cores they may use, or leave
  /// most of them idle through binding.
  void check_binding() const;

  /// Runs `work` on every rank. If it throws on any, all throw the error of the lowest such rank.
  /// `work` must not communicate.
  void agree(const std::function<void()>& work) const;
  /// The same, with no call of its own: the next carrier throws. Nothing else may come between.
  void hold_failure(const std::function<void()>& work) const;
  /// For an allocation of which all ranks know the size. Only a large one is worth a call.
  void agree_if_large(std::uint64_t bytes, const std::function<void()>& work) const;
  /// As `agree`, with `work` run on rank 0 only. The others sleep rather than spin while they wait.
  void on_coordinator(const std::function<void()>& work) const;

  void barrier() const;
  void sum(std::span<std::uint32_t> values) const;
  void sum(std::span<std::uint64_t> values) const;
  std::uint64_t sum(std::uint64_t value) const;
  void max(std::span<double> values) const;
  double max(double value) const;
  double min(double value) const { return -max(-value); }
  bool any(bool value) const { return sum(std::uint64_t{value}) != 0; }

  /// `values` has the same size on every rank.
  template <class T>
  void broadcast(std::span<T> values, int root = 0) const {
    static_assert(std::is_trivially_copyable_v<T>);
    broadcast_bytes(std::as_writable_bytes(values), root);
  }

  template <class T>
  T broadcast_value(T value, int root = 0) const {
    broadcast(std::span(&value, 1), root);
    return value;
  }

  /// Resizes a vector or string to the root's size and fills it.
  template <class Vector>
  void broadcast_resized(Vector& values, int root = 0) const {
    values.resize(broadcast_value(values.size(), root));
    broadcast(std::span(values.data(), values.size()), root);
  }

  /// Every rank's values, in rank order. To know about how many there are in all may save a call.
  template <class T>
  Buffer<T> concatenate(std::span<const T> mine, std::size_t expected = 0) const {
    static_assert(std::is_trivially_copyable_v<T>);
    Buffer<T> all;
    concatenate_bytes(std::as_bytes(mine), expected * sizeof(T), [&](std::size_t bytes) {
      all.resize(bytes / sizeof(T));
      return reinterpret_cast<std::byte*>(all.data());
    });
    return all;
  }

  // In the next two, rank r's part of `values` runs from starts[r] to starts[r + 1].

  /// Fills in the other ranks' parts.
  template <class T>
  void share_parts(std::span<T> values, std::span<const std::uint64_t> starts) const {
    static_assert(std::is_trivially_copyable_v<T>);
    share_part_bytes(std::as_writable_bytes(values), starts, sizeof(T));
  }
  /// Writes this rank's part of the sum over all ranks to `mine`.
  void sum_parts(std::span<const std::int32_t> values, std::span<const std::uint64_t> starts,
                 std::int32_t* mine) const;

  /// Cuts `values` into equal parts, one for each rank, and returns the parts for this one.
  std::vector<std::uint64_t> all_to_all(const std::vector<std::uint64_t>& values) const;
  /// The same with parts of the sizes given, about `chunk_words` in all at most; see cluster/mailboxes.hpp.
  void all_to_all(const std::uint32_t* out, const std::vector<int>& out_sizes, std::uint32_t* in,
                  const std::vector<int>& in_sizes) const;
  std::size_t chunk_words() const;

  /// Every rank's message, in rank order. For small messages; see cluster/messages.hpp.
  std::vector<std::string> all_gather(const std::string& mine) const;

  Traffic traffic() const;
  /// The largest piece sent in one MPI call, for this communicator and its copies.
  void set_chunk_bytes(std::size_t bytes) const;
  /// Whether ranks give up their core while they wait, likewise. It must be the same on every rank.
  void set_yielding(bool yields) const;

 private:
  struct Group;
  Communicator(std::shared_ptr<Group> group, int threads);
  void broadcast_bytes(std::span<std::byte> bytes, int root) const;
  void share_part_bytes(std::span<std::byte> bytes, std::span<const std::uint64_t> starts,
                        std::size_t each) const;
  /// Returns where each rank's part starts.
  std::vector<std::uint64_t> concatenate_bytes(std::span<const std::byte> mine, std::size_t expected,
                                               const std::function<std::byte*(std::size_t)>& allocate) const;
  template <class T>
  void reduce(std::span<T> values, MPI_Op operation) const;
  std::uint64_t flags_to_carry() const;
  void heed(std::uint64_t flags) const;

  std::shared_ptr<Group> group_;  // null when alone
  std::function<void(const std::string&)> on_notice_;
  int rank_ = 0;
  int size_ = 1;
  int threads_ = 1;
  int most_threads_ = 1;
  std::shared_ptr<Watch> watch_;
};

}  // namespace amphib
