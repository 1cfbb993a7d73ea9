#include "certified/bound/provider_shares.hpp"

#include <cmath>

namespace amphib {
namespace {

constexpr double kLargestAdvantage = 3;
// A stride is the change of a share for each unit of advantage.
constexpr float kFirstStride = 0.45F;
constexpr double kShortestStride = 0.005;
constexpr double kLongestStride = 1.5;
constexpr double kLengthening = 1.05;  // for each move that keeps its direction
constexpr double kRecovery = 1.8;      // in a new restriction
constexpr double kLean = 2.5;          // strides
// With its users a provider costs some times more, so the same advantage is a smaller share of that.
constexpr double kStrideWithUsers = 3;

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
  return shared_part(spent);
}

bool ProviderShares::absorb(double excess, std::span<const double> spending) {
  if (spending.empty()) return false;
  const auto money_of = [&](const Mover& mover) {
    return knapsack_.cost(mover.place) + spending[mover.place];
  };
  double movable = 0;
  for (const Mover& mover : movers_)
    movable += excess > 0 || bought_[mover.place] < 1 ? bought_[mover.place] * money_of(mover) : 0;
  if (movable < std::abs(excess) / 2 || knapsack_.shared() < knapsack_.budget() / 2) return false;
  const double factor = std::max(0.25, 1 - excess / movable);
  for (Mover& mover : movers_) {
    mover.share = std::min(1.0, mover.share * factor);
    bought_[mover.place] = std::min(1.0F, bought_[mover.place] * static_cast<float>(factor));
  }
  return true;
}

void ProviderShares::enlist_leaders() {
  std::erase_if(movers_, [&](const Mover& mover) { return mover.share == 0 && bought_[mover.place] == 0; });
  std::vector<bool> is_mover(free_.size());
  for (const Mover& mover : movers_) is_mover[mover.place] = true;
  for (const std::uint32_t place : knapsack_.leaders()) {
    if (place < free_.size() && !is_mover[place]) movers_.push_back({place, 0, usual_stride_});
  }
}

// The shares after `reach` strides, each by its advantage less a cut that keeps the providers' budget. Shared
// money goes only to those above the users' price. Returns what they cost.
double ProviderShares::project(const Market& market, double reach, Step& step) const {
  const auto spent_at = [&](double cut) {
    double spent = 0;
    for (std::size_t i = 0; i < movers_.size(); ++i) {
      const Mover& mover = movers_[i];
      const double advantage = mover.advantage - cut * mover.by_cut - step.rise * mover.by_rise;
      step.shares[i] = std::clamp(mover.share + reach * mover.stride * advantage, 0.0, 1.0);
      spent += knapsack_.cost(mover.place) * step.shares[i];
    }
    return spent;
  };
  const double spent = spent_at(
      market.provider_price > 0 ? (market.user_price + step.rise) / market.provider_price - 1 : -1e9);
  const double wanted = std::clamp(spent, knapsack_.budget() - knapsack_.shared(), knapsack_.budget());
  if (spent == wanted && knapsack_.shared() > 0) return spent;
  double too_little = -4;
  double enough = 2 * kLargestAdvantage;
  for (int halving = 0; halving < 16; ++halving) {
    const double cut = (too_little + enough) / 2;
    (spent_at(cut) > wanted ? too_little : enough) = cut;
  }
  return spent_at(enough);
}

// At the users' price that keeps their budget.
ProviderShares::Step ProviderShares::balance(const Market& market, double reach) const {
  Step step{std::vector<double>(movers_.size()), market.excess / market.elasticity};
  if (market.spending.empty() || movers_.empty()) {
    project(market, reach, step);
    return step;
  }
  const double of_users = market.excess - shared_spent();
  double too_low = std::min(step.rise, -market.user_price / 2);
  double too_high = std::max(step.rise, market.user_price);
  for (int halving = 0; halving < 16; ++halving) {
    step.rise = (too_low + too_high) / 2;
    double excess = of_users + shared_part(project(market, reach, step)) - step.rise * market.elasticity;
    for (std::size_t i = 0; i < movers_.size(); ++i)
      excess += (step.shares[i] - bought_[movers_[i].place]) * movers_[i].spending;
    (excess > 0 ? too_low : too_high) = step.rise;
  }
  return step;
}

ProviderShares::Step ProviderShares::step(const Market& market, double reach, double most_moved) const {
  for (int tries = 1;; ++tries) {
    Step step = balance(market, reach);
    double lost = 0;
    for (std::size_t i = 0; i < movers_.size(); ++i) {
      const Mover& mover = movers_[i];
      lost += (knapsack_.cost(mover.place) + mover.spending) * std::max(0.0, mover.share - step.shares[i]);
    }
    const double excess = lost / most_moved;
    if (!(excess > 1.2) || tries == 4) return step;
    reach /= std::min(excess, 4.0);
  }
}

double ProviderShares::move(const Market& market, double most_moved) {
  enlist_leaders();
  for (Mover& mover : movers_) {
    mover.spending = market.spending.empty() ? 0 : market.spending[mover.place];
    if (market.provider_price <= 0) continue;
    const double charge = market.provider_price * knapsack_.cost(mover.place);
    const double with_users =
        (charge + market.user_price * mover.spending) / (market.spending.empty() ? 1 : kStrideWithUsers);
    mover.advantage =
        std::clamp((market.terms[mover.place] - charge) / with_users, -kLargestAdvantage, kLargestAdvantage);
    mover.by_cut = charge / with_users;
    mover.by_rise = mover.spending / with_users;
  }
  most_moved *= knapsack_.budget();

  const std::vector<double> shares = step(market, 1, most_moved).shares;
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
  const Step ahead = step(market, kLean, kLean * most_moved);
  for (std::size_t i = 0; i < movers_.size(); ++i)
    bought_[movers_[i].place] = static_cast<float>(ahead.shares[i]);
  return ahead.rise;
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
