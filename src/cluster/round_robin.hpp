// Items that are dealt round the ranks: of P ranks, rank r owns items r, r + P, and so on.
#pragma once

#include <algorithm>

#include "cluster/communicator.hpp"

namespace amphib {

/// How many of `items` a rank owns.
inline std::size_t dealt_to(std::size_t rank, std::size_t ranks, std::size_t items) {
  return (items + ranks - 1 - rank) / ranks;
}

/// The place among all items of this rank's item `own`.
inline std::size_t place_among_all(const Communicator& ranks, std::size_t own) {
  return own * ranks.size() + ranks.rank();
}

/// This rank's of `items`, where item i has the values from start_of(i) to start_of(i + 1).
template <class Vector, class StartOf>
Vector own_rows(const Communicator& ranks, const Vector& all, std::size_t items, const StartOf& start_of) {
  Vector own;
  own.reserve(all.size() / ranks.size());
  for (std::size_t item = ranks.rank(); item < items; item += ranks.size())
    own.insert(own.end(), all.data() + start_of(item), all.data() + start_of(item + 1));
  return own;
}

/// The same, where each item has `width` values.
template <class Vector>
Vector own_items(const Communicator& ranks, const Vector& all, std::size_t width = 1) {
  return own_rows(ranks, all, all.size() / width, [width](std::size_t item) { return item * width; });
}

/// All ranks' items in their first order, from their own rows. Collective.
template <class Vector, class StartOf>
Vector join_rows(const Communicator& ranks, const Vector& own, std::size_t items, const StartOf& start_of) {
  const auto by_rank = ranks.concatenate<typename Vector::value_type>(own);
  Vector all;
  ranks.agree_if_large(std::span(by_rank).size_bytes(), [&] { all.resize(by_rank.size()); });
  const auto* next = by_rank.data();
  for (int rank = 0; rank < ranks.size(); ++rank) {
    for (std::size_t item = rank; item < items; item += ranks.size()) {
      const std::size_t size = start_of(item + 1) - start_of(item);
      std::copy_n(next, size, all.data() + start_of(item));
      next += size;
    }
  }
  return all;
}

/// The same, where each item has `width` values.
template <class Vector>
Vector join_items(const Communicator& ranks, const Vector& own, std::size_t items, std::size_t width = 1) {
  return join_rows(ranks, own, items, [width](std::size_t item) { return item * width; });
}

}  // namespace amphib
