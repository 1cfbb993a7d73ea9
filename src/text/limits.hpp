// What a text file may ask of the reader. Each limit lies well above real use; docs/data.md lists them.
#pragma once

#include <cstddef>
#include <cstdint>

namespace amphib {

/// Also bounds a quoted field that spans lines, and one tag or string of XML or JSON.
constexpr std::size_t kMaxLineBytes = std::size_t{64} << 20;
constexpr std::size_t kMaxIdBytes = 4096;
constexpr std::size_t kMaxColumns = 16384;
constexpr std::size_t kMaxNesting = 64;
/// Compressed data may grow to the first size plus the second times its own. Real tables shrink to about a
/// tenth, and deflate's best is a thousandth.
constexpr std::uint64_t kFreeExpandedBytes = std::uint64_t{32} << 20;
constexpr std::uint64_t kMaxExpansion = 200;
/// A .tar.gz is two.
constexpr std::size_t kMaxContainers = 4;
constexpr std::size_t kMaxArchiveFiles = 100000;
constexpr std::size_t kMaxSheets = 1000;
/// Of an archive, workbook or array that comes through a pipe or out of another archive.
constexpr std::size_t kMaxHeldBytes = std::size_t{1} << 30;
/// The most nodes that a header may state.
constexpr std::uint64_t kMaxStatedNodes = (std::uint64_t{1} << 31) - 1;
/// A stated node takes memory even if no row mentions it, so their number is tied to the size of the file.
constexpr std::uint64_t kFreeStatedNodes = std::uint64_t{1} << 20;
constexpr std::uint64_t kStatedNodesPerRow = 64;

}  // namespace amphib
