#include "cluster/cores.hpp"

#include <fmt/format.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <vector>

#include "cluster/cgroup.hpp"
#include "cluster/launcher.hpp"

namespace amphib {
namespace {

// One flag for each core: whether the process may run there.
std::vector<std::uint32_t> allowed_cores(pid_t process) {
  cpu_set_t mask;
  CPU_ZERO(&mask);
  sched_getaffinity(process, sizeof mask, &mask);
  std::vector<std::uint32_t> allowed(CPU_SETSIZE);
  for (int core = 0; core < CPU_SETSIZE; ++core) allowed[core] = CPU_ISSET(core, &mask) ? 1 : 0;
  return allowed;
}

std::int64_t count_used(const std::vector<std::uint32_t>& cores) {
  return std::count_if(cores.begin(), cores.end(), [](std::uint32_t ranks) { return ranks > 0; });
}

// Each quota is divided among the ranks that it limits.
double share_of_quotas(const Communicator& host) {
  const std::vector<CpuQuota> quotas = cpu_quotas();
  std::vector<std::uint64_t> mine;
  mine.reserve(quotas.size());
  for (const CpuQuota& quota : quotas) mine.push_back(quota.group);
  const Buffer<std::uint64_t> groups = host.concatenate<std::uint64_t>(mine);
  double share = HUGE_VAL;
  for (const CpuQuota& quota : quotas) {
    const auto ranks = static_cast<double>(std::count(groups.begin(), groups.end(), quota.group));
    share = std::min(share, std::ceil(quota.cores) / ranks);
  }
  return share;
}

}  // namespace

int share_of_cores(const Communicator& host) {
  const std::vector<std::uint32_t> mine = allowed_cores(0);
  std::vector<std::uint32_t> ranks_on_core = mine;
  host.sum(ranks_on_core);
  double share = 0;
  for (std::size_t core = 0; core < mine.size(); ++core) {
    if (mine[core] != 0) share += 1.0 / ranks_on_core[core];
  }
  share = std::min(share, share_of_quotas(host));
  if (const char* most = std::getenv("OMP_NUM_THREADS"); most != nullptr && std::atoi(most) > 0)
    share = std::min<double>(share, std::atoi(most));
  return static_cast<int>(share + 1e-6);
}

std::string binding_problem(const Communicator& host) {
  std::vector<std::uint32_t> cores = allowed_cores(0);
  const std::int64_t mine = count_used(cores);
  cores.push_back(host.threads());
  host.sum(cores);
  const std::int64_t threads = cores.back();
  cores.pop_back();
  const std::int64_t together = count_used(cores);
  const std::int64_t launcher = count_used(allowed_cores(getppid()));
  const bool bound_by_mpirun = may_be_bound_by_mpirun();

  if (bound_by_mpirun && host.threads() > mine && launcher > mine) {
    return fmt::format(
        "a rank with {} threads is bound to {} core(s); start mpirun with --bind-to none or "
        "--map-by slot:PE={}",
        host.threads(), mine, host.threads());
  }
  if (threads > together) {
    return fmt::format(
        "{} rank(s) with {} thread(s) each share {} core(s) on one host; fewer would be faster", host.size(),
        host.threads(), together);
  }
  if (bound_by_mpirun && launcher >= 2 * together) {
    return fmt::format(
        "mpirun bound this job to {} of {} cores on one host; add --bind-to none to use them all", together,
        launcher);
  }
  return {};
}

}  // namespace amphib
