// NumPy's .npy is a Python dictionary that states the type, order and shape, and then the bare numbers. A
// sparse matrix of SciPy is a zip archive of such arrays.

#include <algorithm>
#include <bit>
#include <utility>

#include "support/utf8.hpp"
#include "text/containers/containers.hpp"
#include "text/csv_writer.hpp"
#include "text/lists.hpp"

namespace amphib {
namespace {

constexpr std::size_t kCellsPerPiece = 4096;

class NumpyArray {
 public:
  explicit NumpyArray(ByteStream& bytes) : name_(bytes.name()), file_(bytes.whole()) {
    const std::string_view file(file_.data(), file_.size());
    if (file.size() < 12 || !file.starts_with("\x93NUMPY")) fail("is damaged; save it again");
    const std::size_t length_bytes = file[6] == 1 ? 2 : 4;
    const std::string_view header = file.substr(8 + length_bytes, integer_at(file.data() + 8, length_bytes));
    cells_ = header.data() + header.size();
    read_type(after(header, "'descr': "));
    by_columns_ = after(header, "'fortran_order': ").starts_with("True");

    const std::string_view tuple = after(header, "'shape': ");
    const auto extents = parse_list(tuple.substr(0, tuple.find(')') + 1));
    if (!extents || extents->size() > 2)
      fail("has more than two dimensions; save one matrix or one list of rows");
    const std::uint64_t room = (file.data() + file.size() - cells_) / cell_bytes_;
    for (std::size_t axis = 0; axis < extents->size(); ++axis) {
      const std::uint64_t extent = parse_count((*extents)[axis]).value_or(room + 1);
      if (extent > room / std::max<std::size_t>(rows, 1))
        fail("is shorter than its shape says; it may be truncated");
      (axis == 0 ? rows : columns) = extent;
    }
    if (extents->empty() && room == 0) fail("lacks its one value; it may be truncated");
  }

  std::size_t rows = 1;
  std::size_t columns = 1;

  void transpose() {
    std::swap(rows, columns);
    by_columns_ = !by_columns_;
  }

  std::string text(std::size_t row, std::size_t column = 0) const {
    if (row >= rows || column >= columns)
      fail("is shorter than the other parts of the matrix; save it again");
    const char* cell = cells_ + cell_bytes_ * (by_columns_ ? column * rows + row : row * columns + column);
    if (kind_ == 'S' || kind_ == 'U') return string_at(cell);
    const std::uint64_t bits = integer_at(cell, cell_bytes_);
    if (kind_ == 'f' && cell_bytes_ == 8) return number_text(std::bit_cast<double>(bits));
    if (kind_ == 'f') return number_text(std::bit_cast<float>(static_cast<std::uint32_t>(bits)));
    const std::size_t unused = 64 - 8 * cell_bytes_;
    return kind_ == 'i' ? std::to_string(static_cast<std::int64_t>(bits << unused) >> unused)
                        : std::to_string(bits);
  }

  std::uint64_t count(std::size_t row) const {
    const std::optional<std::uint64_t> number = parse_count(text(row));
    if (!number) fail("holds a position that is not a count; save it again");
    return *number;
  }

  [[noreturn]] void fail(std::string_view fault) const { reject("the NumPy array {} {}", name_, fault); }

 private:
  static std::string_view after(std::string_view header, std::string_view key) {
    return contains(header, key) ? header.substr(header.find(key) + key.size()) : "";
  }

  /// Such as '<i8'.
  void read_type(std::string_view type) {
    if (type.starts_with("'|O"))
      fail("holds a pickle, which is never opened; save it with astype(int) or astype(str)");
    if (type.starts_with('\'') && type.size() > 3) {
      big_endian_ = type[1] == '>';
      kind_ = type[2];
      cell_bytes_ =
          std::min(parse_count(type.substr(3, type.find('\'', 3) - 3)).value_or(0), kMaxIdBytes + 1);
    }
    const bool is_word = std::has_single_bit(cell_bytes_) && cell_bytes_ <= 8;
    const bool is_text = (kind_ == 'S' || kind_ == 'U') && cell_bytes_ > 0 && cell_bytes_ <= kMaxIdBytes;
    if (!is_text &&
        !(is_word && (kind_ == 'i' || kind_ == 'u' || kind_ == 'b' || (kind_ == 'f' && cell_bytes_ >= 4))))
      fail("is not of plain numbers or strings; save it with astype(float), or as CSV");
    if (kind_ == 'U') cell_bytes_ *= 4;
  }

  std::uint64_t integer_at(const char* start, std::size_t bytes) const {
    std::uint64_t number = 0;
    for (std::size_t i = 0; i < bytes; ++i)
      number = number << 8 | (start[big_endian_ ? i : bytes - 1 - i] & 0xFF);
    return number;
  }

