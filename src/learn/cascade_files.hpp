// Logs that have a line for each item, as the data sets of diffusion research do.
#pragma once

#include "learn/action_log.hpp"
#include "text/line_reader.hpp"

namespace amphib::learning {

/// Reads the file into `draft` if its first lines have one of these forms, and otherwise moves nothing:
///
///     [item] user,time user,time ...       pairs, with any two marks between and within them
///     [item;]user,time,user,time,...       NetInf's, under its nodes and an empty line or alone
///     item author start count a:0 a/b:60   repost paths, each with its delay after the start
bool read_cascades(LineReader& lines, LogDraft& draft);

}  // namespace amphib::learning
