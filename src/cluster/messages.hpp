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
  if (stride == 1) return mine;

  std::vector<T> all(tasks);
  const std::vector<std::string> packed = ranks.all_gather(pack(mine));
  for (std::size_t rank = 0; rank < stride; ++rank) {
    auto theirs = unpack<std::vector<T>>(packed[rank]);
    for (std::size_t i = 0; i < theirs.size(); ++i) all[i * stride + rank] = std::move(theirs[i]);
  }
  return all;
}

}  // namespace amphib
