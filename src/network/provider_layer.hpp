#pragma once

#include <cstdint>
#include <span>

#include "network/owners.hpp"
#include "support/buffer.hpp"

namespace amphib {

template <class Id>
struct Link {
  Id to;
  float probability;  ///< M_cv
};

/// The links as seen from one side. Each row is ascending in `to`, with no repeats.
template <class From, class To>
struct LinkTable {
  Array<std::uint64_t> offsets;  ///< rows + 1
  Array<Link<To>> links;

  std::size_t first = 0;                 ///< in a slice: the user of row 0
  std::shared_ptr<const Copies> copies;  ///< the rows of others

  std::size_t size() const { return offsets.empty() ? 0 : offsets.size() - 1; }
  std::span<const Link<To>> operator[](From from) const {
    static_assert(sizeof(Link<To>) == sizeof(std::uint64_t));
    const std::size_t row = index_of(from) - first;
    if (row < offsets.size() - 1) [[likely]]
      return {links.data() + offsets[row], links.data() + offsets[row + 1]};
    const std::span<const std::uint64_t> words = (*copies)[index_of(from)];
    return {reinterpret_cast<const Link<To>*>(words.data()), words.size()};
  }
};

/// The same links twice. Both tables are empty when the network has no provider layer. A slice has
/// only the links of its own users.
struct ProviderLayer {
  LinkTable<ProviderId, UserId> audiences;
  LinkTable<UserId, ProviderId> subscriptions;

  Array<std::uint64_t> whole_offsets;  ///< in a slice: those of all the audiences

  const Array<std::uint64_t>& audience_offsets() const {
    return whole_offsets.empty() ? audiences.offsets : whole_offsets;
  }
  std::uint64_t audience_size(ProviderId provider) const {
    return audience_offsets()[index_of(provider) + 1] - audience_offsets()[index_of(provider)];
  }
  std::uint64_t link_count() const { return exists() ? audience_offsets().back() : 0; }
  std::size_t provider_count() const { return audiences.size(); }
  bool exists() const { return provider_count() > 0; }
};

/// The table seen from the other side, which has `rows` rows.
template <class From, class To>
LinkTable<To, From> transpose(const LinkTable<From, To>& table, std::size_t rows) {
  Buffer<std::uint64_t> offsets(rows + 2, 0);
  for (const Link<To>& link : table.links) ++offsets[index_of(link.to) + 2];
  for (std::size_t row = 2; row < offsets.size(); ++row) offsets[row] += offsets[row - 1];
  Buffer<Link<From>> links(table.links.size());
  for (std::size_t row = table.first; row < table.first + table.size(); ++row) {
    for (const Link<To>& link : table[id_at<From>(row)]) {
      links[offsets[index_of(link.to) + 1]++] = {id_at<From>(row), link.probability};
    }
  }
  offsets.pop_back();
  return {std::move(offsets), std::move(links)};
}

}  // namespace amphib
