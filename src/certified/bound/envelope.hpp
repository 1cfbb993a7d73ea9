// The heart of step 5: ψ, one user's φ as a function of the total size of their free links, and lines above
// it.
//
// Links are given sizes that add up: -ln(1 - M) under the paper's rule. Some of each size is *granted*:
// counted whether its provider is bought or not. From that origin and a constant γ, a link's term is the rest
// of its size times the steepest slope to ψ at any total size from its own on. Then γ and the terms of any
// providers sum to at least φ of what they give together.
//
// Without grants, one link of three that a user needs would earn a third of the user, even if nobody buys the
// other two.
#pragma once

#include "certified/bound/set_weights.hpp"
#include "certified/bound/user_price.hpp"

namespace amphib {

/// How far a restriction's providers can activate a user.
struct ActivationRange {
  double least = 0;  ///< with those that are taken
  double most = 0;
  Height base;
  Height top;
  bool is_linear = false;  ///< sizes are probabilities, and not their logarithms
};

/// Of a polygon that lies above activation as a function of size.
struct Corner {
  Height height;
  float size;
};

class Envelope {
 public:
  /// A link's, and where the fractional plan puts the user if the link is bought, with what chance.
  struct Term {
    double value;
    Height height;
    double chance;
  };

  /// γ lies `level` of the way from the least φ to the highest. There are no corners if at most one link can
  /// count.
  // NOLINTNEXTLINE(*-member-init): aim_from writes the rays in use
  Envelope(const ActivationRange& range, std::span<const Corner> corners, const Bands& bands,
           const SetWeights::RunningSums& running, Surplus surplus, double level)
      : range_(range),
        corners_(corners),
        bands_(bands),
        running_(running),
        surplus_(surplus),
        highest_(at(range.top)),
        constant_(std::lerp(at(range.base), highest_, level)) {}

  double highest() const { return highest_; }
  double constant() const { return constant_; }
  /// How much of the user a fractional plan takes there.
  double share_at(Height height) const { return surplus_.slope(weight_at(height)); }

  /// Draws the lines from as much of `granted` as leaves ψ at 0, and returns that origin.
  double aim_from(double granted) {
    // ψ rises from corner to corner, so below the first that is not above γ there is none.
    for (first_ = corners_.size(); first_ > 0; --first_) {
      rays_[first_ - 1].slope = at(corners_[first_ - 1].height) - constant_;
      if (rays_[first_ - 1].slope <= 0) break;
    }
    if (granted > 0 && first_ < corners_.size()) {
      const Corner low = first_ > 0 ? corners_[first_ - 1] : Corner{range_.base, 0};
      const Corner high = corners_[first_];
      const double from = weight_at(low.height);
      const double part = (surplus_.threshold() - from) / (weight_at(high.height) - from);
      origin_ = std::min(granted, 0.999 * (low.size + part * (high.size - low.size)));
    }
    rays_[corners_.size()] = {0, 0, nullptr};
    for (std::size_t i = corners_.size(); i-- > first_;) {
      const double length = std::max(1e-30, corners_[i].size - origin_);
      const double slope = rays_[i].slope / length;
      rays_[i] = slope > rays_[i + 1].slope ? Ray{slope, length, &corners_[i]} : rays_[i + 1];
    }
    return origin_;
  }

  /// For a link that gives `alone` by itself, and of whose size so much is not granted.
  Term term_of(Height alone, double size) const {
    if (const Ray& best = rays_[first_]; size < best.length)
      return {best.slope * size, best.corner->height, size / best.length};
    const Height height = origin_ > 0 ? height_at(origin_ + size) : alone;
    const double own = at(height) - constant_;
    const std::size_t first_of_level = std::size_t{2} * (height.level - range_.base.level);
    const Ray& ray = rays_[std::clamp(first_of_level, first_, corners_.size())];
    const double with_others = std::min(ray.slope * size, highest_ - constant_);
    if (with_others <= std::max(own, 0.0)) return {own, height, own > 0 ? 1.0 : 0.0};
    return size < ray.length ? Term{with_others, ray.corner->height, size / ray.length}
                             : Term{with_others, height, 1};
  }

 private:
  // The steepest to a corner or any later one.
  struct Ray {
    double slope;
    double length;
    const Corner* corner;
  };

  double weight_at(Height at) const {
    return running_[at.level] + at.share * (running_[at.level + 1] - running_[at.level]);
  }
  double at(Height height) const { return surplus_(weight_at(height)); }
  Height height_at(double size) const {
    const double activation =
        range_.is_linear ? range_.least + size : 1 - (1 - range_.least) * std::exp(-size);
    return bands_.height_of(std::clamp(activation, range_.least, range_.most));
  }

  const ActivationRange& range_;
  std::span<const Corner> corners_;
  const Bands& bands_;
  const SetWeights::RunningSums& running_;
  Surplus surplus_;
  double highest_;
  double constant_;
  double origin_ = 0;
  std::size_t first_ = 0;  // corner that is above γ
  std::array<Ray, 2 * kLevels + 1> rays_;
};

}  // namespace amphib
