// Small structured values between ranks, through Boost.Serialization.
#pragma once

#include <boost/archive/binary_iarchive.hpp>
#include <boost/archive/binary_oarchive.hpp>
#include <boost/serialization/string.hpp>
#include <boost/serialization/vector.hpp>
#include <set>
#include <sstream>
#include <string>
#include <vector>

#include "cluster/communicator.hpp"
#include "support/parallel.hpp"

namespace amphib {

template <class T>
std::string pack(const T& value) {
  std::ostringstream bytes;
  boost::archive::binary_oarchive(bytes, boost::archive::no_header) << value;
  return bytes.str();
}

template <class T>
T unpack(const std::string& packed) {
  std::istringstream bytes(packed);
  T value;
  boost::archive::binary_iarchive(bytes, boost::archive::no_header) >> value;
  return value;
}

/// Rank 0's value, on every rank.
template <class T>
void broadcast_message(const Communicator& ranks, T& value) {
  if (ranks.size() == 1) return;
  const std::string packed = ranks.all_gather(ranks.is_coordinator() ? pack(value) : std::string()).front();
  if (!ranks.is_coordinator()) value = unpack<T>(packed);
}

/// Every rank's values, on every rank.
template <class T>
std::set<T> union_of(const Communicator& ranks, const std::set<T>& mine) {
  std::set<T> all;
  for (const std::string& packed : ranks.all_gather(pack(std::vector(mine.begin(), mine.end()))))
    std::ranges::move(unpack<std::vector<T>>(packed), std::inserter(all, all.end()));
  return all;
}

/// In task order, where the tasks were dealt in turn to the ranks that have any.
template <class T>
std::vector<T> join_results(const Communicator& ranks, std::vector<T> mine, std::size_t tasks,
                            std::size_t stride) {
  if (ranks.size() == 1) return mine;
  std::vector<T> all(tasks);
  std::size_t first = 0;
  for (const std::string& packed : ranks.all_gather(mine.empty() ? std::string() : pack(mine))) {
    if (packed.empty()) continue;
    auto theirs = unpack<std::vector<T>>(packed);
    for (std::size_t i = 0; i < theirs.size(); ++i) all[i * stride + first] = std::move(theirs[i]);
    ++first;
  }
  return all;
}

/// Deals tasks out to ranks in turn, and to threads within each. Every rank gets all the results of
/// work(task, thread), in task order. `work` must not communicate.
template <class T, class Work>
std::vector<T> deal_out(const Communicator& ranks, std::size_t tasks, Work&& work) {
  if (tasks == 0) return {};
  const auto stride = static_cast<std::size_t>(ranks.size());
  std::vector<T> mine((tasks + stride - 1 - ranks.rank()) / stride);
  ranks.hold_failure([&] {
    parallel_for(ranks.threads(), mine.size(),
                 [&](std::size_t i, int thread) { mine[i] = work(i * stride + ranks.rank(), thread); });
  });
  return join_results(ranks, std::move(mine), tasks, stride);
}

/// The same for groups of ranks, as Communicator::group_among makes them. All of a group call work(task).
template <class T, class Work>
std::vector<T> deal_to_groups(const Communicator& ranks, std::size_t groups, std::size_t tasks, Work&& work) {
  const std::size_t group = ranks.number_among(groups);
  std::vector<T> mine;
  for (std::size_t task = group; task < tasks; task += groups) mine.push_back(work(task));
  if (std::cmp_not_equal(share_of(ranks.size(), group, groups).begin, ranks.rank())) mine.clear();
  return join_results(ranks, std::move(mine), tasks, groups);
}

}  // namespace amphib
