
#include <algorithm>
#include <array>

#include "text/containers/containers.hpp"

namespace amphib {
namespace {

using namespace std::string_view_literals;

struct Signature {
  std::string_view magic;
  std::size_t offset = 0;

  bool starts(std::string_view head) const {
    return head.size() > offset && head.substr(offset).starts_with(magic);
  }
};

struct Container {
  Signature signature;
  Bytes (*open)(Bytes, const Wanted&);
};

constexpr auto kContainers = std::to_array<Container>({
    {{"\x1F\x8B"}, open_gzip},
    {{"1AY&SY", 4}, open_bzip2},
    {{"\x17rE8P\x90", 4}, open_bzip2},
    {{"\x28\xB5\x2F\xFD"}, open_zstd},
    {{"\x50\x2A\x4D\x18"}, open_zstd},
    {{"\xFD\x37zXZ"}, open_xz},
    {{"PK\3\4"}, open_zip},
    {{"PK\5\6"}, open_zip},
    {{"ustar\0"sv, 257}, open_tar},
    {{"ustar  \0"sv, 257}, open_tar},
    {{"PAR1\x15"}, open_parquet},
    {{"\x93NUMPY"}, open_numpy},
});

/// A kind of file that is known by its first bytes or by the end of its name, and is not read.
struct Foreign {
  Signature signature;
  std::string_view ending;
  std::string_view advice;  ///< {0} is the file's name
};

constexpr std::string_view kPickle =
    "a Python pickle, which can run any code and is never opened. If you trust it, load it in Python and "
    "save it with networkx.write_graphml, DataFrame.to_csv or scipy.sparse.save_npz";
constexpr std::string_view kMatlab =
    "a MATLAB file. With your matrix's name for A, convert it: python3 -c \"import scipy.io as s; "
    "s.mmwrite('graph.mtx', s.loadmat('{0}')['A'])\"";

constexpr std::string_view kRWorkspace =
    "an R data file. Convert its first table: Rscript -e \"write.csv(get(load('{0}')[1]), 'table.csv')\"";

constexpr std::string_view kWebPage = "a web page. If a download failed, fetch it again; save a table as CSV";

constexpr auto kForeign = std::to_array<Foreign>({
    {{"\x80\x02"}, ".pkl", kPickle},
    {{"\x80\x03"}, ".pickle", kPickle},
    {{"\x80\x04"}, ".gpickle", kPickle},
    {{"\x80\x05"}, ".joblib", kPickle},
    {{"ccopy_reg\n"}, "", kPickle},
    {{"(dp0\n"}, "", kPickle},
    {{"(lp0\n"}, "", kPickle},
    {{"MATLAB 5.0 MAT"}, ".mat", kMatlab},
    {{"MATLAB 7.3 MAT"},
     "",
     "a MATLAB 7.3 file. With your matrix's name for A, convert it: python3 -c \"import h5py, scipy.io as s, "
     "scipy.sparse as p; m = h5py.File('{0}')['A']; s.mmwrite('graph.mtx', m[()].T if hasattr(m, 'shape') "
     "else p.csc_matrix((m['data'], m['ir'], m['jc']), (m.attrs['MATLAB_sparse'], len(m['jc']) - 1)))\""},
    {{"\xD0\xCF\x11\xE0"},
     "",
     "an old or encrypted Excel workbook. Save it as .xlsx without a password, or as CSV"},
    {{"7z\xBC\xAF"}, "", "a 7-Zip archive. Unpack it"},
    {{"Rar!\x1A"}, "", "a RAR archive. Unpack it"},
    {{"\x04\x22\x4D\x18"}, "", "compressed with lz4. Unpack it"},
    {{"ARROW1\0"sv},
     "",
     "an Arrow (Feather) file. Convert it: python3 -c \"import pandas; "
     "pandas.read_feather('{0}').to_csv('table.csv')\""},
    {{"ORC\x11"}, ".orc", "an ORC file. Export it as CSV"},
    {{"<stata_dta>"},
     ".dta",
     "a Stata file. Convert it: python3 -c \"import pandas; pandas.read_stata('{0}').to_csv('table.csv')\""},
    {{"SQLite format 3"}, "", "an SQLite database. Export its table as CSV"},
    {{"X\n\0\0\0"sv},
     ".rds",
     "an R data file. Convert its table: Rscript -e \"write.csv(readRDS('{0}'), 'table.csv')\""},
    {{"RDX2\n"}, ".rda", kRWorkspace},
    {{"RDX3\n"}, ".rdata", kRWorkspace},
    {{"<html"}, "", kWebPage},
    {{"<!DOCTYPE html"}, "", kWebPage},
    {{"<!doctype html"}, "", kWebPage},
    {{"%PDF-"}, "", "a PDF document. Copy its table into a CSV file"},
    {{"\x89HDF"},
     "",
     "an HDF5 file, not text. Give a network file alone, without {1}; export any other as CSV"},
    {{"version https://git-lfs"}, "", "a Git LFS pointer, not the data. Fetch it with 'git lfs pull'"},
});

void refuse_if_foreign(ByteStream& bytes) {
  const std::string_view head = bytes.peek(512);
  const std::string name = lowercase(bytes.name());
  const bool is_binary = contains(head, "\0"sv);
  const auto starts_so = [&](const Foreign& kind) { return kind.signature.starts(head); };
  const auto is_named_so = [&](const Foreign& kind) {
    return !kind.ending.empty() && name.ends_with(kind.ending) && (is_binary || kind.advice == kPickle);
  };
  // The content comes first, since one ending may serve several kinds.
  const auto* kind = std::ranges::find_if(kForeign, starts_so);
  if (kind == kForeign.end()) kind = std::ranges::find_if(kForeign, is_named_so);
  if (kind != kForeign.end())
    reject("{} is {}", bytes.name(), fmt::format(fmt::runtime(kind->advice), bytes.name(), Option::graph));
}

}  // namespace

Bytes unpacked(Bytes bytes, const Wanted& wanted) {
  for (std::size_t depth = 0; !bytes->form.delimiter; ++depth) {
    const auto* container = std::ranges::find_if(
        kContainers,
        [head = bytes->peek(512)](const Container& kind) { return kind.signature.starts(head); });
    if (container == kContainers.end()) {
      refuse_if_foreign(*bytes);
      break;
    }
    if (depth == kMaxContainers)
      reject("{} is packed more often than the limit of {} times; unpack it", bytes->name(), kMaxContainers);
    bytes = container->open(std::move(bytes), wanted);
  }
  if (!bytes->member.empty())
    reject("cannot open {0}/{1}: {0} is neither a folder, an archive nor a workbook. Check the path",
           bytes->name(), bytes->member);
  return bytes;
}

}  // namespace amphib
