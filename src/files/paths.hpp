// What a path tells and stands for, without a reader of its format.
#pragma once

#include <algorithm>
#include <cctype>
#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

namespace amphib {

/// In lower case, and ".h5" and ".html" for their other spellings.
std::string ending_of(const std::string& path);

/// The files that `names` stands for. Each of its lines is a path, a folder or a shell's pattern. Those two
/// give their files in order of name, but for empty ones and the marks that exporters leave: names that start
/// with _ or a dot, or end in .crc. A line that gives no file stays as it is, for its reader to refuse.
std::vector<std::string> files_named(const std::string& names);
/// Whether `path` is one of those files, under any name.
bool is_among_files(const std::string& path, const std::string& names);

/// At most `count` bytes from the start of a regular file. Opens no pipe, since that would take them.
std::string start_of_file(const std::string& path, std::size_t count);
inline bool is_hdf5(const std::string& path) { return start_of_file(path, 4) == "\x89HDF"; }

/// Of the file, of the archive that it lies in, or of all the `files_named`. Empty for a pipe, and for what
/// cannot be read. Of an HDF5 file, which may be too large to read twice, it covers the size and 16 evenly
/// spaced MiB.
std::string file_checksum(const std::string& path);

}  // namespace amphib
