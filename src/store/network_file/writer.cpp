#include "store/network_file/writer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "amphib/error.hpp"
#include "store/network_file/checksum.hpp"
#include "store/network_file/layout.hpp"
#include "support/parallel.hpp"

namespace amphib::network_file {
namespace {

constexpr std::size_t kPieceBytes = std::size_t{8} << 20;
constexpr std::uint64_t kMetadataBytes = 16384;

const std::string& checked(const std::string& path) {
  check_writable(path);
  return path;
}

/// Of the datasets that a network's size decides.
std::map<std::string, std::uint64_t> lengths_for(NetworkSize size, ArcWeights weights) {
  const bool has_layer = size.providers > 0;
  return {{"graph/offsets", size.users + 1},
          {"graph/sources", size.arcs},
          {"graph/probabilities", weights == ArcWeights::per_arc ? size.arcs : 0},
          {"audiences/offsets", has_layer ? size.providers + 1 : 0},
          {"audiences/links", size.links},
          {"subscriptions/offsets", has_layer ? size.users + 1 : 0},
          {"subscriptions/links", size.links}};
}

void write_header(hid_t file, const Graph& graph, NetworkSize size) {
  hdf5::write_fixed_attribute(file, "format", kFormat);
  hdf5::write_attribute(file, "format_version", kVersion);
  hdf5::write_attribute(file, "users", size.users);
  hdf5::write_attribute(file, "arcs", size.arcs);
  hdf5::write_attribute(file, "providers", size.providers);
  hdf5::write_attribute(file, "links", size.links);
  hdf5::write_fixed_attribute(file, "arc_weights", std::string(name_of(graph.weights)));
  if (graph.weights == ArcWeights::constant) hdf5::write_attribute(file, "arc_probability", graph.constant);
}

}  // namespace

void check_writable(const std::string& path) {
  if (path == "-" || is_stream(path)) {
    throw InputError(
        fmt::format("cannot write {}: a network file must be a regular file, not a stream", path));
  }
  amphib::check_writable(path);
}

Writer::Writer(const std::string& path, const NetworkData& network, int threads)
    : Writer(path, network, network.size(), threads) {}

Writer::Writer(const std::string& path, const NetworkData& network, NetworkSize size, int threads)
    : file_(checked(path)), threads_(threads) {
  file_.reserve(kMetadataBytes);  // HDF5 copes badly with a full disk, so we meet it first
  try {
    const std::uint64_t bytes = lay_out(network, size);
    file_.drop_name(metadata(bytes));
    file_.reserve(bytes);
  } catch (const hdf5::Failed& failure) {
    throw RunError(fmt::format("cannot write {}: {}", path, failure.what()));
  }
  append(network);
}

template <class T>
void Writer::write(const Dataset& dataset, std::uint64_t first, std::span<const T> values) const {
  file_.write_at(dataset.bytes.begin + first * sizeof(T), std::as_bytes(values));
  dataset.checksum += checksum_part(values, first);
}

void Writer::append(const NetworkData& slice) {
  for_each_dataset(slice, [&]<class T>(const std::string& name, Array<T> array) {
    if (array.empty()) return;
    Dataset& dataset = datasets_.at(name);
    if constexpr (std::is_same_v<T, std::uint64_t>) {
      if (dataset.appended > 0) {  // only offsets come in several slices
        Buffer<T> moved(array.begin() + 1, array.end());
        for (T& offset : moved) offset += dataset.last_offset;
        array = std::move(moved);
      }
      dataset.last_offset = array.back();
    }
    parallel_ranges(threads_, array.size(), kPieceBytes / sizeof(T), [&](Range piece, int) {
      write<T>(dataset, dataset.appended + piece.begin, array.subspan(piece.begin, piece.size()));
    });
    dataset.appended += array.size();
  });
}

void Writer::write_arcs(std::uint64_t first_arc, std::span<const UserId> sources,
                        std::span<const float> probabilities) const {
  if (!probabilities.empty()) write(datasets_.at("graph/probabilities"), first_arc, probabilities);
  if (!sources.empty()) write(datasets_.at("graph/sources"), first_arc, sources);
}

void Writer::commit() {
  std::vector<std::uint64_t> checksums;
  checksums.reserve(datasets_.size());
  for (const auto& [name, dataset] : datasets_) checksums.push_back(dataset.checksum);
  file_.write_at(checksums_.begin, std::as_bytes(std::span(checksums)));
  file_.commit();
}

// Returns the size of the file.
std::uint64_t Writer::lay_out(const NetworkData& network, NetworkSize size) {
  hdf5::Handle file = hdf5::create_file(file_.draft_path());
  write_header(file, network.graph, size);
  const auto lengths = lengths_for(size, network.graph.weights);
  const hdf5::Handle settings = hdf5::dataset_settings();
  hdf5::check(H5Pset_alloc_time(settings, H5D_ALLOC_TIME_EARLY));
  hdf5::check(H5Pset_fill_time(settings, H5D_FILL_TIME_NEVER));
  const auto place = [&](const std::string& name, hid_t type, std::uint64_t count) {
    const std::uint64_t start = H5Dget_offset(hdf5::create_dataset(file, name, type, count, settings));
    return Range{start, start + count * H5Tget_size(type)};
  };
  for_each_dataset(network, [&]<class T>(const std::string& name, const Array<T>& array) {
    const std::uint64_t count = lengths.contains(name) ? lengths.at(name) : array.size();
    if (count > 0) datasets_[name].bytes = place(name, type_of<T>(), count);
  });
  std::uint64_t position = 0;
  for (const auto& [name, dataset] : datasets_)
    hdf5::write_attribute(hdf5::Handle(H5Dopen2(file, name.c_str(), H5P_DEFAULT)), kChecksumAttribute,
                          position++);
  checksums_ = place(kChecksums, H5T_NATIVE_UINT64, datasets_.size());
  file.close();
  return std::filesystem::file_size(file_.draft_path());
}

// What lies between the datasets.
std::vector<Range> Writer::metadata(std::uint64_t file_size) const {
  std::vector<Range> taken{checksums_};
  for (const auto& [name, dataset] : datasets_) taken.push_back(dataset.bytes);
  std::ranges::sort(taken, {}, &Range::begin);
  std::vector<Range> gaps{{0, file_size}};
  for (const Range extent : taken) {
    gaps.back().end = extent.begin;
    gaps.push_back({extent.end, file_size});
  }
  return gaps;
}

}  // namespace amphib::network_file
