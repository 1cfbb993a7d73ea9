#include "cluster/pieces.hpp"

#include <algorithm>
#include <utility>

#include "support/parallel.hpp"

namespace amphib {

// Each rank scans its share of the rows. MPI_Exscan may pass all of them down a chain of all the ranks.
Pieces::Pieces(const Communicator& ranks, const Buffer<std::uint32_t>& lengths)
    : whole(lengths.size()), before(lengths.size()) {
  const std::size_t step = ranks.size() == 1 ? lengths.size() : ranks.chunk_words();
  for (std::size_t first = 0; first < lengths.size(); first += step) {
    const std::size_t rows = std::min(step, lengths.size() - first);
    const std::size_t mine = share_of(rows, ranks.rank(), ranks.size()).size();
    std::vector<int> alike(ranks.size(), static_cast<int>(mine));
    std::vector<int> shares(ranks.size());
    for (int rank = 0; rank < ranks.size(); ++rank)
      shares[rank] = static_cast<int>(share_of(rows, rank, ranks.size()).size());
    Buffer<std::uint32_t> by_rank(mine * ranks.size());
    ranks.all_to_all(lengths.data() + first, shares, by_rank.data(), alike);

    Buffer<std::uint32_t> pairs(2 * by_rank.size());
    for (std::size_t row = 0; row < mine; ++row) {
      std::uint32_t sum = 0;
      for (std::size_t at = row; at < by_rank.size(); at += mine)
        pairs[2 * at] = std::exchange(sum, sum + by_rank[at]);
      for (std::size_t at = row; at < by_rank.size(); at += mine) pairs[2 * at + 1] = sum;
    }
    for (int rank = 0; rank < ranks.size(); ++rank) {
      alike[rank] *= 2;
      shares[rank] *= 2;
    }
    Buffer<std::uint32_t> heard(2 * rows);
    ranks.all_to_all(pairs.data(), alike, heard.data(), shares);
    for (std::size_t row = 0; row < rows; ++row) {
      before[first + row] = heard[2 * row];
      whole[first + row] = heard[2 * row + 1];
    }
  }
}

}  // namespace amphib
