#include "certified/joint/plan_search.hpp"

#include "certified/certified.hpp"
#include "certified/search.hpp"

namespace amphib {
namespace {

constexpr std::size_t kSwaps = 8;
constexpr std::size_t kProvidersKept = 2;
constexpr int kBriefPasses = 3;
constexpr int kPasses = 6;

}  // namespace

JointSearch::JointSearch(const SetSource& source, const Instance& instance,
                         std::span<const Criterion> criteria)
    : source_(source), instance_(instance), criteria_(criteria) {
  const double sets = first_pool_size(instance) / 2;
  for (const Criterion& criterion : criteria) {
    SetSource own = source.drawing(criterion.diffusion, pools_.size());
    own.pool_bytes /= 2 * criteria.size();
    pools_.push_back(std::make_unique<RRSetPool>(
        own, own.key(Stream::selection), shortcuts_for_first_pool(probe_sizes(own), sets, kFirstPoolSaving)));
    RRSetPool& pool = *pools_.back();
    pool.grow_to(sets);
    own_plans_.push_back(
        criterion.scale ? Solution() : amphib::choose_users(instance, pool, first_providers(instance, pool)));
  }
}

std::vector<double> JointSearch::scales(std::vector<double> aims) const {
  for (std::size_t i = 0; i < aims.size(); ++i)
    aims[i] = std::max(1e-100, criteria_[i].scale ? aims[i] : own_plans_[i].spread);
  return aims;
}

std::vector<Solution> JointSearch::unscaled_plans() const {
  std::vector<Solution> plans;
  for (std::size_t i = 0; i < criteria_.size(); ++i) {
    if (!criteria_[i].scale) plans.push_back(own_plans_[i]);
  }
  return plans;
}

Providers JointSearch::propose(std::span<const double> weights, const Providers& start) const {
  if (!instance_.layer.exists()) return {};
  const Mixture mixed = mixture_of(source_, criteria_, weights);
  ErrorBudget unused(0.5);
  CertifiedSolver solver(source_.drawing(mixed.diffusion, criteria_.size()), unused,
                         {.instance_of = [&](std::uint32_t /*cell*/) { return instance_; },
                          .warm_start = start,
                          .only_searches = true});
  solver.solve();
  const Providers& found = solver.state(0).round.plan.providers;
  return found.empty() ? instance_.providers.included : found;
}

// The best providers, each time with one of them changed for one that another plan has.
std::vector<Providers> JointSearch::swaps(const std::vector<Providers>& tried) const {
  const Providers& chosen = best().plan.providers;
  std::vector<Providers> found;
  for (const Providers& other : tried) {
    Providers out;
    Providers in;
    std::ranges::set_difference(chosen, other, std::back_inserter(out));
    std::ranges::set_difference(other, chosen, std::back_inserter(in));
    for (std::size_t i = 0; i < out.size() * in.size() && i < 2 * kSwaps / tried.size() + 1; ++i) {
      const Providers swapped =
          with(without(chosen, out[i % out.size()]), in[(i + i / out.size()) % in.size()]);
      if (found.size() < kSwaps && instance_.allows(swapped, instance_.users.included) &&
          std::ranges::count(tried, swapped) + std::ranges::count(found, swapped) == 0)
        found.push_back(swapped);
    }
  }
  return found;
}

std::vector<Providers> JointSearch::best_providers(std::size_t count) const {
  std::vector<Providers> found;
  for (const Balance& pass : passes_) {
    if (found.size() < count && std::ranges::count(found, pass.plan.providers) == 0)
      found.push_back(pass.plan.providers);
  }
  return found;
}

// A plan that was only measured has none.
Balance JointSearch::last_weights() const {
  return *std::ranges::find_if(passes_, [](const Balance& pass) { return !pass.weights.empty(); });
}

void JointSearch::add_passes(const BalanceOrder& order) {
  std::ranges::move(balance(instance_, criteria_, pools_, order), std::back_inserter(passes_));
  std::ranges::stable_sort(passes_, std::greater<>(), &Balance::merit);
}

void JointSearch::find_providers(const std::vector<double>& aims, std::vector<Providers> starts) {
  std::vector<double> scales = this->scales(aims);
  std::vector<double> weights(scales.size());
  std::ranges::transform(scales, weights.begin(), [](double scale) { return 1 / scale; });
  const Providers first = propose(weights, {});
  add_passes({{first}, scales});
  grow(Tuning().pilot_hits);
  for (std::size_t i = 0; i < pools_.size() && instance_.layer.exists(); ++i) {
    if (criteria_[i].scale) continue;
    Solution& own = own_plans_[i];
    Search search(instance_, *pools_[i], own.users);
    own = amphib::choose_users(instance_, *pools_[i],
                               search.improve(search.best_of({first, own.providers}), kBriefBreadth));
  }
  scales = this->scales(aims);
  std::ranges::transform(unscaled_plans(), std::back_inserter(starts), &Solution::providers);
  starts.push_back(first);
  std::ranges::sort(starts);
  starts.erase(std::unique(starts.begin(), starts.end()), starts.end());
  passes_.clear();
  add_passes({starts, scales, kBriefPasses});
  add_passes({best_providers(1), scales, kBriefPasses, last_weights()});
  if (source_.control.should_stop()) return;
  const Providers next = propose(multipliers(scales), best().plan.providers);
  if (std::ranges::count(starts, next) == 0)
    add_passes({{starts.emplace_back(next)}, scales, kBriefPasses, last_weights()});
  if (!source_.control.should_stop()) add_passes({swaps(starts), scales, kBriefPasses, last_weights()});
}

void JointSearch::grow(double hits) {
  const double most_work = std::max(0x1p24, 2 * source_.network_size()) * std::max(1.0, hits / 16384);

  for (std::size_t i = 0; i < pools_.size(); ++i) {
    RRSetPool& pool = *pools_[i];
    const double times = std::min(Tuning().most_growth, hits / (hits_of(i) + 1));
    if (times > 1.25)
      pool.grow_to(std::min(times * static_cast<double>(pool.size()), most_work / pool.work_per_set()));
    if (!criteria_[i].scale) own_plans_[i] = amphib::choose_users(instance_, pool, own_plans_[i].providers);
  }
}

void JointSearch::choose_users(const std::vector<double>& aims) {
  const BalanceOrder order{best_providers(kProvidersKept), scales(aims), kPasses, last_weights(),
                           unscaled_plans()};
  passes_.clear();
  add_passes(order);
}

std::vector<double> JointSearch::multipliers(const std::vector<double>& aims) const {
  return best_multipliers(criteria_, scales(aims), passes_);
}

}  // namespace amphib
