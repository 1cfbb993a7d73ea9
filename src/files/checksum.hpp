#pragma once

#include <cstddef>
#include <string>

namespace amphib {

/// At most `count` bytes from the start of a regular file. Opens no pipe, since that would take them.
std::string start_of_file(const std::string& path, std::size_t count);
inline bool is_hdf5(const std::string& path) { return start_of_file(path, 4) == "\x89HDF"; }

/// Of the file, of the archive that it lies in, or of all the `files_named`. Empty for a pipe, and for what
/// cannot be read. Of an HDF5 file, which may be too large to read twice, it covers the size and 16 evenly
/// spaced MiB.
std::string file_checksum(const std::string& path);

}  // namespace amphib
