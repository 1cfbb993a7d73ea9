// Whatever is wrapped around text comes off here, and binary tables become delimited text, so that every
// reader of a user's file takes them all.
#pragma once

#include <map>
#include <string_view>
#include <vector>

#include "support/notify.hpp"
#include "text/bytes.hpp"
#include "text/line_reader.hpp"

namespace amphib {

/// What the reader is after, where an archive has several files or a workbook several sheets.
struct Wanted {
  std::string_view part;  ///< such as "edges", which picks edges.csv or the sheet "Edges"
  Notify notify = ignore_notice;
};

/// Goes by the first bytes, not by the file's name. Throws InputError, with a cure, for binary files that
/// are not read, and, while reading, for data that is damaged or cut short.
Bytes unpacked(Bytes bytes, const Wanted& wanted = {});

/// The files in a zip or tar archive, through libarchive. Nothing is written to disk.
class Archive {
 public:
  /// `format` is "zip" or "tar".
  Archive(Bytes packed, std::string_view format);

  const std::string& name() const { return source_->name(); }
  std::uint64_t stored_bytes() const { return stored_; }
  const std::vector<std::string>& files() const { return files_; }
  bool has(std::string_view file) const { return copies_.contains(file); }
  /// Its last copy, if it was added again. The stream may outlive the archive.
  Bytes open(const std::string& file) const;

 private:
  Bytes source_;  // is only ever reopened
  std::string_view format_;
  std::uint64_t stored_ = 0;
  std::vector<std::string> files_;
  std::map<std::string, std::size_t, std::less<>> copies_;
};

/// Which of the files or sheets of `owner` to read: the one that the path names, the only one, or the only
/// one called as `wanted`. Throws InputError with the choices otherwise.
std::size_t choose_part(const std::string& owner, const std::vector<std::string>& parts,
                        std::string_view kind, const std::string& named, const Wanted& wanted);

// One function for each kind of container; unpack.cpp lists their signatures.
Bytes open_gzip(Bytes packed, const Wanted& wanted);
Bytes open_bzip2(Bytes packed, const Wanted& wanted);
Bytes open_zstd(Bytes packed, const Wanted& wanted);
Bytes open_xz(Bytes packed, const Wanted& wanted);
Bytes open_tar(Bytes packed, const Wanted& wanted);
/// Workbooks and SciPy's sparse matrices are zip archives too.
Bytes open_zip(Bytes packed, const Wanted& wanted);
Bytes open_parquet(Bytes packed, const Wanted& wanted);
Bytes open_numpy(Bytes packed, const Wanted& wanted);

/// One sheet as CSV, with a line for each of its rows.
Bytes open_workbook(const Archive& zip, const std::string& sheet, const Wanted& wanted);
/// As Matrix Market.
Bytes open_sparse_matrix(const Archive& zip);

}  // namespace amphib
