// Several ids in one piece of text, as a program prints them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace amphib {

/// The items of [1, 2], ['a', "b"], {1, 2}, (1, 2), [1 2], [np.int64(1)], array([1, 2]) or c(1, 2); nothing
/// for other text.
std::optional<std::vector<std::string>> parse_list(std::string_view text);

/// The trimmed pieces between separators, without empty ones.
std::vector<std::string> split_list(std::string_view text, char separator);

}  // namespace amphib
