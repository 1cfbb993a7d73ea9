#include "cluster/communicator.hpp"

#include <algorithm>
#include <array>
#include <boost/mpi/communicator.hpp>
#include <boost/mpi/datatype.hpp>
#include <boost/mpi/exception.hpp>
#include <climits>
#include <utility>

#include "amphib/error.hpp"
#include "cluster/cores.hpp"
#include "cluster/failure.hpp"
#include "cluster/mpi_check.hpp"
#include "cluster/open_file.hpp"
#include "cluster/waiting.hpp"
#include "options/option.hpp"
#include "support/notify.hpp"

namespace amphib {
namespace mpi = boost::mpi;
namespace {

// Open MPI lets a Waiting pause its blocking calls. MPICH spins, so each wait would cost a time slice.
#ifdef OPEN_MPI
constexpr bool kMpiYields = true;
#else
constexpr bool kMpiYields = false;
#endif

// A carrier's flags are those of the Watch, and this one above them.
constexpr std::size_t kFlags = Watch::Flags().size() + 1;
constexpr std::uint64_t kFailed = std::uint64_t{1} << (kFlags - 1);

Communicator::Traffic& traffic_of_thread() {
  thread_local Communicator::Traffic traffic;
  return traffic;
}

// Gives a failed call of Boost.MPI the same error as a failed call of MPI itself.
template <class Calls>
void check_boost(const Calls& calls) {
  try {
    calls();
  } catch (const mpi::exception& error) {
    check_mpi(error.result_code(), error.routine());
  }
}

// Sleeps between polls once it has waited for `patience` seconds.
void wait_idly(MPI_Request& request, double patience) {
  Waiting waiting(patience);
  for (int done = 0; done == 0; waiting.pause())
    check_mpi(MPI_Test(&request, &done, MPI_STATUS_IGNORE), "MPI_Test");
}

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

struct Communicator::Group {
  explicit Group(mpi::communicator communicator) : ranks(std::move(communicator)) {}

  // Boost's duplicate returns its errors rather than aborting, and so does all that is split from it.
  static std::shared_ptr<Group> duplicate(MPI_Comm original) {
    return with_hosts(mpi::communicator(original, mpi::comm_duplicate));
  }

  static std::shared_ptr<Group> with_hosts(mpi::communicator ranks) {
    auto group = std::make_shared<Group>(std::move(ranks));
    MPI_Comm same_memory = MPI_COMM_NULL;
    check_mpi(MPI_Comm_split_type(group->ranks, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &same_memory),
              "MPI_Comm_split_type");
    group->host = std::make_shared<Group>(mpi::communicator(same_memory, mpi::comm_take_ownership));
    if (group->host->ranks.size() == group->ranks.size()) return group;
    const bool leads = group->host->ranks.rank() == 0;
    const mpi::communicator leaders = group->ranks.split(leads ? 0 : 1);
    if (leads) group->leaders = std::make_shared<Group>(leaders);
    return group;
  }

  // Counts one collective call.
  template <class Call>
  static void communicate(std::size_t bytes, const Call& call) {
    Traffic& traffic = traffic_of_thread();
    Waiting waiting;
    check_boost(call);
    traffic.cpu_seconds += waiting.cpu_seconds();
    ++traffic.calls;
    traffic.bytes += bytes;
  }

  // Makes a collective call. If ranks must yield, it starts the nonblocking form, and waits for that itself.
  template <class Blocking, class Nonblocking, class... Arguments>
  void call(const char* name, Blocking blocking, Nonblocking nonblocking, Arguments... arguments) const {
    MPI_Request request = MPI_REQUEST_NULL;
    check_mpi(yields ? nonblocking(arguments..., ranks, &request) : blocking(arguments..., ranks), name);
    if (yields) wait_idly(request, 0);
  }

