// Where the parts of a network lie in its file. docs/network-file.md says the same for users.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <type_traits>

#include "network/network_data.hpp"
#include "store/hdf5.hpp"

namespace amphib::network_file {

constexpr const char* kFormat = "amphib network";
constexpr std::uint64_t kVersion = 1;

template <class Id>
constexpr const char* kIdField = std::is_same_v<Id, UserId> ? "user" : "provider";

/// The HDF5 type of a T in memory.
template <class T>
hdf5::Handle type_of() {
  if constexpr (std::is_same_v<T, char>) {
    return type_of<std::uint8_t>();
  } else if constexpr (std::is_enum_v<T>) {
    return type_of<std::underlying_type_t<T>>();
  } else if constexpr (std::is_arithmetic_v<T>) {
    return hdf5::Handle(H5Tcopy(hdf5::native_type<T>()));
  } else {
    using Id = decltype(T::to);
    hdf5::Handle link(H5Tcreate(H5T_COMPOUND, sizeof(T)));
    hdf5::check(H5Tinsert(link, kIdField<Id>, offsetof(T, to), type_of<Id>()));
    hdf5::check(H5Tinsert(link, "probability", offsetof(T, probability), type_of<float>()));
    return link;
  }
}

/// Calls visit(name, array) on every array of a NetworkData. An empty one is left out of the file.
template <class Data, class Visit>
void for_each_dataset(Data& network, Visit&& visit) {
  visit("graph/offsets", network.graph.offsets);
  visit("graph/sources", network.graph.sources);
  visit("graph/probabilities", network.graph.probabilities);
  visit("audiences/offsets", network.layer.audiences.offsets);
  visit("audiences/links", network.layer.audiences.links);
  visit("subscriptions/offsets", network.layer.subscriptions.offsets);
  visit("subscriptions/links", network.layer.subscriptions.links);
  const auto visit_ids = [&](const std::string& group, auto& table) {
    visit(group + "/numbers", table.numbers);
    visit(group + "/texts/offsets", table.texts.offsets);
    visit(group + "/texts/bytes", table.texts.bytes);
    visit(group + "/names/offsets", table.names.offsets);
    visit(group + "/names/bytes", table.names.bytes);
  };
  visit_ids("users", network.users);
  visit_ids("providers", network.providers);
}

}  // namespace amphib::network_file
