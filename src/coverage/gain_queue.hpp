#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

namespace amphib {

/// The priority queue of lazy greedy, for keys that only fall. Most candidates are looked at once or
/// never, so they wait unsorted in bands of similar key. Only the top band is kept as a heap, and a band
/// is refreshed in bulk when it gets there.
class GainQueue {
 public:
  struct Entry {
    double key;
    std::uint32_t candidate;
    std::uint32_t round;  ///< the number of seeds when the key was computed

    /// Ties go to the lower candidate.
    bool operator<(const Entry& other) const {
      return key != other.key ? key < other.key : candidate > other.candidate;
    }
  };

  /// Otherwise it keeps only the band.
  bool keeps_key(double key) const { return band_of(key) >= open_band_; }

  void push(const Entry& entry) {
    if (entry.key <= 0) return;
    if (keeps_key(entry.key)) {
      heap_.push_back(entry);
      std::ranges::push_heap(heap_, std::less<>());
    } else {
      bands_[band_of(entry.key)].push_back(entry.candidate);
    }
  }

  /// Takes out the best candidate, once its key is of this `round`. Until then it hands stale candidates
  /// to refresh(candidates), `batch` or a band at a time, which pushes back those still wanted.
  template <class Refresh>
  std::optional<Entry> pop_fresh(std::uint32_t round, std::size_t batch, Refresh&& refresh) {
    const auto top_is_stale = [&] { return !heap_.empty() && heap_.front().round != round; };
    while (heap_.empty() || top_is_stale()) {
      stale_.clear();
      while (heap_.empty() && stale_.empty()) {
        if (open_band_ == 0) return std::nullopt;
        stale_ = std::move(bands_[--open_band_]);
      }
      while (stale_.size() < batch && top_is_stale()) stale_.push_back(pop().candidate);
      refresh(stale_);
    }
    return pop();
  }

  /// Adds the best candidates to a list, which then has at least `count` or all of them. They stay queued.
  void list_best(std::size_t count, std::vector<std::uint32_t>& list) const {
    for (const Entry& entry : heap_) list.push_back(entry.candidate);
    for (std::size_t band = open_band_; band-- > 0 && list.size() < count;)
      list.insert(list.end(), bands_[band].begin(), bands_[band].end());
  }

  static constexpr std::int64_t kBandsPerOctave = 8;
  static constexpr std::int64_t kBands = 64 * kBandsPerOctave;
  static constexpr std::int64_t kFirstBand = (1023 - 24) * kBandsPerOctave;

  // The exponent and three leading bits, for keys from 2^-24 to 2^40.
  static std::size_t band_of(double key) {
    const std::int64_t band = (std::bit_cast<std::int64_t>(key) >> 49) - kFirstBand;
    return std::clamp<std::int64_t>(band, 0, kBands - 1);
  }

  static double floor_of(std::size_t band) {
    return band == kBands ? HUGE_VAL
                          : std::bit_cast<double>((static_cast<std::int64_t>(band) + kFirstBand) << 49);
  }

 private:
  Entry pop() {
    std::ranges::pop_heap(heap_, std::less<>());
    const Entry best = heap_.back();
    heap_.pop_back();
    return best;
  }

  std::vector<std::vector<std::uint32_t>> bands_{kBands};
  std::size_t open_band_ = kBands;
  std::vector<Entry> heap_;
  std::vector<std::uint32_t> stale_;
};

}  // namespace amphib
