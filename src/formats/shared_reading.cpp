#include "formats/shared_reading.hpp"

#include <sys/stat.h>

#include <algorithm>
#include <boost/serialization/utility.hpp>
#include <filesystem>

#include "cluster/messages.hpp"
#include "cluster/text_exchange.hpp"
#include "files/paths.hpp"
#include "options/reject.hpp"
#include "support/host_name.hpp"

namespace amphib {
namespace {

constexpr std::uint64_t kLeastShareBytes = 1 << 14;
constexpr std::size_t kLongestLineAtACut = 1 << 16;
constexpr std::uint64_t kWorkPerTextByte = 24;  // the parser's buffers, for the shortest rows of text ids
constexpr std::uint64_t kLeastWorkPerThread = 1 << 20;

/// Tells a file from another of its name. Empty for a pipe.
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
    std::size_t line_end = file->peek(kLongestLineAtACut / 64).find('\n');
    if (line_end == std::string_view::npos) line_end = file->peek(kLongestLineAtACut).find('\n');
    if (line_end == std::string_view::npos) continue;
    if (const std::uint64_t start = near + line_end + 1; start > starts.back() && start < rest.end)
      starts.push_back(start);
  }
  starts.push_back(rest.end);
  return starts;
}

/// Cuts the files from `first` on into runs of about equally many bytes. Rank 0 has that first one.
std::vector<std::uint64_t> cut_at_files(const std::vector<std::string>& paths, std::size_t first, int ranks) {
  std::vector<double> middles;
  double total = 0;
  for (const std::string& path : std::span(paths).subspan(first)) {
    const auto bytes = static_cast<double>(std::filesystem::file_size(path));
    middles.push_back(std::exchange(total, total + bytes) + bytes / 2);
  }
  std::vector<std::uint64_t> starts{first};
  for (int rank = 1; rank < ranks; ++rank)
    starts.push_back(first + (std::lower_bound(middles.begin() + 1, middles.end(), total * rank / ranks) -
                              middles.begin()));
  starts.push_back(paths.size());
  return starts;
}

std::string_view member_for(const LayerSink& sink) { return sink.is_graph() ? "edges" : "links"; }

/// Moves the rows of the file that was just read to the list of all.
void add_file(std::size_t number, LayerSink& sink, RowList& all) {
  if (!sink.labels.empty())
    reject("{} gives its nodes labels, so it must be the only file of its layer", sink.rows.origin());
  all.count(sink.rows.size(), sink.rows.values(), number * RowList::kLinesPerFile);
  all.keep(sink.rows);
}

}  // namespace

SharedReading::SharedReading(const Communicator& ranks, LayerSink& graph, LayerSink& links, TextOptions text,
                             OpenBytes open)
    : ranks_(ranks),
      graph_(graph),
      links_(links),
      text_(std::move(text)),
      open_(std::move(open)),
      kept_arcs_("", "line", graph.rows.scratch()),
      kept_links_("", "line", graph.rows.scratch()) {
  const std::uint64_t work = graph.rows.scratch().budget().work;
  for (LayerSink* sink : {&graph, &links}) {
    sink->threads =
        static_cast<int>(std::clamp<std::uint64_t>(work / kLeastWorkPerThread, 1, ranks.threads()));
    sink->most_block_bytes = work / kWorkPerTextByte;
  }
}

void SharedReading::run(const std::function<void()>& read) {
  if (ranks_.size() == 1) return read();
  Failure failure;
  if (ranks_.is_coordinator()) {
    failure = Failure::of(read);
    graph_.to.pool.is_on_another_rank = nullptr;
    ask(graph_, {Task::end});
  } else {
    // Rank 0 has the same error, and passes it on in the end.
    for (bool has_ended = false; !has_ended;) Failure::of([&] { has_ended = ask(graph_, {}) == UINT64_MAX; });
    graph_.rows = std::move(kept_arcs_);
    links_.rows = std::move(kept_links_);
  }
  ranks_.agree([&] { failure.throw_if_happened(); });
}

void SharedReading::read_layer(const std::string& names, const Format* format, LayerSink& sink) {
  // Whether labels are ids is judged on all the links at once.
  if (ranks_.size() > 1 && graph_.labels.empty()) sink.sharing = this;
  const std::vector<std::string> paths = files_named(names);
  if (paths.size() > 1) {
    read_several(paths, format, sink);
  } else {
    LineReader lines(open_(paths[0]), text_, member_for(sink));
    read_format(format, lines, sink);
    end_file(sink);
  }
  if (ranks_.size() == 1) return;
  sink.to.pool.is_on_another_rank = [this](std::string_view id) {
    return ask(graph_, {Task::find_user}, {std::string(id)}) > 0;
  };
}

