#include "store/network_file/writer.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include "options/reject.hpp"
#include "store/network_file/checksum.hpp"
#include "store/network_file/layout.hpp"
#include "support/host_name.hpp"

namespace amphib::network_file {
namespace {
namespace fs = std::filesystem;

constexpr std::size_t kPieceBytes = std::size_t{1} << 20;
constexpr std::uint64_t kMetadataBytes = 16384;

/// Such a dataset starts with a 0 that is no rank's, and is followed by the one that it points into.
bool holds_offsets(const std::string& name) { return name.ends_with("offsets"); }

/// Of the datasets that come in slices.
std::map<std::string, std::uint64_t> lengths_in(const NetworkPart& part) {
  return {{"graph/offsets", part.graph.rows},
          {"graph/sources", part.graph.entries},
          {"graph/probabilities", part.start.graph.weights == ArcWeights::per_arc ? part.graph.entries : 0},
          {"audiences/offsets", part.audiences.rows},
          {"audiences/links", part.audiences.entries},
          {"subscriptions/offsets", part.subscriptions.rows},
          {"subscriptions/links", part.subscriptions.entries}};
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

std::vector<Range> gaps_between(std::vector<Range> taken, std::uint64_t file_size) {
  std::ranges::sort(taken, {}, &Range::begin);
  std::vector<Range> gaps{{0, file_size}};
  for (const Range extent : taken) {
    gaps.back().end = extent.begin;
    gaps.push_back({extent.end, file_size});
  }
  return gaps;
}

/// Opens rank 0's draft on every rank that sees it. For writing only: NFS then sends just the bytes that were
/// written, not whole pages, which hold those of other hosts. Collective.
Descriptor open_draft(const Communicator& ranks, const std::optional<AtomicFile>& draft) {
  std::string name = draft ? fs::absolute(draft->draft_path()) : "";
  ranks.broadcast_resized(name);
  return Descriptor(open(name.c_str(), O_WRONLY | O_CLOEXEC));
}

}  // namespace

void check_writable(const std::string& path) {
  if (path == "-" || is_stream(path))
    reject("cannot write {}: a network file must be a regular file, not a stream", path);
  amphib::check_writable(path);
}

void on_ranks_that_can_write(const Communicator& ranks, const std::string& path,
                             const std::function<void(const Communicator&)>& work) {
  std::optional<AtomicFile> probe;
  ranks.on_coordinator([&] {
    check_writable(path);
    probe.emplace(path);
  });
  const bool is_hidden = !open_draft(ranks, probe);
  const bool is_shared = !ranks.any(is_hidden);
  probe.reset();
  if (is_shared) return work(ranks);
  ranks.notice(fmt::format("not all hosts can write to the folder of {}, so rank 0 does all the work", path));
  ranks.on_coordinator([&] { work(Communicator(ranks.threads())); });
}

void Writer::begin(const NetworkPart& part) {
  place_part(part);
  ranks_.on_coordinator([&] {
    check_writable(path_);
    draft_.emplace(path_).reserve(kMetadataBytes);  // HDF5 copes badly with a full disk, so we meet it first
    try {
      lay_out(part.start);
    } catch (const hdf5::Failed& failure) {
      throw RunError(fmt::format("cannot write {}: {}", path_, failure.what()));
    }
  });
  std::vector<std::uint64_t> starts;
  starts.reserve(datasets_.size());
  for (const auto& [name, dataset] : datasets_) starts.push_back(dataset.start);
  ranks_.broadcast(std::span(starts));
  for (auto start = starts.begin(); auto& [name, dataset] : datasets_) dataset.start = *start++;
  if (ranks_.size() > 1) shared_ = open_draft(ranks_, draft_);
  ranks_.agree([&] {
    if (ranks_.size() > 1 && !shared_) fail();
    append(part.start);
  });
}

void Writer::place_part(const NetworkPart& part) {
  const auto sliced = lengths_in(part);
  std::vector<std::string> names;
  std::vector<std::uint64_t> mine;
  for_each_dataset(part.start, [&](const std::string& name, const auto& array) {
    names.push_back(name);
    mine.push_back(sliced.contains(name) ? sliced.at(name)
                                         : array.size() - (holds_offsets(name) && !array.empty() ? 1 : 0));
    values_ += mine.back();
  });
  const Buffer<std::uint64_t> all = ranks_.concatenate<std::uint64_t>(mine);
  const auto length_before = [&](int rank, std::size_t dataset) {
    std::uint64_t length = 0;
    for (int lower = 0; lower < rank; ++lower) length += all[lower * names.size() + dataset];
    return length;
  };
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (length_before(ranks_.size(), i) == 0) continue;
    const std::uint64_t zero = holds_offsets(names[i]) ? 1 : 0;
    datasets_[names[i]] = {.length = zero + length_before(ranks_.size(), i),
                           .next = zero + length_before(ranks_.rank(), i),
                           .last_offset = zero == 1 ? length_before(ranks_.rank(), i + 1) : 0};
  }
}

NetworkSize Writer::size() const {
  const auto count = [&](const std::string& name) {
    return datasets_.contains(name) ? datasets_.at(name).length - (holds_offsets(name) ? 1 : 0) : 0;
  };
  return {count("graph/offsets"), count("graph/sources"), count("audiences/offsets"),
          count("audiences/links")};
}

void Writer::lay_out(const NetworkData& start) {
  hdf5::Handle file = hdf5::create_file(draft_->draft_path());
  write_header(file, start.graph, size());
  const hdf5::Handle settings = hdf5::dataset_settings();
  hdf5::check(H5Pset_alloc_time(settings, H5D_ALLOC_TIME_EARLY));
  hdf5::check(H5Pset_fill_time(settings, H5D_FILL_TIME_NEVER));
  std::vector<Range> taken;
  const auto place = [&](const std::string& name, hid_t type, std::uint64_t count) {
    const std::uint64_t offset = H5Dget_offset(hdf5::create_dataset(file, name, type, count, settings));
    taken.push_back({offset, offset + count * H5Tget_size(type)});
    return offset;
  };
  for_each_dataset(start, [&]<class T>(const std::string& name, const Array<T>&) {
    if (datasets_.contains(name)) datasets_[name].start = place(name, type_of<T>(), datasets_[name].length);
  });
  for (std::uint64_t position = 0; const auto& [name, dataset] : datasets_)
    hdf5::write_attribute(hdf5::Handle(H5Dopen2(file, name.c_str(), H5P_DEFAULT)), kChecksumAttribute,
                          position++);
  checksums_start_ = place(kChecksums, H5T_NATIVE_UINT64, datasets_.size());
  file.close();

  const std::uint64_t bytes = fs::file_size(draft_->draft_path());
  if (ranks_.size() == 1) draft_->drop_name(gaps_between(taken, bytes));  // other ranks need it
  draft_->reserve(bytes);
}

void Writer::append(const NetworkData& slice) {
  if (on_progress_ && ranks_.is_coordinator())
    on_progress_({"writing", static_cast<double>(written_) / static_cast<double>(values_ + 1)});
  for_each_dataset(slice, [&]<class T>(const std::string& name, const Array<T>& array) {
    std::span<const T> values = array;
    if (holds_offsets(name) && !values.empty()) values = values.subspan(1);
    if (values.empty()) return;
    Dataset& dataset = datasets_.at(name);
    std::atomic<std::uint64_t> checksum = 0;
    parallel_ranges(ranks_.threads(), values.size(), kPieceBytes / sizeof(T), [&](Range range, int) {
      std::span<const T> piece = values.subspan(range.begin, range.size());
      Buffer<T> moved;
      if constexpr (std::is_same_v<T, std::uint64_t>) {
        if (dataset.last_offset > 0) {
          for (const T offset : piece) moved.push_back(dataset.last_offset + offset);
          piece = moved;
        }
      }
      write_at(dataset.start + (dataset.next + range.begin) * sizeof(T), std::as_bytes(piece));
      checksum += checksum_part(piece, dataset.next + range.begin);
    });
    if constexpr (std::is_same_v<T, std::uint64_t>)
      dataset.last_offset += holds_offsets(name) ? values.back() : 0;
    dataset.checksum += checksum;
    dataset.next += values.size();
    written_ += values.size();
  });
}

NetworkSize Writer::commit() {
  std::vector<std::uint64_t> checksums;
  checksums.reserve(datasets_.size());
  for (const auto& [name, dataset] : datasets_) checksums.push_back(dataset.checksum);
  ranks_.sum(checksums);
  ranks_.agree([&] {
    if (draft_) write_at(checksums_start_, std::as_bytes(std::span(checksums)));
    // Some file systems have nothing to sync, and say so.
    if (shared_ && fsync(shared_.number()) != 0 && errno != EINVAL && errno != ENOTSUP) fail();
    if (shared_ && !shared_.close()) fail();
  });
  ranks_.on_coordinator([&] { draft_->commit(); });
  return size();
}

void Writer::write_at(std::uint64_t offset, std::span<const std::byte> bytes) const {
  if (!shared_) return draft_->write_at(offset, bytes);
  if (!shared_.write_at(offset, bytes)) fail();
}

void Writer::fail() const {
  const std::string reason = last_system_error();
  throw RunError(fmt::format("cannot write {} from {}: {}", path_, host_name(), reason));
}

}  // namespace amphib::network_file
