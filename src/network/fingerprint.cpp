// Checkpoints record the fingerprint, so a change here makes users start their saved runs again.
#include "network/fingerprint.hpp"

#include <algorithm>
#include <atomic>
#include <bit>
#include <cstring>
#include <vector>

#include "cluster/exchange.hpp"
#include "cluster/mailboxes.hpp"
#include "cluster/pieces.hpp"
#include "support/hash.hpp"
#include "support/parallel.hpp"
#include "support/random.hpp"

namespace amphib {
namespace {

constexpr std::size_t kBlockBytes = std::size_t{1} << 20;

// Of the blocks of `bytes` with these numbers. A sum modulo 2^64 is the same in any order.
std::uint64_t sum_of_hashes(int threads, std::span<const std::byte> bytes, Range blocks,
                            std::size_t first_number) {
  std::atomic<std::uint64_t> sum = 0;
  parallel_for(threads, blocks.size(), [&](std::size_t task, int) {
    const auto rest = bytes.subspan((blocks.begin + task) * kBlockBytes);
    sum +=
        draw(hash_bytes(rest.first(std::min(kBlockBytes, rest.size()))), first_number + blocks.begin + task);
  });
  return sum;
}

// Bytes of an array of which the ranks of a team each have some.
struct Piece {
  std::uint64_t at;
  std::span<const std::byte> bytes;
};

// Each rank hashes a run of the blocks, and is sent a few of them at a time. `pieces` are ascending.
std::uint64_t sum_of_hashes(const Communicator& team, const std::vector<Piece>& pieces, std::size_t size,
                            std::size_t first_number) {
  constexpr std::size_t kBlocksAtOnce = 16;
  const std::size_t blocks = (size + kBlockBytes - 1) / kBlockBytes;
  Mailboxes mail(team, 1);
  std::uint64_t sum = 0;
  for (std::size_t done = 0; done < share_of(blocks, 0, team.size()).size(); done += kBlocksAtOnce) {
    const auto bytes_for = [&](std::size_t rank) {
      const Range run = share_of(blocks, rank, team.size());
      const auto edge = [&](std::size_t block) {
        return std::min(std::min(block, run.end) * kBlockBytes, size);
      };
      return Range{edge(run.begin + done), edge(run.begin + done + kBlocksAtOnce)};
    };
    mail.send([&] {
      for (std::size_t rank = 0; rank < mail.count(); ++rank) {
        const Range wanted = bytes_for(rank);
        const auto end_of = [](const Piece& piece) { return piece.at + piece.bytes.size(); };
        for (auto piece = std::ranges::upper_bound(pieces, wanted.begin, {}, end_of);
             piece != pieces.end() && piece->at < wanted.end; ++piece) {
          const Range part{std::max(piece->at, wanted.begin), std::min(end_of(*piece), wanted.end)};
          if (part.size() == 0) continue;
          Mailboxes::Box& box = mail.out(rank);
          box.push_back(static_cast<std::uint32_t>(part.begin - wanted.begin));
          box.push_back(static_cast<std::uint32_t>(part.size()));
          const std::size_t start = box.size();
          box.resize(start + (part.size() + 3) / 4, 0);
          std::memcpy(&box[start], &piece->bytes[part.begin - piece->at], part.size());
        }
      }
    });
    const Range mine = bytes_for(team.rank());
    std::vector<std::byte> joined(mine.size());
    for (std::size_t rank = 0; rank < mail.count(); ++rank) {
      for (std::span rest(mail.in(rank)); !rest.empty(); rest = rest.subspan(2 + (rest[1] + 3) / 4))
        std::memcpy(&joined[rest[0]], &rest[2], rest[1]);
    }
    sum += sum_of_hashes(team.threads(), joined, {0, (mine.size() + kBlockBytes - 1) / kBlockBytes},
                         first_number + mine.begin / kBlockBytes);
  }
  return sum;
}

// Takes the arrays of a network in the order of `for_each_array`.
class Hasher {
 public:
  Hasher(const Communicator& ranks, Communicator team, std::uint64_t shape)
      : ranks_(ranks), team_(std::move(team)), shape_(shape) {}

