#include "sampling/diffusion.hpp"

namespace amphib {

Diffusion::Diffusion(const NetworkData& network, Model chosen_model, Roots chosen_roots,
                     std::optional<std::uint32_t> deadline, std::shared_ptr<const Rival> competitor)
    : graph(network.graph),
      owners(network.owners),
      model(chosen_model),
      roots(std::move(chosen_roots)),
      steps(deadline),
      rival(std::move(competitor)),
      rule(visit_model(model, [&](auto kind) -> ReverseRule { return kind.reverse(network); })) {}

Diffusion Diffusion::with_roots(Roots other) const {
  Diffusion copy = *this;
  copy.roots = std::move(other);
  copy.lone.reset();
  return copy;
}

void Diffusion::count_lone_sets() {
  if (!lone && LoneSets::are_common(owners, graph, roots, rule)) lone.emplace(owners, graph, roots, rule);
}

bool Diffusion::counts_lone() const { return lone || std::ranges::any_of(parts, &Diffusion::counts_lone); }

double Diffusion::drawn_total(bool without_lone) const {
  if (parts.empty()) return without_lone && lone ? lone->drawn_total() : roots.total();
  double total = 0;
  for (const Diffusion& part : parts) total += part.weight * part.drawn_total(without_lone);
  return total;
}

double Diffusion::lone_value(UserId user) const {
  double value = lone ? lone->share(user) * own_value(user) : 0;
  for (const Diffusion& part : parts) value += part.weight * part.lone_value(user);
  return value;
}

}  // namespace amphib
