// Groups of ranks, and how they agree on a failure. The calls that move data are in collectives.cpp.
#include "cluster/communicator.hpp"

#include <array>
#include <utility>

#include "amphib/error.hpp"
#include "cluster/cores.hpp"
#include "cluster/group.hpp"
#include "options/option.hpp"
#include "support/notify.hpp"
#include "support/parallel.hpp"

namespace amphib {
namespace mpi = boost::mpi;
namespace {

// Open MPI lets a Waiting pause its blocking calls. MPICH spins, so each wait would cost a time slice.
#ifdef OPEN_MPI
constexpr bool kMpiYields = true;
#else
constexpr bool kMpiYields = false;
#endif

// Of the attribute by which a communicator that was lent leads to its Group.
int lending_key() {
  static const int key = [] {
    int made = MPI_KEYVAL_INVALID;
    check_mpi(MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, MPI_COMM_NULL_DELETE_FN, &made, nullptr),
              "MPI_Comm_create_keyval");
    return made;
  }();
  return key;
}

}  // namespace

std::shared_ptr<Communicator::Group> Communicator::Group::with_hosts(mpi::communicator ranks) {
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

Communicator::Traffic& Communicator::Group::traffic() {
  thread_local Traffic traffic;
  return traffic;
}

void Communicator::Group::wait_idly(MPI_Request& request, double patience) {
  Waiting waiting(patience);
  for (int done = 0; done == 0; waiting.pause())
    check_mpi(MPI_Test(&request, &done, MPI_STATUS_IGNORE), "MPI_Test");
}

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
    Group* lent = nullptr;
    int is_lent = 0;
    check_mpi(MPI_Comm_get_attr(context.communicator, lending_key(), static_cast<void*>(&lent), &is_lent),
              "MPI_Comm_get_attr");
    std::shared_ptr<Group> group = is_lent != 0 ? lent->shared_from_this() : nullptr;
    // Boost's duplicate returns its errors rather than aborting, and so does all that is split from it.
    if (!group)
      Group::communicate(0, [&] { group = Group::with_hosts({context.communicator, mpi::comm_duplicate}); });
    *this = Communicator(group, 1);
  }
  const int share = group_ && group_->share_of_cores ? *group_->share_of_cores : share_of_cores(host());
  if (group_) group_->share_of_cores = share;
  threads_ = context.threads > 0 ? context.threads : std::max(1, share);
  std::array<double, 2> most = {static_cast<double>(threads_), threads_ > share ? 1.0 : 0.0};
  max(most);
  most_threads_ = static_cast<int>(most[0]);
  set_yielding(!kMpiYields && most[1] > 0);
  on_notice_ = spelling_for(context.on_notice, context.spelling);
}

void Communicator::lend_to(Context& context) const {
  if (!group_) return;
  check_mpi(MPI_Comm_set_attr(group_->ranks, lending_key(), group_.get()), "MPI_Comm_set_attr");
  context.communicator = group_->ranks;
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

std::size_t Communicator::number_among(std::size_t groups) const {
  std::size_t number = 0;
  while (std::cmp_less_equal(share_of(size_, number, groups).end, rank_)) ++number;
  return number;
}

Communicator Communicator::group_among(std::size_t groups) const {
  return std::cmp_equal(groups, size_) ? Communicator(threads_)
                                       : split(static_cast<int>(number_among(groups)));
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
  return (watch_ ? watch_->raised().to_ulong() : 0) | (group_->held.happened() ? Group::kFailed : 0);
}

void Communicator::heed(std::uint64_t flags) const {
  if (watch_) watch_->heard |= flags;
  if ((flags & Group::kFailed) == 0) return;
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
    Group::wait_idly(request, 0.002);
  });
  sum(std::span<std::uint32_t>());
}

Communicator::Traffic Communicator::traffic() const { return group_ ? Group::traffic() : Traffic(); }

void Communicator::set_chunk_bytes(std::size_t bytes) const {
  if (group_) group_->set_with_subgroups(&Group::chunk_bytes, bytes);
}

void Communicator::set_yielding(bool yields) const {
  if (group_) group_->set_with_subgroups(&Group::yields, yields);
}

}  // namespace amphib