void SharedReading::read_several(const std::vector<std::string>& paths, const Format* format,
                                 LayerSink& sink) {
  RowList all(fmt::format("{} with {} more", paths[0], paths.size() - 1), "line", sink.rows.scratch());
  all.files = paths;
  std::vector<std::string> texts{""};  // the format once it is settled, then each path and its stamp
  for (const std::string& path : paths) texts.insert(texts.end(), {path, stamp_of(path)});
  std::optional<PartForm> form;
  std::size_t end = paths.size();
  std::uint64_t zero_rows = 0;
  for (std::size_t file = 0; file < end; ++file) {
    if (texts[0].empty()) {
      LineReader lines(open_(paths[file]), text_, member_for(sink));
      const bool deals = sink.sharing != nullptr && std::count(texts.begin() + 1, texts.end(), "") == 0 &&
                         (!lines.rest_of_file() || std::cmp_greater_equal(paths.size(), ranks_.size()));
      sink.on_form = [&](std::string_view name, const PartForm* table) {
        if (!texts[0].empty()) return;
        texts[0] = name;
        if (table != nullptr) form = *table;
        if (!deals) return;
        sink.sharing = nullptr;
        division_.starts = cut_at_files(paths, file, ranks_.size());
        end = division_.starts[1];
        ask(sink, {.task = Task::read_files, .form = form}, texts);
      };
      read_format(format, lines, sink);
      sink.on_form = nullptr;
      all.orientation_is_stated = sink.rows.orientation_is_stated;
      all.values_are_probabilities = sink.rows.values_are_probabilities;
    } else {
      read_further(paths[file], texts[0], form, text_, sink);
    }
    end_file(sink);
    add_file(file, sink, all);
    zero_rows += std::exchange(sink.zero_rows, 0);
  }
  if (!division_.starts.empty()) ask(sink, {Task::report});
  for (std::size_t rank = 1; rank < division_.shares.size(); ++rank) {
    std::for_each(division_.words[rank].begin() + 1, division_.words[rank].end(), text_.notify);
    Failure::unpack(division_.words[rank][0]).throw_if_happened();
    all.count(division_.shares[rank].rows, division_.shares[rank].facts, 0);
    zero_rows += division_.shares[rank].zero_rows;
  }
  division_ = {};
  sink.rows = std::move(all);
  sink.zero_rows = zero_rows;
}

void SharedReading::read_further(const std::string& path, const std::string& format,
                                 const std::optional<PartForm>& form, const TextOptions& text,
                                 LayerSink& sink) const {
  LineReader lines(open_(path), text, member_for(sink));
  form ? read_further_rows(lines, *form, sink) : read_format(format_named(format, sink), lines, sink);
}

std::uint64_t SharedReading::advance(LineReader& lines, const PlainRowShape& shape, LayerSink& sink) {
  if (!std::exchange(has_divided_, true)) divide_bytes(lines, shape, sink);
  for (; next_share_ + 1 < division_.starts.size(); ++next_share_) {
    const std::uint64_t start = division_.starts[next_share_] - skipped_;
    if (start > lines.position()) return start;
    if (start < lines.position()) continue;
    if (division_.shares.empty()) ask(sink, {Task::report});
    if (const Failure failure = Failure::unpack(division_.words[next_share_][0]); failure.happened()) {
      if (!std::exchange(told_of_failure_, true))
        lines.notice("rank 0 reads the share of rank {}, since {}", next_share_, failure.message);
      continue;
    }
    const Share& share = division_.shares[next_share_];
    sink.rows.count(share.rows, share.facts, lines.number());
    lines.skip(share.bytes, share.lines);
    division_.adopted[next_share_] = 1;
  }
  return UINT64_MAX;
}

void SharedReading::divide_bytes(LineReader& lines, const PlainRowShape& shape, LayerSink& sink) {
  const std::optional<Range> rest = lines.rest_of_file();
  const std::string stamp = stamp_of(lines.name());
  if (!rest || rest->size() < 2 * kLeastShareBytes || stamp.empty()) return;
  const std::size_t parts = std::min<std::uint64_t>(ranks_.size(), rest->size() / kLeastShareBytes);
  division_ = {cut_at_lines(lines.name(), *rest, parts), std::vector<std::uint8_t>(ranks_.size())};
  skipped_ = rest->begin - lines.position();
  ask(sink, {.task = Task::read_share, .shape = shape},
      {lines.name(), stamp, std::string(shape.first_heading)});
}

void SharedReading::end_file(LayerSink& sink) {
  if (!division_.adopted.empty()) {
    ask(sink, {.task = Task::end_file, .undirected = sink.rows.was_made_undirected()});
    division_ = {};
  }
  has_divided_ = told_of_failure_ = false;
  next_share_ = 1;
}

std::uint64_t SharedReading::count_rows_with(KeyRange from, KeyRange to, std::uint64_t enough,
                                             LayerSink& sink) {
  const std::uint64_t mine = sink.rows.count_with(from, to, enough);
  if (mine == enough || division_.adopted.empty()) return mine;
  // One pooled id has another key on each rank.
  const auto id_of = [](KeyRange keys, const IdPool& pool) {
    const bool is_one_id = keys.least == keys.greatest && keys.least >= kFirstPooledKey;
    return std::string(is_one_id ? pool[keys.least - kFirstPooledKey] : "");
  };
  return mine + ask(sink, {.task = Task::count_rows, .from = from, .to = to, .enough = enough},
                    {id_of(from, sink.from.pool), id_of(to, sink.to.pool)});
}

