#include "cluster/pieces.hpp"

#include <algorithm>
#include <utility>

#include "support/parallel.hpp"

namespace amphib {
namespace {

// Each rank scans its share of the rows. MPI_Exscan may pass all of them down a chain of all the ranks.
void sum_lower_ranks(const Communicator& ranks, std::span<std::uint32_t> values) {
  const std::size_t mine = share_of(values.size(), ranks.rank(), ranks.size()).size();
  const std::vector<int> alike(ranks.size(), static_cast<int>(mine));
  std::vector<int> shares(ranks.size());
  for (int rank = 0; rank < ranks.size(); ++rank)
    shares[rank] = static_cast<int>(share_of(values.size(), rank, ranks.size()).size());
  Buffer<std::uint32_t> by_rank;
  ranks.agree([&] { by_rank.resize(mine * ranks.size()); });
  ranks.all_to_all(values.data(), shares, by_rank.data(), alike);
  for (std::size_t row = 0; row < mine; ++row) {
    std::uint32_t sum = 0;
    for (std::size_t at = row; at < by_rank.size(); at += mine) sum += std::exchange(by_rank[at], sum);
  }
  ranks.all_to_all(by_rank.data(), alike, values.data(), shares);
}

}  // namespace

Pieces::Pieces(const Communicator& ranks, Buffer<std::uint32_t> lengths) : before(std::move(lengths)) {
  ranks.agree([&] { whole = before; });
  ranks.sum(whole);
  const std::size_t step = ranks.size() == 1 ? before.size() : ranks.chunk_words();
  for (std::size_t first = 0; first < before.size(); first += step)
    sum_lower_ranks(ranks, std::span(before).subspan(first, std::min(step, before.size() - first)));
}

}  // namespace amphib
