#pragma once

#include <functional>
#include <string>

#include "amphib/network.hpp"
#include "builder/draft.hpp"
#include "text/line_reader.hpp"

namespace amphib {

using OpenBytes = std::function<Bytes(const std::string& path)>;

/// Reads the text files of a network. More rows may be added before `build_network`. Not collective.
NetworkDraft read_draft(const NetworkFiles& files, const NetworkRules& rules, int threads,
                        const TextOptions& text, const OpenBytes& open = open_bytes);

class SharedReading;
/// The same for rank 0 to call within `sharing.run`.
void read_into(NetworkDraft& draft, const NetworkFiles& files, const NetworkRules& rules,
               SharedReading& sharing, const TextOptions& text);

/// Rows of an id and its display name. `claim` is told ahead of time how much memory they need.
NameList read_names(
    LineReader lines, const std::function<void(std::uint64_t)>& claim = [](std::uint64_t) {});

}  // namespace amphib