std::uint64_t SharedReading::count_pooled_ids(LayerSink& sink) { return ask(sink, {Task::count_ids}); }

std::uint64_t SharedReading::ask(const LayerSink& sink, Request request, std::vector<std::string> texts) {
  request.is_graph = sink.is_graph();
  ranks_.on_coordinator([] {});  // so that those who wait sleep
  request = ranks_.broadcast_value(request);
  if (request.task == Task::end) return UINT64_MAX;
  auto message = std::pair(std::move(texts), std::pair(division_.starts, division_.adopted));
  broadcast_message(ranks_, message);
  std::tie(division_.starts, division_.adopted) = message.second;
  return perform(request, message.first);
}

std::uint64_t SharedReading::perform(const Request& request, const std::vector<std::string>& texts) {
  LayerSink& sink = request.is_graph ? graph_ : links_;
  const bool is_adopted = !division_.adopted.empty() && division_.adopted[ranks_.rank()] != 0;
  std::uint64_t count = 0;
  switch (request.task) {
    case Task::read_share:
    case Task::read_files: {
      share_ = {};
      words_ = {""};
      const auto read =
          request.task == Task::read_share ? &SharedReading::read_share : &SharedReading::read_files;
      const Failure failure =
          ranks_.is_coordinator() ? Failure() : Failure::of([&] { (this->*read)(request, texts, sink); });
      words_[0] = failure.pack();
      return 0;
    }
    case Task::report: {
      const Buffer<Share> shares = ranks_.concatenate<Share>({&share_, 1});
      division_.shares.assign(shares.begin(), shares.end());
      division_.words.clear();
      for (const std::string& words : ranks_.all_gather(pack(words_))) {
        if (ranks_.is_coordinator()) division_.words.push_back(unpack<std::vector<std::string>>(words));
      }
      return 0;
    }
    case Task::find_user:
      return ranks_.sum(!ranks_.is_coordinator() && sink.to.pool.has(texts[0]) ? 1 : 0);
    case Task::count_rows:
      ranks_.agree([&] {
        const auto mine = [](KeyRange keys, const std::string& id, IdPool& pool) {
          return id.empty() ? keys : KeyRange{pool.key(id), pool.key(id)};
        };
        if (!is_adopted) return;
        count = sink.rows.count_with(mine(request.from, texts[0], sink.from.pool),
                                     mine(request.to, texts[1], sink.to.pool), request.enough);
      });
      return ranks_.sum(count);
    case Task::count_ids: {
      const auto id_of = [&](std::size_t i) { return sink.from.pool[i]; };
      const TextExchange sent(ranks_, sink.from.pool.size(), id_of,
                              [&](std::size_t i) { return hash_id(id_of(i)) % ranks_.size(); });
      IdPool distinct;
      ranks_.agree(
          [&] { sent.for_each([&](std::size_t, std::string_view id) { distinct.pooled_key(id); }); });
      return ranks_.sum(distinct.size());
    }
    case Task::end_file:
      ranks_.agree([&] {
        if (is_adopted && request.undirected) sink.rows.make_undirected();
        if (is_adopted) (request.is_graph ? kept_arcs_ : kept_links_).keep(sink.rows);
      });
      return 0;
    case Task::end:
      break;
  }
  return 0;
}

void SharedReading::read_share(const Request& request, const std::vector<std::string>& texts,
                               LayerSink& sink) {
  const auto rank = static_cast<std::size_t>(ranks_.rank());
  sink.rows.restart("");
  if (rank + 1 >= division_.starts.size()) return;
  if (stamp_of(texts[0]) != texts[1]) throw RunError(host_name() + " does not see the same file");
  PlainRowShape shape = request.shape;
  shape.first_heading = texts[2];
  LineReader lines(texts[0]);
  lines.skip(division_.starts[rank] - lines.rest_of_file().value().begin, 0);
  const std::uint64_t start = lines.position();
  take_plain_rows_before(start + division_.starts[rank + 1] - division_.starts[rank], lines, shape, sink);
  share_ = {lines.position() - start, lines.number(), sink.rows.size(), 0, sink.rows.values()};
}

void SharedReading::read_files(const Request& request, const std::vector<std::string>& texts,
                               LayerSink& sink) {
  TextOptions text = text_;
  text.notify = [&](const std::string& notice) { words_.push_back(notice); };
  RowList& all = request.is_graph ? kept_arcs_ : kept_links_;
  for (std::size_t file = division_.starts[ranks_.rank()]; file < division_.starts[ranks_.rank() + 1];
       ++file) {
    const std::string& path = texts[1 + 2 * file];
    if (stamp_of(path) != texts[2 + 2 * file])
      throw RunError(fmt::format("{} does not see the same {} as rank 0; put the files where all hosts do",
                                 host_name(), path));
    read_further(path, texts[0], request.form, text, sink);
    add_file(file, sink, all);
    share_.zero_rows += std::exchange(sink.zero_rows, 0);
  }
  share_.rows = all.size();
  share_.facts = all.values();
}

}  // namespace amphib
