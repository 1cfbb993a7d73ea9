#include "store/network_file/source.hpp"

#include <fcntl.h>
#include <lzf.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "store/network_file/checksum.hpp"
#include "store/network_file/layout.hpp"

namespace amphib::network_file {
namespace {
using hdf5::check;
using hdf5::Handle;

constexpr std::uint64_t kMostIds = std::numeric_limits<std::uint32_t>::max();
constexpr double kLargestCount = 0x1p53;
constexpr std::uint64_t kBestCompression = 2048;  // deflate cannot pass 1032 to 1
constexpr H5Z_filter_t kLzf = 32000;
constexpr std::size_t kBestLzfRatio = 88;  // three bytes repeat at most 264
constexpr std::size_t kChunkCacheBytes = std::size_t{64} << 20;

// Whether HDF5 can fill every part of `wanted`. It would leave a missing field as it was, without a word.
bool is_convertible(hid_t stored, hid_t wanted) {
  if (H5Tget_class(stored) != H5Tget_class(wanted)) return false;
  if (H5Tget_class(wanted) != H5T_COMPOUND) return H5Tget_size(stored) <= sizeof(std::uint64_t);
  if (H5Tget_nmembers(stored) != H5Tget_nmembers(wanted)) return false;
  for (int field = 0; field < H5Tget_nmembers(wanted); ++field) {
    char* name = H5Tget_member_name(wanted, field);
    const int match = H5Tget_member_index(stored, name);
    H5free_memory(name);
    if (match < 0 || !is_convertible(Handle(H5Tget_member_type(stored, match)),
                                     Handle(H5Tget_member_type(wanted, field)))) {
      return false;
    }
  }
  return true;
}

// HDF5 would turn an id of -1 into 0.
H5T_conv_ret_t refuse_clipping(H5T_conv_except_t problem, hid_t, hid_t, void*, void*, void*) {
  const bool clipped = problem == H5T_CONV_EXCEPT_RANGE_HI || problem == H5T_CONV_EXCEPT_RANGE_LOW;
  return clipped ? H5T_CONV_ABORT : H5T_CONV_UNHANDLED;
}

/// The third parameter is the size of a chunk.
std::size_t undo_lzf(unsigned flags, std::size_t count, const unsigned parameters[], std::size_t bytes,
                     std::size_t* room, void** buffer) {
  if ((flags & H5Z_FLAG_REVERSE) == 0 || count < 3 || parameters[2] > kBestLzfRatio * bytes) return 0;
  const unsigned size = parameters[2];
  void* out = H5allocate_memory(size, false);
  if (out == nullptr || lzf_decompress(*buffer, static_cast<unsigned>(bytes), out, size) != size) {
    H5free_memory(out);
    return 0;
  }
  H5free_memory(*buffer);
  *buffer = out;
  return *room = size;
}

/// The name of a filter among a dataset's creation properties that cannot be undone here. Teaches HDF5 to
/// undo h5py's lzf first.
std::optional<std::string> missing_filter(hid_t settings) {
  for (int position = 0; position < H5Pget_nfilters(settings); ++position) {
    std::array<char, 64> name{};
    const H5Z_filter_t filter =
        H5Pget_filter2(settings, position, nullptr, nullptr, nullptr, name.size() - 1, name.data(), nullptr);
    if (H5Zfilter_avail(filter) > 0) continue;
    if (filter != kLzf) {
      for (char& byte : name) byte = byte != 0 && (byte < ' ' || byte > '~') ? '?' : byte;
      return name[0] == 0 ? "number " + std::to_string(filter) : name.data();
    }
    const H5Z_class2_t lzf{H5Z_CLASS_T_VERS, kLzf, 0, 1, "lzf", nullptr, nullptr, undo_lzf};
    hdf5::check(H5Zregister(&lzf));
  }
  return std::nullopt;
}

}  // namespace

Source::Source(std::string path) : path_(std::move(path)) {
  try {
    open();
    read_header();
    const NetworkData types;
    for_each_dataset(types, [&]<class T>(const std::string& name, const Array<T>&) {
      if (hdf5::exists(file_, name)) find_dataset(name, type_of<T>());
    });
    read_checksums();
  } catch (const hdf5::Failed& failure) {
    // HDF5 verifies an object's checksum before it looks at the versions of its parts.
    const std::string_view reason = failure.what();
    if (reason.find("bad version number") == std::string_view::npos) fail_damaged("{}", reason);
    reject(
        "{} is in a later format of HDF5 than this build's HDF5 {}.{} reads ({}). Write it again, in h5py "
        "without libver='latest'",
        path_, H5_VERS_MAJOR, H5_VERS_MINOR, reason);
  }
  check_lengths();
}

void Source::open() {
  struct stat status {};
  if (stat(path_.c_str(), &status) != 0 || faccessat(AT_FDCWD, path_.c_str(), R_OK, AT_EACCESS) != 0)
    reject("cannot read {}: {}", path_, last_system_error());
  if (!S_ISREG(status.st_mode)) {
    reject("cannot read {}: a network file must be a regular file, not a {}", path_,
           S_ISDIR(status.st_mode) ? "folder" : "stream");
  }
  try {
    file_ = hdf5::open_file(path_);
  } catch (const hdf5::Failed& failure) {
    const std::string_view reason = failure.what();
    if (reason.find("truncated") != std::string_view::npos)
      fail_damaged("it is cut short, at {} bytes", status.st_size);
    if (H5Fis_hdf5(path_.c_str()) != 0) throw;
    reject("{} is not a network file{}. Give a text graph with {}, or convert it with 'amphib prepare'",
           path_, status.st_size == 0 ? ": it is empty" : "", Option::graph);
  }

  // HDF5's own descriptor, because the name may lead to a newer file by now.
  void* handle = nullptr;
  check(H5Fget_vfd_handle(file_, H5P_DEFAULT, &handle));
  descriptor_ = Descriptor(fcntl(*static_cast<int*>(handle), F_DUPFD_CLOEXEC, 0));
  if (fstat(descriptor_.number(), &status) != 0) reject("cannot read {}: {}", path_, last_system_error());
  file_bytes_ = status.st_size;
  identity_ = fmt::format("{} {}.{}", status.st_ino, status.st_mtim.tv_sec, status.st_mtim.tv_nsec);
}

void Source::read_header() {
  if (hdf5::read_text_attribute(file_, "format") != kFormat)
    reject(
        "{} is an HDF5 file, but holds no Amphib network; 'amphib prepare' and 'amphib generate' write those",
        path_);
  const std::uint64_t version = read_count("format_version");
  if (version == 0) fail_damaged("its format_version is 0");
  if (version > kVersion)
    reject(
        "{} has network format {}, and this Amphib reads up to format {}; upgrade, or prepare the file again",
        path_, version, kVersion);

  size_ = {read_count("users"), read_count("arcs"), read_count("providers"), read_count("links")};
  if (size_.users == 0 || size_.users > kMostIds || size_.providers > kMostIds ||
      (size_.providers == 0 && size_.links > 0))
    fail_damaged("it claims {} users, {} providers and {} links", size_.users, size_.providers, size_.links);

  const auto kinds = names_of(weights_);
  const auto* weights =
      std::find(kinds.begin(), kinds.end(), hdf5::read_text_attribute(file_, "arc_weights").value_or(""));
  if (weights == kinds.end()) fail_damaged("arc_weights is not weighted_cascade, constant or per_arc");
  weights_ = static_cast<ArcWeights>(weights - kinds.begin());
  if (weights_ == ArcWeights::constant) {
    constant_ = hdf5::read_number_attribute(file_, "arc_probability").value_or(-1);
    if (!(constant_ >= 0 && constant_ <= 1)) fail_damaged("arc_probability is not a number in [0, 1]");
  }
}

std::uint64_t Source::read_count(const std::string& name) const {
  const double count = hdf5::read_number_attribute(file_, name).value_or(-1);
  if (!(count >= 0 && count < kLargestCount && count == std::floor(count)))
    fail_damaged("the attribute {} is missing or is not a count", name);
  return static_cast<std::uint64_t>(count);
}

void Source::find_dataset(const std::string& name, Handle memory_type) {
  const Handle access(H5Pcreate(H5P_DATASET_ACCESS));
  check(H5Pset_chunk_cache(access, H5D_CHUNK_CACHE_NSLOTS_DEFAULT, kChunkCacheBytes, 1));
  Dataset dataset{Handle(H5Dopen2(file_, name.c_str(), access)), std::move(memory_type)};

  const Handle settings(H5Dget_create_plist(dataset.handle));
  if (H5Pget_layout(settings) == H5D_VIRTUAL || H5Pget_external_count(settings) != 0)
    fail_damaged("{} is stored in another file", name);
  if (const std::optional<std::string> filter = missing_filter(settings)) {
    reject(
        "{} is compressed with the HDF5 filter {}, which is not installed here. Write it again with gzip, "
        "lzf or no compression",
        path_, *filter);
  }
  const Handle type(H5Dget_type(dataset.handle));
  const Handle space(H5Dget_space(dataset.handle));
  if (!is_convertible(type, dataset.memory_type) || H5Sget_simple_extent_ndims(space) != 1) {
    const H5T_class_t wanted = H5Tget_class(dataset.memory_type);
    reject("{}: {} must be a one-dimensional array of {}; write it again so", path_, name,
           wanted == H5T_INTEGER ? "integers"
           : wanted == H5T_FLOAT ? "floats"
                                 : "records of an integer id and a float probability");
  }
  dataset.length = check(H5Sget_simple_extent_npoints(space));
  if (dataset.length == 0) return;

  // A length that the file cannot back must not become an allocation.
  const std::uint64_t compression = H5Pget_nfilters(settings) > 0 ? kBestCompression : 1;
  if (dataset.length / compression > file_bytes_ / std::max<std::size_t>(1, H5Tget_size(type)))
    fail_damaged("{} claims {} values, more than the file can hold", name, dataset.length);
  if (H5Dget_storage_size(dataset.handle) == 0) fail_damaged("{} was never written", name);
  const haddr_t start = H5Dget_offset(dataset.handle);
  if (start != HADDR_UNDEF && H5Tequal(type, dataset.memory_type) > 0) dataset.start = start;
  datasets_.emplace(name, std::move(dataset));
}

void Source::read_checksums() {
  if (!hdf5::exists(file_, kChecksums)) return;
  find_dataset(kChecksums, type_of<std::uint64_t>());
  for (auto& [name, dataset] : datasets_) {
    const double position = hdf5::read_number_attribute(dataset.handle, kChecksumAttribute).value_or(-1);
    if (position >= 0 && position < static_cast<double>(length(kChecksums)))
      read(kChecksums, static_cast<std::uint64_t>(position), std::span(&dataset.checksum.emplace(), 1));
  }
  datasets_.erase(kChecksums);
}

void Source::check_lengths() const {
  const auto expect = [&](const std::string& name, std::uint64_t expected) {
    if (length(name) == expected) return;
    if (length(name) == 0) fail_damaged("{} is missing", name);
    fail_damaged("{} has {} values where the attributes call for {}", name, length(name), expected);
  };
  const bool has_layer = size_.providers > 0;
  expect("graph/offsets", size_.users + 1);
  expect("graph/sources", size_.arcs);
  expect("graph/probabilities", weights_ == ArcWeights::per_arc ? size_.arcs : 0);
  expect("audiences/offsets", has_layer ? size_.providers + 1 : 0);
  expect("audiences/links", size_.links);
  expect("subscriptions/offsets", has_layer ? size_.users + 1 : 0);
  expect("subscriptions/links", size_.links);

  const auto expect_ids = [&](const std::string& group, std::uint64_t count) {
    const auto has = [&](const std::string& table) {
      return length(group + table + "/offsets") + length(group + table + "/bytes") > 0;
    };
    expect(group + "/numbers", has("/texts") ? 0 : count);
    if (has("/texts")) expect(group + "/texts/offsets", count + 1);
    if (has("/names")) expect(group + "/names/offsets", count + 1);
  };
  expect_ids("users", size_.users);
  expect_ids("providers", size_.providers);
}

std::uint64_t Source::length(const std::string& name) const {
  const auto found = datasets_.find(name);
  return found == datasets_.end() ? 0 : found->second.length;
}

std::string Source::shape() const {
  std::string shape = fmt::format("{} {}", index_of(weights_), constant_);
  for (const auto& [name, dataset] : datasets_) shape += fmt::format(" {} {}", name, dataset.length);
  return shape;
}

bool Source::reads_in_parallel() const {
  return std::all_of(datasets_.begin(), datasets_.end(),
                     [](const auto& named) { return named.second.start.has_value(); });
}

void Source::read_bytes(const std::string& name, std::uint64_t first, std::uint64_t count,
                        std::span<std::byte> bytes) const {
  const Dataset& dataset = datasets_.at(name);
  if (dataset.start) {
    if (descriptor_.read_at(*dataset.start + first * (bytes.size() / count), bytes)) return;
    fail_damaged("{} cannot be read ({})", name, last_system_error());
  }
  try {
    const hsize_t start = first;
    const hsize_t extent = count;
    const Handle in_file(H5Dget_space(dataset.handle));
    check(H5Sselect_hyperslab(in_file, H5S_SELECT_SET, &start, nullptr, &extent, nullptr));
    const Handle in_memory(H5Screate_simple(1, &extent, nullptr));
    const Handle transfer(H5Pcreate(H5P_DATASET_XFER));
    check(H5Pset_type_conv_cb(transfer, refuse_clipping, nullptr));
    check(H5Dread(dataset.handle, dataset.memory_type, in_memory, in_file, transfer, bytes.data()));
  } catch (const hdf5::Failed& failure) {
    fail_damaged("{} cannot be read, or holds a value out of range ({})", name, failure.what());
  }
}

void Source::fail_changed(const std::string& name) const {
  reject(
      "{} is damaged: {} does not match its checksum. Copy it again, or prepare it again; if you changed it "
      "on purpose, delete the dataset '{}'",
      path_, name, kChecksums);
}

}  // namespace amphib::network_file
