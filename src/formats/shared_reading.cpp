#include "formats/shared_reading.hpp"

#include <fmt/format.h>
#include <sys/stat.h>

#include <algorithm>

#include "amphib/error.hpp"
#include "cluster/failure.hpp"
#include "cluster/transfer.hpp"
#include "support/host_name.hpp"

namespace amphib {
namespace {

constexpr std::uint64_t kLeastShareBytes = 1 << 14;
constexpr std::size_t kLongestLineAtACut = 1 << 16;
constexpr std::uint64_t kWorkPerTextByte = 24;  // the parser's buffers, for the shortest rows of text ids
constexpr std::uint64_t kLeastWorkPerThread = 1 << 20;

std::string stamp_of(const std::string& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) return "";
  return fmt::format("{} {} {}", status.st_size, status.st_mtim.tv_sec, status.st_mtim.tv_nsec);
}

/// The starts of lines that cut `rest` into at most `parts` even shares, and its end.
std::vector<std::uint64_t> cut_at_lines(const std::string& path, Range rest, std::size_t parts) {
  std::vector<std::uint64_t> starts{rest.begin};
  const Bytes file = open_bytes(path);
  for (std::size_t part = 1; part < parts; ++part) {
    const std::uint64_t near = rest.begin + share_of(rest.size(), part, parts).begin;
    file->seek(near);
    const std::size_t line_end = file->peek(kLongestLineAtACut).find('\n');
    if (line_end == std::string_view::npos) continue;
    if (const std::uint64_t start = near + line_end + 1; start > starts.back() && start < rest.end)
      starts.push_back(start);
  }
  starts.push_back(rest.end);
  return starts;
}

void empty(DraftIds& ids) {
  auto claim = std::move(ids.pool.claim);
  ids.pool = {};
  ids.pool.claim = std::move(claim);
}

}  // namespace

void SharedReading::run(const std::function<void()>& read) {
  Failure failure;
  if (ranks_.is_coordinator()) {
    failure = Failure::of(read);
    draft_.arcs.search_remote = draft_.links.search_remote = nullptr;
    next_request({Task::end});
  } else {
    // Rank 0 has the same error, and passes it on in the end.
    for (Request request; (request = next_request({})).task != Task::end;)
      Failure::of([&] { perform(request); });
  }
  ranks_.agree([&] { failure.throw_if_happened(); });
}

void SharedReading::equip(LayerSink& sink) {
  const std::uint64_t work = draft_.scratch->budget().work;
  sink.threads = static_cast<int>(std::clamp<std::uint64_t>(work / kLeastWorkPerThread, 1, ranks_.threads()));
  sink.most_block_bytes = work / kWorkPerTextByte;
  if (ranks_.size() > 1 && ranks_.is_coordinator()) sink.sharing = this;
}

std::uint64_t SharedReading::advance(LineReader& lines, const PlainRowShape& shape, LayerSink& sink) {
  if (!std::exchange(has_divided_, true)) divide(lines, shape, sink);
  for (; next_share_ + 1 < division_.starts.size(); ++next_share_) {
    const std::uint64_t start = division_.starts[next_share_] - skipped_;
    if (start > lines.position()) return start;
    if (start < lines.position()) continue;
    const int rank = static_cast<int>(next_share_);
    ask({Task::adopt, sink.is_graph(), rank});
    if (!failure_.empty() && !std::exchange(told_of_failure_, true))
      lines.notice(fmt::format("rank 0 reads the share of rank {}, since {}", rank, failure_));
    sink.rows.add_remote(share_.rows, share_.facts, lines.number());
    lines.skip(share_.bytes, share_.lines);
    for (std::size_t chunk = 0; chunk < share_.chunks; ++chunk)
      remote_chunks_[sink.is_graph() ? 1 : 0].emplace_back(rank, chunk);
  }
  return UINT64_MAX;
}

void SharedReading::divide(LineReader& lines, const PlainRowShape& shape, LayerSink& sink) {
  const std::optional<Range> rest = lines.rest_of_file();
  if (!rest || rest->size() < 2 * kLeastShareBytes || stamp_of(lines.name()).empty()) return;
  const std::size_t parts = std::min<std::uint64_t>(ranks_.size(), rest->size() / kLeastShareBytes);
  division_ = {lines.name(), stamp_of(lines.name()), cut_at_lines(lines.name(), *rest, parts), shape,
               std::string(shape.first_heading)};
  skipped_ = rest->begin - lines.position();
  sink.rows.search_remote = [this, is_graph = sink.is_graph()](const RowList::Search& search) {
    return std::ranges::any_of(remote_chunks_[is_graph ? 1 : 0], [&](const auto& chunk) {
      ask({Task::show, is_graph, chunk.first, chunk.second});
      return search(std::exchange(shown_, {}));
    });
  };
  ask({Task::read, sink.is_graph()});
}

void SharedReading::close(const LayerSink& sink) {
  if (!division_.starts.empty()) ask({Task::close, sink.is_graph()});
  division_ = {};
  has_divided_ = told_of_failure_ = false;
  next_share_ = 1;
}

void SharedReading::ask(const Request& request) { perform(next_request(request)); }

SharedReading::Request SharedReading::next_request(const Request& request) const {
  ranks_.on_coordinator([] {});  // so that those who wait sleep
  return ranks_.broadcast_value(request);
}

