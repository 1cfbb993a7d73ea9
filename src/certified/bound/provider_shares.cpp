#include "certified/bound/provider_shares.hpp"

#include <cmath>

namespace amphib {
namespace {

constexpr double kLargestAdvantage = 3;
constexpr double kLeastAtStake = 0.1;  // of a shared budget, however little of it providers have
// A stride is the change of a share for each unit of advantage.
constexpr float kFirstStride = 0.45F;
constexpr double kShortestStride = 0.005;
constexpr double kLongestStride = 1.5;
constexpr double kLengthening = 1.05;  // for each move that keeps its direction
constexpr double kRecovery = 1.5;      // in a new restriction
constexpr double kLean = 2.5;          // strides

}  // namespace

ProviderShares::Memory ProviderShares::start_at(const Providers& providers) {
  Memory memory{{}, kFirstStride};
  for (const ProviderId provider : providers) memory.shares.push_back({provider, 1, memory.usual_stride});
  return memory;
}

ProviderShares::ProviderShares(const Knapsack& knapsack, std::span<const ProviderId> free,
                               const Memory& memory)
    : knapsack_(knapsack), free_(free), usual_stride_(memory.usual_stride), bought_(free.size()) {
  double spent = 1e-300;
  for (const auto [provider, share, stride] : memory.shares) {
    const auto found = std::ranges::lower_bound(free, provider);
    if (found == free.end() || *found != provider) continue;
    movers_.push_back({static_cast<std::uint32_t>(found - free.begin()), share, stride * kRecovery});
    spent += share * knapsack.cost(movers_.back().place);
  }
  const double wanted = std::clamp(spent, knapsack.budget() - knapsack.shared(), knapsack.budget());
  for (Mover& mover : movers_)
    bought_[mover.place] = static_cast<float>(mover.share = std::min(1.0, mover.share * (wanted / spent)));
}

double ProviderShares::shared_spent() const {
  if (knapsack_.shared() == 0) return 0;
  double spent = 0;
  for (const Mover& mover : movers_) spent += bought_[mover.place] * knapsack_.cost(mover.place);
  return std::max(0.0, spent - (knapsack_.budget() - knapsack_.shared()));
}

// Leaves `bought_` at 0.
void ProviderShares::enlist_leaders() {
  for (const Mover& mover : movers_) bought_[mover.place] = mover.share > 0 ? 1 : 0;
  std::erase_if(movers_, [](const Mover& mover) { return mover.share == 0; });
  for (const std::uint32_t place : knapsack_.leaders()) {
    if (bought_[place] == 0) movers_.push_back({place, 0, usual_stride_});
  }
  for (const Mover& mover : movers_) bought_[mover.place] = 0;
}

// The shares after `reach` strides, each by its advantage less a cut that keeps the budget. Shared money goes
// only to those above `least_advantage`.
std::vector<double> ProviderShares::project(double reach, double least_advantage) const {
  std::vector<double> shares(movers_.size());
  const auto spent_at = [&](double cut) {
    double spent = 0;
    for (std::size_t i = 0; i < shares.size(); ++i) {
      const Mover& mover = movers_[i];
      shares[i] = std::clamp(mover.share + reach * mover.stride * (mover.advantage - cut), 0.0, 1.0);
      spent += knapsack_.cost(mover.place) * shares[i];
    }
    return spent;
  };
  const double wanted =
      std::clamp(spent_at(least_advantage), knapsack_.budget() - knapsack_.shared(), knapsack_.budget());
  double too_little = -4;
  double enough = 2 * kLargestAdvantage;
  for (int halving = 0; halving < 16; ++halving) {
    const double cut = (too_little + enough) / 2;
    (spent_at(cut) > wanted ? too_little : enough) = cut;
  }
  spent_at(enough);
  return shares;
}

std::vector<double> ProviderShares::step(double reach, double least_advantage, double most_moved) const {
  for (int tries = 1;; ++tries) {
    std::vector<double> shares = project(reach, least_advantage);
    double lost = 0;
    double gained = 0;
    for (std::size_t i = 0; i < shares.size(); ++i) {
      const double change = knapsack_.cost(movers_[i].place) * (shares[i] - movers_[i].share);
      (change < 0 ? lost : gained) += std::abs(change);
    }
    const double excess = (knapsack_.shared() > 0 ? std::max(lost, gained) : lost) / most_moved;
    if (!(excess > 1.2) || tries == 4) return shares;
    reach /= std::min(excess, 4.0);
  }
}

void ProviderShares::move(std::span<const double> values, double provider_price, double user_price,
                          double most_moved) {
  enlist_leaders();
  double spent = 0;
  for (Mover& mover : movers_) {
    const double yield = values[mover.place] / knapsack_.cost(mover.place);
    mover.advantage =
        provider_price > 0 ? std::clamp(yield / provider_price - 1, -1.0, kLargestAdvantage) : 0;
    spent += mover.share * knapsack_.cost(mover.place);
  }
  const double budget = knapsack_.budget();
  most_moved *= std::max(budget - knapsack_.shared(), std::clamp(spent, kLeastAtStake * budget, budget));
  const double least_advantage = provider_price > 0 ? user_price / provider_price - 1 : -HUGE_VAL;

  const std::vector<double> shares = step(1, least_advantage, most_moved);
  double strides = 0;
  double moving = 0;
  for (std::size_t i = 0; i < shares.size(); ++i) {
    Mover& mover = movers_[i];
    const double move = shares[i] - std::exchange(mover.share, shares[i]);
    const double turn = move * std::exchange(mover.last_move, move);
    if (turn == 0) continue;
    mover.stride =
        std::clamp(mover.stride * (turn > 0 ? kLengthening : 0.5), kShortestStride, kLongestStride);
    strides += 1 / mover.stride;
    ++moving;
  }
  if (moving > 0) usual_stride_ = moving / strides;
  const std::vector<double> ahead = step(kLean, least_advantage, kLean * most_moved);
  for (std::size_t i = 0; i < ahead.size(); ++i) bought_[movers_[i].place] = static_cast<float>(ahead[i]);
}

ProviderShares::Memory ProviderShares::memory() const {
  Memory memory{{}, static_cast<float>(usual_stride_)};
  for (const Mover& mover : movers_) {
    if (const auto share = static_cast<float>(mover.share); share > 0)
      memory.shares.push_back({free_[mover.place], share, static_cast<float>(mover.stride)});
  }
  std::ranges::sort(memory.shares, {}, &Memory::Share::provider);
  return memory;
}

}  // namespace amphib
