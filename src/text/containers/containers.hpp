// One function for each kind of container; unpack.cpp lists their signatures.
#pragma once

#include "text/containers/archive.hpp"
#include "text/containers/unpack.hpp"

namespace amphib {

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
