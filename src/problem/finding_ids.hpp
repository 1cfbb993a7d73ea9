// Between ids and their numbers, wherever the ids are held. All are collective over the team of the `owners`.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "network/id_table.hpp"
#include "network/owners.hpp"

namespace amphib {

struct FoundId {
  std::uint32_t row;
  std::uint32_t index;  ///< in the whole table
};

/// What each of this rank's texts means: the id that is spelled so, or else all that are shown by that name.
/// By ascending row.
std::vector<FoundId> find_ids(const IdTable& table, const Owners& owners, std::size_t rows,
                              const std::function<std::string_view(std::size_t)>& text_of);

/// For ids that all ranks have, and not by name.
std::vector<std::optional<std::size_t>> find_each(const IdTable& table, const Owners& owners,
                                                  const std::vector<std::string>& ids);

struct Labels {
  std::vector<std::string> ids;
  std::vector<std::string> names;  ///< none if the table has none

  std::string name(std::size_t place) const { return names.empty() ? "" : names[place]; }
  void serialize(auto& archive, unsigned /*version*/) { archive& ids& names; }
};

/// All ranks give the same indices.
Labels labels_of(const IdTable& table, const Owners& owners, const std::vector<std::size_t>& indices);

template <class Id>
Labels labels_of(const IdTable& table, const Owners& owners, std::span<const Id> chosen) {
  std::vector<std::size_t> indices(chosen.size());
  std::ranges::transform(chosen, indices.begin(), index_of<Id>);
  return labels_of(table, owners, indices);
}

}  // namespace amphib
