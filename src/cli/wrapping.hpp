// Help that fits the terminal, which would cut a longer line in mid-word.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "cli/commands.hpp"

namespace amphib::cli {

std::string paragraph(std::string_view text);
/// A term, and its meaning from column `indent` on.
std::string entry(const std::string& term, std::string_view meaning, std::size_t indent);
std::string examples_text(std::span<const Example> examples);

}  // namespace amphib::cli