  template <class T>
  void whole(const Array<T>& array) {
    const std::size_t blocks = (array.size_bytes() + kBlockBytes - 1) / kBlockBytes;
    sum_ += sum_of_hashes(ranks_.threads(), std::as_bytes(std::span<const T>(array)),
                          share_of(blocks, ranks_.rank(), ranks_.size()), first_number_);
    pass(array.size_bytes());
  }
  template <class T>
  void sliced(std::span<const T> slice) {
    const std::vector<std::uint64_t> starts = starts_by_rank(team_, slice.size_bytes());
    scattered({{starts[team_.rank()], std::as_bytes(slice)}}, starts.back());
  }
  /// A slice's offsets start at 0, and its last is the next one's first.
  void offsets(const Array<std::uint64_t>& slice) {
    const std::uint64_t before = starts_by_rank(team_, slice.empty() ? 0 : slice.back())[team_.rank()];
    Buffer<std::uint64_t> whole(slice.begin() + (slice.empty() || team_.is_coordinator() ? 0 : 1),
                                slice.end());
    for (std::uint64_t& offset : whole) offset += before;
    sliced<std::uint64_t>(whole);
  }
  void audiences(const ProviderLayer& layer) {
    Buffer<std::uint32_t> lengths(layer.provider_count());
    for (std::size_t i = 0; i < lengths.size(); ++i)
      lengths[i] = static_cast<std::uint32_t>(layer.audiences[id_at<ProviderId>(i)].size());
    const Pieces rows(team_, lengths);
    std::vector<Piece> pieces;
    pieces.reserve(lengths.size());
    for (std::size_t i = 0; i < lengths.size(); ++i) {
      pieces.push_back({(layer.whole_offsets[i] + rows.before[i]) * sizeof(Link<UserId>),
                        std::as_bytes(layer.audiences[id_at<ProviderId>(i)])});
    }
    scattered(pieces, layer.link_count() * sizeof(Link<UserId>));
  }

  std::uint64_t finish() const { return draw(shape_, ranks_.sum(sum_)); }

 private:
  void scattered(const std::vector<Piece>& pieces, std::size_t size) {
    if (ranks_.rank() < team_.size()) sum_ += sum_of_hashes(team_, pieces, size, first_number_);
    pass(size);
  }
  void pass(std::size_t size) {
    shape_ = draw(shape_, size);
    first_number_ += (size + kBlockBytes - 1) / kBlockBytes;
  }

  const Communicator& ranks_;
  Communicator team_;
  std::uint64_t shape_;
  std::uint64_t sum_ = 0;
  std::size_t first_number_ = 0;
};

}  // namespace

std::uint64_t fingerprint(const Communicator& ranks, const NetworkData& network) {
  const Graph& graph = network.graph;
  const double constant = graph.weights == ArcWeights::constant ? graph.constant : 0;
  const Owners owners(ranks, graph.slices);
  Hasher hasher(ranks, owners.team(),
                draw(std::bit_cast<std::uint64_t>(constant), static_cast<std::uint64_t>(graph.weights)));
  const auto& audiences = network.layer.audiences;
  bool is_sliced = owners.are_divided();
  for_each_array(network, [&]<class T>(const Array<T>& array) {
    const void* which = &array;
    is_sliced = is_sliced && which != &network.providers.numbers;  // the providers' ids come last
    if (!is_sliced) return hasher.whole(array);
    if (which == &audiences.offsets) return hasher.whole(network.layer.whole_offsets);
    if (which == &audiences.links) return hasher.audiences(network.layer);
    if constexpr (std::is_same_v<T, std::uint64_t>) {
      if (which != &network.users.numbers) return hasher.offsets(array);
    }
    hasher.sliced<T>(array);
  });
  return hasher.finish();
}

}  // namespace amphib
