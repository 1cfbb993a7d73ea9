#pragma once

#include <algorithm>
#include <cstring>
#include <string_view>
#include <utility>

#include "cluster/exchange.hpp"

namespace amphib {

/// Texts that go to other ranks, which may answer each with a number.
class TextExchange {
 public:
  /// Sends text_of(i) to rank_of(i), for each i below `count`. Collective.
  template <class TextOf, class RankOf>
  TextExchange(const Communicator& ranks, std::size_t count, const TextOf& text_of, const RankOf& rank_of)
      : ranks_(ranks) {
    Groups<std::uint32_t> out{{}, std::vector<std::uint64_t>(ranks.size() + 2)};
    ranks.agree([&] {
      receivers_.resize(count);
      for (std::size_t i = 0; i < count; ++i) {
        receivers_[i] = static_cast<std::uint32_t>(rank_of(i));
        out.starts[receivers_[i] + 2] += words_for(text_of(i).size());
      }
      std::partial_sum(out.starts.begin(), out.starts.end(), out.starts.begin());
      out.values.resize(out.starts.back());
      for (std::size_t i = 0; i < count; ++i) {
        const auto& text = text_of(i);
        std::uint64_t& end = out.starts[receivers_[i] + 1];
        std::uint32_t* const place = &out.values[std::exchange(end, end + words_for(text.size()))];
        out.values[end - 1] = 0;
        place[0] = static_cast<std::uint32_t>(text.size());
        std::memcpy(place + 1, text.data(), text.size());
      }
      out.starts.pop_back();
    });
    words_ = exchange(ranks, std::move(out));
    for (int rank = 0; rank < ranks.size(); ++rank) {
      starts_.push_back(starts_.back());
      for (std::size_t at = 0; at < words_[rank].size(); at += words_for(words_[rank][at])) ++starts_.back();
    }
  }

  /// How many texts have arrived.
  std::size_t size() const { return starts_.back(); }
  std::uint64_t bytes() const { return (words_.values.size() + receivers_.size()) * sizeof(std::uint32_t); }
  int sender_of(std::size_t number) const {
    return static_cast<int>(std::ranges::upper_bound(starts_, number) - starts_.begin() - 1);
  }
  /// Calls visit(number, text) on them, in the order of their senders.
  template <class Visit>
  void for_each(const Visit& visit) const {
    const std::uint32_t* place = words_.values.data();
    for (std::size_t i = 0; i < size(); ++i, place += words_for(*place))
      visit(i, std::string_view(reinterpret_cast<const char*>(place + 1), *place));
  }

  /// Takes an answer for each text that arrived, and returns one for each that was sent. Collective.
  Buffer<std::uint32_t> reply(Buffer<std::uint32_t> answers) && {
    words_ = {};
    Groups<std::uint32_t> back = exchange<std::uint32_t>(ranks_, {std::move(answers), starts_});
    for (std::uint32_t& receiver : receivers_) receiver = back.values[back.starts[receiver]++];
    return std::move(receivers_);
  }

 private:
  // A text travels as its length and its bytes, in whole words.
  static std::size_t words_for(std::size_t bytes) { return 1 + (bytes + 3) / 4; }

  const Communicator& ranks_;
  Buffer<std::uint32_t> receivers_;
  Groups<std::uint32_t> words_;
  std::vector<std::uint64_t> starts_{0};  // of each sender's texts
};

}  // namespace amphib
