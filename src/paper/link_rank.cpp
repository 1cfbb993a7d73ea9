#include "paper/link_rank.hpp"

#include <array>
#include <cmath>
#include <numeric>

namespace amphib {
namespace {

constexpr double kRounding = 1e-9;        // of sums in double precision
constexpr double kLeastDistance = 1e-12;  // from the span, at which a user adds to it

using Column = std::vector<double>;  // by provider

double dot(const Column& a, const Column& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

// The span of the anchors, as an orthonormal basis. Each provider's links are scaled to a sum of 1 in it, so
// that a weak provider is fitted as closely as a strong one.
class AnchorSpan {
 public:
  explicit AnchorSpan(const Instance& instance)
      : layer_(instance.layer), owners_(instance.users.owners), scales_(instance.layer.provider_count()) {
    owners_.add_in_turn(scales_, [&] {
      for (std::size_t provider = 0; provider < scales_.size(); ++provider) {
        if (!instance.providers.is_allowed(id_at<ProviderId>(provider))) continue;
        for (const auto& link : layer_.audiences[id_at<ProviderId>(provider)])
          scales_[provider] += link.probability;
      }
    });
    for (double& scale : scales_) scale = scale > 0 ? 1 / scale : 0;
    for (std::size_t index = instance.users.held().begin; index < instance.users.held().end; ++index) {
      const auto user = id_at<UserId>(index);
      if (!instance.users.is_allowed(user)) continue;
      double sum = 0;
      double squares = 0;
      for (const auto [provider, probability] : layer_.subscriptions[user]) {
        const double entry = probability * scales_[index_of(provider)];
        sum += entry;
        squares += entry * entry;
      }
      if (sum > 0) linked_.push_back({user, sum, squares / sum / sum});
    }
  }

  std::vector<UserId> users() const {
    std::vector<UserId> users(linked_.size());
    std::ranges::transform(linked_, users.begin(), &Linked::user);
    return users;
  }

  UserId furthest() const {
    const auto first_of = [](auto& some) {
      return std::ranges::max_element(some, {}, &Linked::squared_distance);
    };
    const auto leaders = owners_.team().concatenate<Linked>({first_of(linked_), linked_.empty() ? 0U : 1U});
    owners_.introduce({&first_of(leaders)->user, 1});
    return first_of(leaders)->user;
  }

  Column links_of(UserId user) const {
    Column links(scales_.size());
    for (const auto [provider, probability] : layer_.subscriptions[user])
      links[index_of(provider)] = scales_[index_of(provider)] > 0 ? probability : 0;
    return links;
  }

  // False if the span holds the user already.
  bool add(UserId user) {
    Column rest = links_of(user);
    std::ranges::transform(rest, scales_, rest.begin(), std::multiplies<>());
    const double length = std::sqrt(dot(rest, rest));
    std::vector<double> coordinates(basis_.size());
    for (int pass = 0; pass < 2; ++pass) {  // the second removes what rounding left of the first
      for (std::size_t axis = 0; axis < basis_.size(); ++axis) {
        const double along = dot(rest, basis_[axis]);
        coordinates[axis] += along;
        for (std::size_t i = 0; i < rest.size(); ++i) rest[i] -= along * basis_[axis][i];
      }
    }
    const double distance = std::sqrt(dot(rest, rest));
    if (distance <= kLeastDistance * length) return false;

    for (double& entry : rest) entry /= distance;
    coordinates.push_back(distance);
    basis_.push_back(std::move(rest));
    anchors_.push_back(std::move(coordinates));
    for (Linked& other : linked_) {
      const double along = coordinate(other.user, basis_.back()) / other.sum;
      other.squared_distance -= along * along;
    }
    return true;
  }

  // Of the mixture of the anchors that is nearest to the user.
  std::vector<double> weights_of(UserId user) const {
    std::vector<double> weights(basis_.size());
    for (std::size_t axis = weights.size(); axis-- > 0;) {
      double left = coordinate(user, basis_[axis]);
      for (std::size_t later = axis + 1; later < weights.size(); ++later)
        left -= weights[later] * anchors_[later][axis];
      weights[axis] = left / anchors_[axis][axis];
    }
    return weights;
  }

 private:
  struct Linked {
    UserId user;
    double sum;
    double squared_distance;
  };

  double coordinate(UserId user, const Column& axis) const {
    double sum = 0;
    for (const auto [provider, probability] : layer_.subscriptions[user])
      sum += probability * scales_[index_of(provider)] * axis[index_of(provider)];
    return sum;
  }

  const ProviderLayer& layer_;
  Owners owners_;
  Column scales_;  // 0 for a provider that does not count
  std::vector<Linked> linked_;
  std::vector<Column> basis_;
  std::vector<std::vector<double>> anchors_;  // their coordinates, which form a triangle
};

// Bounds the sum of an amount over a set of providers, as a share of the sum of their links to one user.
class WorstShare {
 public:
  void see(double amount, double link) {
    if (link > 0) {
      linked_ = std::max(linked_, amount / link);
    } else {
      unlinked_ = std::max(unlinked_, amount);
    }
  }
  double over(std::size_t set_size, double weakest_link) const {
    return linked_ + static_cast<double>(set_size) * unlinked_ / weakest_link;
  }

 private:
  double linked_ = 0;
  double unlinked_ = 0;
};

// Adds a user to `factors` if they fit. The errors are measured on M itself, so nothing rests on how well the
// weights were computed.
bool fit(const AnchorSpan& span, UserId user, std::size_t set_size, double tolerance, LinkFactors& factors) {
  const Column links = span.links_of(user);
  const std::vector<double> weights = span.weights_of(user);
  WorstShare misfit;
  WorstShare cancellation;
  double weakest = 1;
  for (std::size_t provider = 0; provider < links.size(); ++provider) {
    double sum = 0;
    double taken = 0;
    for (std::size_t anchor = 0; anchor < weights.size(); ++anchor) {
      const double term = weights[anchor] * factors.anchors[anchor][provider];
      sum += term;
      taken -= std::min(0.0, term);
    }
    const double link = links[provider];
    misfit.see(std::abs(sum - link) + kRounding * (link + taken), link);
    cancellation.see(taken, link);
    if (link > 0) weakest = std::min(weakest, link);
  }
  if (misfit.over(set_size, weakest) > tolerance) return false;

  factors.users.push_back(user);
  factors.weakest.push_back(weakest);
  factors.weights.insert(factors.weights.end(), weights.begin(), weights.end());
  factors.misfit = std::max(factors.misfit, misfit.over(set_size, weakest));
  factors.cancellation = std::max(factors.cancellation, cancellation.over(set_size, weakest));
  return true;
}

}  // namespace

LinkFactors factor_links(const Instance& instance, std::size_t set_size, double tolerance) {
  AnchorSpan span(instance);
  const std::vector<UserId> users = span.users();
  LinkFactors partial;
  for (;;) {
    LinkFactors whole{partial.anchors, true};
    const bool fits =
        std::ranges::all_of(users, [&](UserId user) { return fit(span, user, set_size, tolerance, whole); });
    std::array worst = {fits ? 0.0 : 1.0, whole.misfit, whole.cancellation};
    instance.users.owners.team().max(worst);
    std::tie(whole.misfit, whole.cancellation) = std::pair(worst[1], worst[2]);
    if (worst[0] == 0) return whole;
    const UserId next = span.furthest();
    if (!span.add(next)) return partial;
    partial.anchors.push_back(span.links_of(next));
    if (partial.rank() > LinkFactors::kHighestRank) return partial;
  }
}

}  // namespace amphib
