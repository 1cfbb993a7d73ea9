#include "builder/row_list.hpp"

#include <cmath>
#include <utility>

#include "options/reject.hpp"

namespace amphib {
namespace {

template <class T>
void append(Buffer<T>& buffer, std::span<const T> more, std::size_t chunk_rows) {
  const std::size_t size = buffer.size();
  if (size + more.size() > chunk_rows / 16) buffer.reserve(chunk_rows);
  buffer.resize(size + more.size());
  std::copy(more.begin(), more.end(), buffer.data() + size);
}

}  // namespace

void RowList::add(KeyPair pair, std::optional<double> value, std::uint64_t line, bool undirected) {
  if (value && !(std::abs(*value) <= std::numeric_limits<float>::max()))
    reject("{}: the value {} is neither a probability nor a weight; correct the row", place(line), *value);
  OpenChunk& open = open_[undirected ? 1 : 0];
  open.pairs.push_back(pair);
  if (value) open.values.push_back(static_cast<float>(*value));
  values_.note(value, line);
  ++size_;
  if (open.pairs.size() == chunk_rows_) close(undirected);
}

void RowList::add(std::span<const KeyPair> pairs, std::span<const float> values, const ValueFacts& facts,
                  std::uint64_t lines_before) {
  count(pairs.size(), facts, lines_before);
  OpenChunk& open = open_[0];
  for (std::size_t done = 0; done < pairs.size();) {
    const std::size_t rows = std::min(pairs.size() - done, chunk_rows_ - open.pairs.size());
    append(open.pairs, pairs.subspan(done, rows), chunk_rows_);
    if (!values.empty()) append(open.values, values.subspan(done, rows), chunk_rows_);
    done += rows;
    if (open.pairs.size() == chunk_rows_) close(false);
  }
}

void RowList::count(std::uint64_t rows, const ValueFacts& facts, std::uint64_t lines_before) {
  size_ += rows;
  values_.least = std::min(values_.least, facts.least);
  values_.greatest = std::max(values_.greatest, facts.greatest);
  values_.has_fractions |= facts.has_fractions;
  for (const auto kind : {&ValueFacts::missing, &ValueFacts::negative, &ValueFacts::outside_unit}) {
    const auto [line, value] = facts.*kind;
    if ((values_.*kind).line == 0 && line != 0) values_.*kind = {lines_before + line, value};
  }
}

void RowList::keep(RowList& other) {
  std::ranges::move(other.chunks(), std::back_inserter(chunks()));
  other.chunks_.clear();
}

void RowList::close(bool undirected) {
  OpenChunk full = std::exchange(open_[undirected ? 1 : 0], {});
  if (full.pairs.empty()) return;
  if (full.pairs.size() < chunk_rows_ / 2) {  // many small files must not each hold a whole huge page
    full = {{full.pairs.begin(), full.pairs.end()}, {full.values.begin(), full.values.end()}};
  }
  Stored<KeyPair> pairs(*scratch_, std::move(full.pairs));
  Stored<float> values(*scratch_, std::move(full.values));
  chunks_.push_back({std::move(pairs), std::move(values), undirected});
}

std::vector<RowChunk>& RowList::chunks() {
  close(false);
  close(true);
  return chunks_;
}

void RowList::make_undirected() {
  for (RowChunk& chunk : chunks()) chunk.undirected = true;
  was_made_undirected_ = true;
}

void RowList::read_pairs(int threads, const std::function<void(std::span<const KeyPair>)>& visit) {
  parallel_for(threads, chunks().size(), [&](std::size_t chunk, int) { visit(chunks_[chunk].pairs.read()); });
}

void RowList::change_pairs(int threads, const std::function<void(std::span<KeyPair>)>& visit) {
  parallel_for(threads, chunks().size(), [&](std::size_t chunk, int) {
    Buffer<KeyPair> pairs = chunks_[chunk].pairs.take();
    visit(pairs);
    chunks_[chunk].pairs = {*scratch_, std::move(pairs)};
  });
}

std::uint64_t RowList::count_with(KeyRange from, KeyRange to, std::uint64_t enough) {
  std::uint64_t found = 0;
  for (const RowChunk& chunk : chunks()) {
    for (const KeyPair pair : chunk.pairs.read()) {
      if ((from.holds(pair.from) || to.holds(pair.to)) && ++found == enough) return found;
    }
  }
  return found;
}

bool RowList::has_rows(bool undirected) {
  return std::ranges::count(chunks(), undirected, &RowChunk::undirected) > 0;
}

std::string RowList::place(std::uint64_t line) const {
  return fmt::format("{}, {} {}", files.empty() ? origin_ : files[line / kLinesPerFile], unit_,
                     line % kLinesPerFile);
}

}  // namespace amphib