  // Calls send(first, count) on pieces that fit MPI's int counts.
  template <class T, class Send>
  void in_chunks(std::span<T> values, Send send) {
    const std::size_t step = std::clamp<std::size_t>(chunk_bytes / sizeof(T), 1, INT_MAX);
    for (std::size_t at = 0; at < values.size(); at += step) {
      const std::size_t count = std::min(step, values.size() - at);
      communicate(count * sizeof(T), [&] { send(values.data() + at, static_cast<int>(count)); });
    }
  }

  // Calls send(first, counts, offsets) on each chunk, with whatever of each rank's part lies in it.
  template <class T, class Send>
  void in_chunks_of_parts(std::span<T> values, std::span<const std::uint64_t> starts, std::size_t each,
                          Send send) {
    std::vector<int> counts(starts.size() - 1);
    std::vector<int> offsets(counts.size());
    in_chunks(values, [&](T* first, int count) {
      const auto inside = [&](std::uint64_t at) {
        return static_cast<int>(std::clamp<std::ptrdiff_t>(values.data() + at * each - first, 0, count));
      };
      for (std::size_t rank = 0; rank < counts.size(); ++rank) {
        offsets[rank] = inside(starts[rank]);
        counts[rank] = inside(starts[rank + 1]) - offsets[rank];
      }
      send(first, counts, offsets);
    });
  }

  template <class Value>
  void set_with_subgroups(Value Group::*setting, Value value) {
    for (Group* group : {this, host.get(), leaders.get()}) {
      if (group != nullptr) group->*setting = value;
    }
  }