void SharedReading::perform(const Request& request) {
  LayerSink sink{request.is_graph ? draft_.arcs : draft_.links,
                 request.is_graph ? draft_.users : draft_.providers, draft_.users};
  switch (request.task) {
    case Task::read:
      for (std::string* text : {&division_.path, &division_.stamp, &division_.first_heading})
        ranks_.broadcast_resized(*text);
      ranks_.broadcast_resized(division_.starts);
      division_.shape = ranks_.broadcast_value(division_.shape);
      division_.shape.first_heading = division_.first_heading;
      if (!ranks_.is_coordinator()) failure_ = Failure::of([&] { read_share(sink); }).message;
      return;
    case Task::adopt:
      return adopt(request.rank, sink);
    case Task::show:
      ranks_.agree([&] {
        use_coordinators_keys(sink.rows);
        if (ranks_.rank() == request.rank) shown_ = sink.rows.fetch_chunk(request.chunk, false).pairs;
      });
      shown_ = transfer(ranks_, request.rank, 0, std::move(shown_));
      return;
    case Task::close:
      return ranks_.agree([&] { finish_layer(sink); });
    case Task::end:
      return;
  }
}

void SharedReading::read_share(LayerSink& sink) {
  share_ = {};
  is_adopted_ = false;
  const auto rank = static_cast<std::size_t>(ranks_.rank());
  if (rank + 1 >= division_.starts.size()) return;
  if (stamp_of(division_.path) != division_.stamp)
    throw RunError(host_name() + " does not see the same file");
  LineReader lines(division_.path);
  lines.skip(division_.starts[rank] - lines.rest_of_file().value().begin, 0);
  const std::uint64_t start = lines.position();
  equip(sink);
  take_plain_rows_before(start + division_.starts[rank + 1] - division_.starts[rank], lines, division_.shape,
                         sink);
  share_ = {lines.position() - start, lines.number(), sink.rows.size(), sink.rows.chunk_count(),
            sink.rows.values()};
}

void SharedReading::adopt(int rank, LayerSink& sink) {
  const bool is_mine = ranks_.rank() == rank;
  const Share share = ranks_.broadcast_value(share_, rank);
  std::string failure = failure_;
  ranks_.broadcast_resized(failure, rank);
  if (ranks_.is_coordinator()) {
    share_ = share;
    failure_ = failure;
  }
  if (share.rows == 0) return;
  Buffer<IdKey> from_keys = keys_on_coordinator(rank, sink.from.pool);
  Buffer<IdKey> to_keys = sink.is_graph() ? from_keys : keys_on_coordinator(rank, sink.to.pool);
  if (!is_mine) return;
  from_keys_ = std::move(from_keys);
  to_keys_ = std::move(to_keys);
  is_adopted_ = true;
}

// The ids travel as lines, since a plain row's ids hold no line break.
Buffer<IdKey> SharedReading::keys_on_coordinator(int rank, IdPool& pool) const {
  const bool is_mine = ranks_.rank() == rank;
  const std::size_t count = ranks_.broadcast_value(pool.size(), rank);
  Buffer<IdKey> all;
  if (is_mine) pool.drop_index();
  for (std::size_t done = 0; done < count; done = ranks_.broadcast_value(all.size(), rank)) {
    Buffer<char> text;
    ranks_.agree([&] {
      if (!is_mine) return;
      all.reserve(count);
      for (std::size_t next = done; next < count && text.size() < draft_.scratch->chunk_rows(); ++next) {
        text.insert(text.end(), pool[next].begin(), pool[next].end());
        text.push_back('\n');
      }
    });
    text = transfer(ranks_, rank, 0, std::move(text));
    Buffer<IdKey> keys;
    ranks_.on_coordinator([&] {
      keys.resize(std::ranges::count(text, '\n'));
      Buffer<WantedKey> wanted;
      std::string_view rest(text.data(), text.size());
      for (IdKey& key : keys) {
        wanted.push_back({rest.substr(0, rest.find('\n')), &key});
        rest.remove_prefix(wanted.back().id.size() + 1);
      }
      for (const WantedKey& unknown : pool.look_up(wanted)) *unknown.place = pool.pooled_key(unknown.id);
    });
    keys = transfer(ranks_, 0, rank, std::move(keys));
    all.insert(all.end(), keys.begin(), keys.end());
  }
  return all;
}

void SharedReading::use_coordinators_keys(RowList& rows) {
  if (from_keys_.empty() && to_keys_.empty()) return;
  rows.change_pairs(ranks_.threads(), [&](std::span<KeyPair> pairs) {
    for (KeyPair& pair : pairs) {
      if (pair.from >= kFirstPooledKey) pair.from = from_keys_[pair.from - kFirstPooledKey];
      if (pair.to >= kFirstPooledKey) pair.to = to_keys_[pair.to - kFirstPooledKey];
    }
  });
  from_keys_ = Buffer<IdKey>();
  to_keys_ = Buffer<IdKey>();
}

void SharedReading::finish_layer(LayerSink& sink) {
  if (ranks_.is_coordinator()) return;
  is_adopted_ ? use_coordinators_keys(sink.rows) : sink.rows.restart("");
  for (DraftIds* ids : {&draft_.users, &draft_.providers}) {
    empty(*ids);
    ids->pool.claim(0);
  }
}

}  // namespace amphib
