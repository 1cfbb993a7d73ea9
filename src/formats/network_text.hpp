#pragma once

#include <functional>
#include <string>

#include "amphib/network.hpp"
#include "builder/draft.hpp"
#include "cluster/communicator.hpp"
#include "text/line_reader.hpp"

namespace amphib {

using OpenBytes = std::function<Bytes(const std::string& path)>;

/// Reads the text files of a network. More rows may be added before `build_network`. Not collective.
NetworkDraft read_draft(const NetworkFiles& files, const NetworkRules& rules, int threads,
                        const TextOptions& text, const OpenBytes& open = open_bytes);

/// The same on all the ranks, each of which keeps what it read. Collective.
void read_into(const Communicator& ranks, NetworkDraft& draft, const NetworkFiles& files,
               const NetworkRules& rules, const TextOptions& text, const OpenBytes& open = open_bytes);

/// Rows of an id and its display name. `claim` is told ahead of time how much memory they need.
NameList read_names(
    LineReader lines, const std::function<void(std::uint64_t)>& claim = [](std::uint64_t) {});

}  // namespace amphib
