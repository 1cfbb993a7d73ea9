// The members of Communicator that move data.
#include <fmt/format.h>
#include <boost/mpi/datatype.hpp>

#include "amphib/error.hpp"
#include "cluster/group.hpp"

namespace amphib {
namespace {

int checked_count(std::uint64_t count) {
  if (count <= INT_MAX) return static_cast<int>(count);
  throw RunError(
      fmt::format("one message between ranks would hold {} values, over MPI's limit of {}", count, INT_MAX));
}

// Where parts of these sizes start, and where the last ends.
template <class Size>
std::vector<int> checked_starts(const std::vector<Size>& sizes) {
  std::vector<int> starts{0};
  for (const Size size : sizes) starts.push_back(checked_count(std::uint64_t{0} + starts.back() + size));
  return starts;
}

}  // namespace

void Communicator::barrier() const {
  if (group_) Group::communicate(0, [&] { group_->call("MPI_Barrier", MPI_Barrier, MPI_Ibarrier); });
}

// The flags follow the last chunk. Boost's all_reduce in place dereferences MPI_IN_PLACE, which is undefined
// behaviour.
template <class T>
void Communicator::reduce(std::span<T> values, MPI_Op operation) const {
  if (!group_) return;
  const auto send = [&](T* first, int count) {
    group_->call("MPI_Allreduce", MPI_Allreduce, MPI_Iallreduce, MPI_IN_PLACE, first, count,
                 boost::mpi::get_mpi_datatype(T()), operation);
  };
  const std::span<T> last = values.last(std::min(values.size(), group_->chunk_bytes / 8 / sizeof(T)));
  // A sum with a value for each user takes as few calls on any network.
  group_->in_chunks(values.first(values.size() - last.size()), send, values.size() / 2);
  Buffer<T> carrier(last.size() + Group::kFlags);
  const std::span<T> counts(std::ranges::copy(last, carrier.data()).out, Group::kFlags);
  std::uint64_t flags = flags_to_carry();
  for (std::size_t bit = 0; bit < Group::kFlags; ++bit) counts[bit] = static_cast<T>(flags >> bit & 1);
  Group::communicate(last.size_bytes(), [&] { send(carrier.data(), checked_count(carrier.size())); });
  std::copy_n(carrier.data(), last.size(), last.data());
  for (std::size_t bit = 0; bit < Group::kFlags; ++bit) flags |= std::uint64_t{counts[bit] > 0} << bit;
  heed(flags);
}

void Communicator::sum(std::span<std::uint32_t> values) const { reduce(values, MPI_SUM); }

void Communicator::sum(std::span<std::uint64_t> values) const { reduce(values, MPI_SUM); }

void Communicator::max(std::span<double> values) const { reduce(values, MPI_MAX); }

std::uint64_t Communicator::sum(std::uint64_t value) const {
  sum(std::span(&value, 1));
  return value;
}

double Communicator::max(double value) const {
  max(std::span(&value, 1));
  return value;
}

void Communicator::broadcast_bytes(std::span<std::byte> bytes, int root) const {
  if (!group_) return;
  group_->in_chunks(bytes, [&](std::byte* first, int count) {
    group_->call("MPI_Bcast", MPI_Bcast, MPI_Ibcast, first, count, MPI_BYTE, root);
  });
}

// Each rank has a slot for its size, its flags and, if it fits, its part. Most need no second call.
std::vector<std::uint64_t> Communicator::concatenate_bytes(
    std::span<const std::byte> mine, std::size_t expected,
    const std::function<std::byte*(std::size_t)>& allocate) const {
  if (!group_) {
    std::ranges::copy(mine, allocate(mine.size()));
    return {0, mine.size()};
  }
  constexpr std::size_t kHeader = 2;
  const std::size_t all_room =
      std::max(kSmallMessageBytes, expected <= 8 * kSmallMessageBytes ? 2 * expected : 0);
  const std::size_t room = std::min(group_->chunk_bytes, all_room) / size_ / 8 + 1;
  const std::size_t slot = kHeader + room;
  std::vector<std::uint64_t> slots(slot * size_);
  const auto part_in = [&](int rank) { return reinterpret_cast<std::byte*>(&slots[slot * rank + kHeader]); };
  slots[slot * rank_] = mine.size();
  slots[slot * rank_ + 1] = flags_to_carry();
  if (mine.size() <= 8 * room) std::ranges::copy(mine, part_in(rank_));
  Group::communicate(8 * slots.size(), [&] {
    group_->call("MPI_Allgather", MPI_Allgather, MPI_Iallgather, MPI_IN_PLACE, 0, MPI_DATATYPE_NULL,
                 slots.data(), static_cast<int>(slot), MPI_UINT64_T);
  });
  std::vector<std::uint64_t> starts = {0};
  std::uint64_t flags = 0;
  bool all_fit = true;
  for (std::size_t at = 0; at < slots.size(); at += slot) {
    starts.push_back(starts.back() + slots[at]);
    flags |= slots[at + 1];
    all_fit = all_fit && slots[at] <= 8 * room;
  }
  heed(flags);

  std::byte* all = nullptr;
  agree_if_large(starts.back(), [&] { all = allocate(starts.back()); });
  if (all_fit) {
    for (int rank = 0; rank < size_; ++rank)
      std::copy_n(part_in(rank), slots[slot * rank], all + starts[rank]);
  } else {
    std::ranges::copy(mine, all + starts[rank_]);
    share_parts(std::span(all, starts.back()), starts);
  }
  return starts;
}

void Communicator::share_part_bytes(std::span<std::byte> bytes, std::span<const std::uint64_t> starts,
                                    std::size_t each) const {
  if (!group_) return;
  group_->in_chunks_of_parts(
      bytes, starts, each, [&](std::byte* first, const auto& counts, const auto& offsets) {
        group_->call("MPI_Allgatherv", MPI_Allgatherv, MPI_Iallgatherv, MPI_IN_PLACE, 0, MPI_DATATYPE_NULL,
                     first, counts.data(), offsets.data(), MPI_BYTE);
      });
}

void Communicator::sum_parts(std::span<const std::int32_t> values, std::span<const std::uint64_t> starts,
                             std::int32_t* mine) const {
  if (!group_) {
    std::ranges::copy(values, mine);
    return;
  }
  group_->in_chunks_of_parts(values, starts, 1,
                             [&](const std::int32_t* first, const auto& counts, const auto&) {
                               group_->call("MPI_Reduce_scatter", MPI_Reduce_scatter, MPI_Ireduce_scatter,
                                            first, mine, counts.data(), MPI_INT32_T, MPI_SUM);
                               mine += counts[rank_];
                             });
}

std::vector<std::uint64_t> Communicator::all_to_all(const std::vector<std::uint64_t>& values) const {
  if (!group_) return values;
  const std::size_t each = values.size() / size_;
  std::vector<std::uint64_t> out(checked_count(values.size() + size_), flags_to_carry());
  std::vector<std::uint64_t> in(out.size());
  for (int rank = 0; rank < size_; ++rank)
    std::copy_n(values.data() + rank * each, each, out.data() + rank * (each + 1));
  Group::communicate(values.size() * sizeof(std::uint64_t), [&] {
    const auto count = static_cast<int>(each + 1);
    group_->call("MPI_Alltoall", MPI_Alltoall, MPI_Ialltoall, out.data(), count, MPI_UINT64_T, in.data(),
                 count, MPI_UINT64_T);
  });
  std::uint64_t flags = 0;
  out.resize(values.size());
  for (int rank = 0; rank < size_; ++rank) {
    std::copy_n(in.data() + rank * (each + 1), each, out.data() + rank * each);
    flags |= in[rank * (each + 1) + each];
  }
  heed(flags);
  return out;
}

void Communicator::all_to_all(const std::uint32_t* out, const std::vector<int>& out_sizes, std::uint32_t* in,
                              const std::vector<int>& in_sizes) const {
  if (!group_) {
    std::copy_n(out, out_sizes.front(), in);
    return;
  }
  const std::vector<int> out_starts = checked_starts(out_sizes);
  const std::vector<int> in_starts = checked_starts(in_sizes);
  Group::communicate(out_starts.back() * sizeof(std::uint32_t), [&] {
    group_->call("MPI_Alltoallv", MPI_Alltoallv, MPI_Ialltoallv, out, out_sizes.data(), out_starts.data(),
                 MPI_UINT32_T, in, in_sizes.data(), in_starts.data(), MPI_UINT32_T);
  });
}

std::size_t Communicator::chunk_words() const {
  return group_ ? group_->chunk_bytes / sizeof(std::uint32_t) : 0;
}

std::vector<std::string> Communicator::all_gather(const std::string& mine) const {
  if (!group_) return {mine};
  // Boost's all_gather adds up the sizes in an int, and has no nonblocking form.
  std::string joined;
  const std::vector<std::uint64_t> starts =
      concatenate_bytes(std::as_bytes(std::span(mine)), 0, [&](std::size_t bytes) {
        joined.resize(bytes);
        return reinterpret_cast<std::byte*>(joined.data());
      });
  std::vector<std::string> all(size_);
  for (int rank = 0; rank < size_; ++rank)
    all[rank] = joined.substr(starts[rank], starts[rank + 1] - starts[rank]);
  return all;
}

}  // namespace amphib