  std::string string_at(const char* cell) const {
    if (kind_ == 'S') return {cell, std::find(cell, cell + cell_bytes_, '\0')};
    std::string text;
    for (std::size_t at = 0; at < cell_bytes_ && integer_at(cell + at, 4) != 0; at += 4) {
      const auto code_point = static_cast<char32_t>(integer_at(cell + at, 4));
      if (!is_character(code_point)) fail("is damaged; save it again");
      append_utf8(text, code_point);
    }
    return text;
  }

  std::string name_;
  Array<char> file_;
  const char* cells_ = nullptr;
  std::size_t cell_bytes_ = 0;
  char kind_ = 0;
  bool big_endian_ = false;
  bool by_columns_ = false;
};

class ArrayText : public GeneratedBytes {
 public:
  ArrayText(const ByteStream& file, NumpyArray array)
      : GeneratedBytes(file.name(), file.stored_bytes()), array_(std::move(array)) {
    form.delimiter = ',';
  }

 private:
  bool generate(std::string& text) override {
    const std::size_t cells = array_.rows * array_.columns;
    for (const std::size_t end = std::min(cells, next_ + kCellsPerPiece); next_ < end; ++next_) {
      append_field(text, array_.text(next_ / array_.columns, next_ % array_.columns));
      text += (next_ + 1) % array_.columns == 0 ? '\n' : ',';
    }
    return next_ < cells;
  }

  NumpyArray array_;
  std::size_t next_ = 0;
};

}  // namespace

Bytes open_numpy(Bytes packed, const Wanted& wanted) {
  NumpyArray array(*packed);
  const auto is_whole = [&](std::size_t row) { return !contains(array.text(row, array.columns - 1), "."); };
  if (array.rows == 2 && array.columns == 3 && is_whole(0) && is_whole(1))
    array.fail("may be two rows with values, or three pairs side by side; save the rows as CSV");
  // PyTorch Geometric's edge_index has a column for each arc. A row of weights may stand below it.
  if ((array.rows == 2 && array.columns > 3) ||
      (array.rows == 3 && array.columns > 8 && wanted.part == "edges")) {
    wanted.notify(fmt::format("{}: took each of the {} columns of the array as one pair", packed->name(),
                              array.columns));
    array.transpose();
  }
  Bytes text = std::make_unique<ArrayText>(*packed, std::move(array));
  text->member = packed->member;
  return text;
}

Bytes open_sparse_matrix(const Archive& zip) {
  const std::string layout = NumpyArray(*zip.open("format.npy")).text(0);
  if (!is_one_of(layout, {"csr", "csc", "coo"}) || (layout == "coo" && !zip.has("row.npy")))
    reject(
        "{0} is a SciPy matrix in the layout {1}. Convert it: python3 -c \"import scipy.sparse as s; "
        "s.save_npz('graph.npz', s.load_npz('{0}').tocsr())\"",
        zip.name(), excerpt(layout));
  // CSR and CSC hold, for each row or column, where its entries start; COO holds both ends of each.
  const NumpyArray shape(*zip.open("shape.npy"));
  const NumpyArray values(*zip.open("data.npy"));
  const NumpyArray major(*zip.open(layout == "coo" ? "row.npy" : "indptr.npy"));
  const NumpyArray minor(*zip.open(layout == "coo" ? "col.npy" : "indices.npy"));
  std::vector<std::pair<std::array<std::uint64_t, 2>, double>> entries;
  for (std::uint64_t i = 0, owner = 0; i < values.rows; ++i) {
    if (layout == "coo") owner = major.count(i);
    while (layout != "coo" && major.count(owner + 1) <= i) ++owner;
    const std::optional<double> value = parse_number(values.text(i));
    if (!value) values.fail("holds a value that is not a number; save it again");
    entries.push_back({{owner, minor.count(i)}, *value});
    if (layout == "csc") std::ranges::reverse(entries.back().first);
  }
  std::ranges::sort(entries, {}, [](const auto& entry) { return entry.first; });
  Buffer<char> text;
  std::size_t count = 0;
  for (std::size_t i = 0; i < entries.size(); ++i) {
    const auto& [place, value] = entries[i];
    if (i + 1 < entries.size() && entries[i + 1].first == place) {
      entries[i + 1].second += value;  // as SciPy does
    } else {
      fmt::format_to(std::back_inserter(text), "{} {} {}\n", place[0], place[1], value);
      ++count;
    }
  }
  const std::string header =
      fmt::format("%%MatrixMarket matrix coordinate real general zero-based\n{} {} {}\n", shape.count(0),
                  shape.count(1), count);
  text.insert(text.begin(), header.begin(), header.end());
  return bytes_in_memory(zip.name(), std::move(text), zip.stored_bytes());
}

}  // namespace amphib
