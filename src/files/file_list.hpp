#pragma once

#include <string>
#include <vector>

namespace amphib {

/// The files that `names` stands for. Each of its lines is a path, a folder or a shell's pattern. Those two
/// give their files in order of name, but for empty ones and the marks that exporters leave: names that start
/// with _ or a dot, or end in .crc. A line that gives no file stays as it is, for its reader to refuse.
std::vector<std::string> files_named(const std::string& names);

}  // namespace amphib
