// Whatever is wrapped around text comes off here, and binary tables become delimited text, so that every
// reader of a user's file takes them all.
#pragma once

#include <string_view>

#include "support/notify.hpp"
#include "text/bytes.hpp"

namespace amphib {

/// What the reader is after, where an archive has several files or a workbook several sheets.
struct Wanted {
  std::string_view part;  ///< such as "edges", which picks edges.csv or the sheet "Edges"
  Notify notify = ignore_notice;
};

/// Goes by the first bytes, not by the file's name. Throws InputError, with a cure, for binary files that
/// are not read, and, while reading, for data that is damaged or cut short.
Bytes unpacked(Bytes bytes, const Wanted& wanted = {});

}  // namespace amphib
