#include "certified/bound/score.hpp"

#include <cmath>

namespace amphib {

double Scoring::of_set(double active, double weight) const {
  const auto at = [&](double whole) { return bet().score(1 - weight * std::pow(1 - strength, whole)); };
  const double below = std::floor(active);
  return active == below ? at(below) : at(below) + (active - below) * (at(below + 1) - at(below));
}

}  // namespace amphib