  mpi::communicator ranks;
  std::shared_ptr<Group> host;
  std::shared_ptr<Group> leaders;
  std::size_t chunk_bytes = std::size_t{16} << 20;  // MPI may allocate a buffer of this size
  bool yields = false;
  Failure held;
  HostFile file;
};

Communicator::Communicator(int threads) : threads_(threads) {}

Communicator::Communicator(std::shared_ptr<Group> group, int threads) : threads_(threads) {
  if (!group || group->ranks.size() == 1) return;
  group_ = std::move(group);
  rank_ = group_->ranks.rank();
  size_ = group_->ranks.size();
}

Communicator::Communicator(const Context& context) {
  if (context.threads < 0) throw InputError(fmt::format("{} must be at least 1", Option::threads));
  if (context.communicator != MPI_COMM_NULL) {
    int started = 0;
    check_mpi(MPI_Initialized(&started), "MPI_Initialized");
    if (started == 0) throw InputError("a communicator was given, but MPI_Init has not been called");
    Group::communicate(0, [&] { *this = Communicator(Group::duplicate(context.communicator), 1); });
  }
  const int share = share_of_cores(host());
  threads_ = context.threads > 0 ? context.threads : std::max(1, share);
  std::array<double, 2> most = {static_cast<double>(threads_), threads_ > share ? 1.0 : 0.0};
  max(most);
  most_threads_ = static_cast<int>(most[0]);
  set_yielding(!kMpiYields && most[1] > 0);
  on_notice_ = spelling_for(context.on_notice, context.spelling);
}

Communicator Communicator::host() const { return {group_ ? group_->host : nullptr, threads_}; }

Communicator Communicator::host_leaders() const { return {group_ ? group_->leaders : nullptr, threads_}; }

Communicator Communicator::split(int number) const {
  if (!group_) return Communicator(threads_);
  std::shared_ptr<Group> group;
  Group::communicate(0, [&] { group = Group::with_hosts(group_->ranks.split(number)); });
  Communicator part(group, threads_);
  part.most_threads_ = most_threads_;
  part.set_chunk_bytes(group_->chunk_bytes);
  part.set_yielding(group_->yields);
  return part;
}

Communicator Communicator::watched_by(std::shared_ptr<Watch> watch) const {
  Communicator copy = *this;
  copy.watch_ = std::move(watch);
  return copy;
}

HostFile& Communicator::host_file() const { return group_->file; }

void Communicator::notice(const std::string& message) const {
  if (is_coordinator() && on_notice_) on_notice_(message);
}

void Communicator::check_binding() const {
  for (const std::string& problem : all_gather(binding_problem(host()))) {
    if (problem.empty()) continue;
    notice(problem);
    return;
  }
}

std::uint64_t Communicator::flags_to_carry() const {
  return (watch_ ? watch_->raised().to_ulong() : 0) | (group_->held.happened() ? kFailed : 0);
}

void Communicator::heed(std::uint64_t flags) const {
  if (watch_) watch_->heard |= flags;
  if ((flags & kFailed) == 0) return;
  for (const std::string& packed : all_gather(std::exchange(group_->held, {}).pack()))
    Failure::unpack(packed).throw_if_happened();
}

void Communicator::hold_failure(const std::function<void()>& work) const {
  Failure failure = Failure::of(work);
  if (!group_) return failure.throw_if_happened();
  if (!group_->held.happened()) group_->held = std::move(failure);
}

void Communicator::agree(const std::function<void()>& work) const {
  hold_failure(work);
  sum(std::span<std::uint32_t>());
}

void Communicator::agree_if_large(std::uint64_t bytes, const std::function<void()>& work) const {
  bytes > (std::uint64_t{32} << 20) ? agree(work) : work();
}

void Communicator::on_coordinator(const std::function<void()>& work) const {
  if (is_coordinator()) hold_failure(work);
  if (!group_) return;
  Group::communicate(0, [&] {
    MPI_Request request = MPI_REQUEST_NULL;
    check_mpi(MPI_Ibarrier(group_->ranks, &request), "MPI_Ibarrier");
    wait_idly(request, 0.002);
  });
  sum(std::span<std::uint32_t>());
}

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
                 mpi::get_mpi_datatype(T()), operation);
  };
  const std::span<T> last = values.last(std::min(values.size(), group_->chunk_bytes / 8 / sizeof(T)));
  group_->in_chunks(values.first(values.size() - last.size()), send);
  Buffer<T> carrier(last.size() + kFlags);
  const std::span<T> counts(std::ranges::copy(last, carrier.data()).out, kFlags);
  std::uint64_t flags = flags_to_carry();
  for (std::size_t bit = 0; bit < kFlags; ++bit) counts[bit] = static_cast<T>(flags >> bit & 1);
  Group::communicate(last.size_bytes(), [&] { send(carrier.data(), checked_count(carrier.size())); });
  std::copy_n(carrier.data(), last.size(), last.data());
  for (std::size_t bit = 0; bit < kFlags; ++bit) flags |= std::uint64_t{counts[bit] > 0} << bit;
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
    std::span<const std::byte> mine, const std::function<std::byte*(std::size_t)>& allocate) const {
  if (!group_) {
    std::ranges::copy(mine, allocate(mine.size()));
    return {0, mine.size()};
  }
  constexpr std::size_t kHeader = 2;
  const std::size_t room = std::min(group_->chunk_bytes, kSmallMessageBytes) / size_ / 8 + 1;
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
      concatenate_bytes(std::as_bytes(std::span(mine)), [&](std::size_t bytes) {
        joined.resize(bytes);
        return reinterpret_cast<std::byte*>(joined.data());
      });
  std::vector<std::string> all(size_);
  for (int rank = 0; rank < size_; ++rank)
    all[rank] = joined.substr(starts[rank], starts[rank + 1] - starts[rank]);
  return all;
}

Communicator::Traffic Communicator::traffic() const { return group_ ? traffic_of_thread() : Traffic(); }

void Communicator::set_chunk_bytes(std::size_t bytes) const {
  if (group_) group_->set_with_subgroups(&Group::chunk_bytes, bytes);
}

void Communicator::set_yielding(bool yields) const {
  if (group_) group_->set_with_subgroups(&Group::yields, yields);
}

}  // namespace amphib
