#include "builder/row_list.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "amphib/error.hpp"
#include "support/parallel.hpp"

namespace amphib {
namespace {

constexpr std::size_t kRowsPerTask = 1 << 14;

template <class T>
void append(Buffer<T>& buffer, std::span<const T> more, std::size_t chunk_rows) {
  const std::size_t size = buffer.size();
  if (size + more.size() > chunk_rows / 16) buffer.reserve(chunk_rows);
  buffer.resize(size + more.size());
  std::copy(more.begin(), more.end(), buffer.data() + size);
}

}  // namespace

void ValueFacts::append(const ValueFacts& later, std::uint64_t lines_before) {
  least = std::min(least, later.least);
  greatest = std::max(greatest, later.greatest);
  has_fractions |= later.has_fractions;
  for (const auto kind : {&ValueFacts::missing, &ValueFacts::negative, &ValueFacts::outside_unit}) {
    const FirstValue& first = later.*kind;
    if ((this->*kind).line == 0 && first.line != 0) this->*kind = {lines_before + first.line, first.value};
  }
}

void RowList::store_in(Scratch& scratch) {
  scratch_ = &scratch;
  chunk_rows_ = scratch.chunk_rows();
}

void RowList::restart(std::string origin) {
  Scratch* const scratch = scratch_;
  *this = RowList(std::move(origin));
  if (scratch != nullptr) store_in(*scratch);
}

void RowList::add(KeyPair pair, std::optional<double> value, std::uint64_t line, bool undirected) {
  if (value && !(std::abs(*value) <= std::numeric_limits<float>::max())) {
    throw InputError(fmt::format("{}: the value {} is neither a probability nor a weight; correct the row",
                                 place(line), *value));
  }
  RowChunk& open = open_chunk(undirected);
  open.pairs.push_back(pair);
  if (value) open.values.push_back(static_cast<float>(*value));
  values_.note(value, line);
  ++size_;
  close_if_full(open);
}

void RowList::add(std::span<const KeyPair> pairs, std::span<const float> values, const ValueFacts& facts,
                  std::uint64_t lines_before) {
  size_ += pairs.size();
  values_.append(facts, lines_before);
  for (std::size_t done = 0; done < pairs.size();) {
    RowChunk& open = open_chunk(false);
    const std::size_t count = std::min(pairs.size() - done, chunk_rows_ - open.pairs.size());
    append(open.pairs, pairs.subspan(done, count), chunk_rows_);
    if (!values.empty()) append(open.values, values.subspan(done, count), chunk_rows_);
    done += count;
    close_if_full(open);
  }
}

void RowList::add(RowChunk chunk) {
  size_ += chunk.pairs.size();
  close(std::move(chunk));
}

void RowList::add_remote(std::uint64_t count, const ValueFacts& facts, std::uint64_t lines_before) {
  size_ += count;
  values_.append(facts, lines_before);
}

void RowList::close_if_full(RowChunk& open) {
  if (open.pairs.size() >= chunk_rows_) close(std::exchange(open, {{}, {}, open.undirected}));
}

void RowList::close(RowChunk full) {
  if (scratch_ == nullptr) {
    chunks_.insert(chunks_.end() - 2, std::move(full));
    return;
  }
  const std::size_t size = full.pairs.size();
  stored_.push_back({{*scratch_, std::move(full.pairs)},
                     full.values.empty() ? Stored<float>() : Stored(*scratch_, std::move(full.values)),
                     size,
                     full.undirected});
}

void RowList::swap_columns() {
  change_pairs(1, [](std::span<KeyPair> pairs) {
    for (KeyPair& pair : pairs) std::swap(pair.from, pair.to);
  });
  changes_.swapped = !changes_.swapped;
}

void RowList::make_undirected() {
  for (StoredChunk& chunk : stored_) chunk.undirected = true;
  for (RowChunk& chunk : chunks_) chunk.undirected = true;
  changes_.undirected = true;
}

void RowList::count_rows() {
  for (StoredChunk& chunk : stored_) chunk.values = {*scratch_, Buffer<float>(chunk.size, 1)};
  for (RowChunk& chunk : chunks_) chunk.values.assign(chunk.pairs.size(), 1);
  values_ = {.least = 1, .greatest = 1};
  adds_repeats = true;
  changes_.counted = true;
}

void RowList::repeat(Changes changes) {
  if (changes.swapped != changes_.swapped) swap_columns();
  if (changes.undirected && !changes_.undirected) make_undirected();
  if (changes.counted && !changes_.counted) count_rows();
}

bool RowList::any(const Search& search) {
  for (std::size_t chunk = 0; chunk < chunk_count(); ++chunk) {
    if (search_chunk(chunk, search)) return true;
  }
  return search_remote && search_remote(search);
}

bool RowList::search_chunk(std::size_t chunk, const Search& search) {
  if (chunk >= stored_.size()) return search(chunks_[chunk - stored_.size()].pairs);
  Buffer<KeyPair> pairs = stored_[chunk].pairs.lend();
  const bool found = search(pairs);
  stored_[chunk].pairs.give_back(std::move(pairs), false);
  return found;
}

void RowList::read_chunks(const std::function<void(std::span<const KeyPair>, bool)>& visit) {
  for (std::size_t chunk = 0; chunk < chunk_count(); ++chunk) {
    const bool undirected =
        chunk < stored_.size() ? stored_[chunk].undirected : chunks_[chunk - stored_.size()].undirected;
    search_chunk(chunk, [&](std::span<const KeyPair> pairs) {
      visit(pairs, undirected);
      return false;
    });
  }
}

void RowList::for_each_run(int threads, bool changes, const std::function<void(std::span<KeyPair>)>& visit) {
  for (const StoredChunk& chunk : stored_) {
    Buffer<KeyPair> pairs = chunk.pairs.lend();
    parallel_ranges(threads, pairs.size(), kRowsPerTask,
                    [&](Range run, int) { visit(std::span(pairs).subspan(run.begin, run.size())); });
    chunk.pairs.give_back(std::move(pairs), changes);
  }
  parallel_for(threads, chunks_.size(), [&](std::size_t chunk, int) { visit(chunks_[chunk].pairs); });
}

void RowList::read_pairs(int threads, const std::function<void(std::span<const KeyPair>)>& visit) {
  for_each_run(threads, false, visit);
}

void RowList::change_pairs(int threads, const std::function<void(std::span<KeyPair>)>& change) {
  for_each_run(threads, true, change);
}

RowChunk RowList::fetch_chunk(std::size_t chunk, bool last_use) {
  if (chunk >= stored_.size()) {
    RowChunk& held = chunks_[chunk - stored_.size()];
    return last_use ? std::exchange(held, {}) : held;
  }
  StoredChunk& stored = stored_[chunk];
  return {stored.pairs.fetch(last_use), stored.values.fetch(last_use), stored.undirected};
}

std::vector<RowChunk>& RowList::chunks() {
  std::vector<RowChunk> first(stored_.size());
  for (std::size_t chunk = 0; chunk < first.size(); ++chunk) first[chunk] = fetch_chunk(chunk, true);
  stored_.clear();
  chunks_.insert(chunks_.begin(), std::move_iterator(first.begin()), std::move_iterator(first.end()));
  return chunks_;
}

bool RowList::has_rows(bool undirected) const {
  return std::ranges::any_of(stored_, [&](auto& chunk) { return chunk.undirected == undirected; }) ||
         std::ranges::any_of(
             chunks_, [&](auto& chunk) { return chunk.undirected == undirected && !chunk.pairs.empty(); });
}

std::string RowList::place(std::uint64_t line) const {
  return fmt::format("{}, {} {}", origin_, unit_, line);
}

}  // namespace amphib
