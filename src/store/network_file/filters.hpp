// The compression that other programs may give a network file when they write it again.
#pragma once

#include <hdf5.h>

#include <optional>
#include <string>

namespace amphib::network_file {

/// The name of a filter among a dataset's creation properties that cannot be undone here. Teaches HDF5 to
/// undo h5py's lzf first.
std::optional<std::string> missing_filter(hid_t settings);

}  // namespace amphib::network_file
