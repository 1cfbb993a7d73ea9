// What the copies of a Communicator share. Only its own two source files include this.
#pragma once

#include <boost/mpi/communicator.hpp>
#include <boost/mpi/exception.hpp>
#include <climits>

#include "cluster/communicator.hpp"
#include "cluster/failure.hpp"
#include "cluster/mpi_check.hpp"
#include "cluster/open_file.hpp"
#include "cluster/waiting.hpp"

namespace amphib {

struct Communicator::Group : std::enable_shared_from_this<Group> {
  // A carrier's flags are those of the Watch, and this one above them.
  static constexpr std::size_t kFlags = Watch::Flags().size() + 1;
  static constexpr std::uint64_t kFailed = std::uint64_t{1} << (kFlags - 1);

  explicit Group(boost::mpi::communicator communicator) : ranks(std::move(communicator)) {}

  static std::shared_ptr<Group> with_hosts(boost::mpi::communicator ranks);

  // Of this thread, on any communicator.
  static Traffic& traffic();
  // Sleeps between polls once it has waited for `patience` seconds.
  static void wait_idly(MPI_Request& request, double patience);

  // Counts one collective call. If Boost.MPI fails in it, the error is that of MPI itself.
  template <class Call>
  static void communicate(std::size_t bytes, const Call& call) {
    Waiting waiting;
    try {
      call();
    } catch (const boost::mpi::exception& error) {
      check_mpi(error.result_code(), error.routine());
    }
    traffic().cpu_seconds += waiting.cpu_seconds();
    ++traffic().calls;
    traffic().bytes += bytes;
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
  void in_chunks(std::span<T> values, Send send, std::size_t least = 1) {
    const std::size_t step = std::clamp<std::size_t>(std::max(chunk_bytes / sizeof(T), least), 1, INT_MAX);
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

  boost::mpi::communicator ranks;
  std::shared_ptr<Group> host;
  std::shared_ptr<Group> leaders;
  std::size_t chunk_bytes = std::size_t{16} << 20;  // MPI may allocate a buffer of this size
  std::optional<int> share_of_cores;
  bool yields = false;
  Failure held;
  HostFile file;
};

}  // namespace amphib
