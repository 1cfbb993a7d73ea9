// A provider carried an item from the first row that names the two. That is a trial of its link to each user
// who had not adopted the item before, and a success if a row of that user names it. The log states the
// cause, so no credit has to be shared. A link is shrunk towards its provider's rate, and that towards the
// rate of all.
#include <algorithm>
#include <iterator>
#include <map>

#include "learn/action_log.hpp"
#include "learn/shrinkage.hpp"
#include "learn/timeline.hpp"

namespace amphib::learning {
namespace {

struct Provider {
  std::string name;
  std::map<UserId, TrialGroup> links;  // whose trials lack `carried`, until all items are counted
  double carried = 0;
  TrialGroup total;
};

/// In the order of an IdTable.
using Providers = std::map<std::string, Provider, decltype(&id_less)>;

/// `rows` name the provider and the item in view, by user.
void count_item(const ItemView& view, std::span<const Referral> rows, Provider& provider) {
  ++provider.carried;
  for (const Referral& row : rows) {
    TrialGroup& link = provider.links[row.user];
    if (&row == rows.data() || (&row)[-1].user != row.user) link.squares = ++link.successes;
  }
  const Tick earlier = std::ranges::min(rows, {}, &Referral::earlier).earlier;
  const auto before = view.events().first(std::ranges::upper_bound(view.events(), earlier, {}, &Event::tick) -
                                          view.events().begin());
  // Through the shorter list, so that neither a huge audience nor a popular item costs the other much.
  if (provider.links.size() < before.size()) {
    for (auto& [user, link] : provider.links) link.trials -= view.place_of(user) < before.size();
    return;
  }
  for (const Event& event : before) {
    if (const auto link = provider.links.find(event.user); link != provider.links.end())
      --link->second.trials;
  }
}

Providers count_trials(const ActionLog& log, const Items& items, const NetworkData& network) {
  Providers providers(id_less);
  for (std::size_t at = 0; at < network.providers.size(); ++at) {
    Provider& provider = providers[network.providers.id(at)];
    provider.name = network.providers.name(at);
    for (const Link<UserId>& link : network.layer.audiences[id_at<ProviderId>(at)]) provider.links[link.to];
  }
  const auto named_in = [&](const Referral& row) -> Provider& {
    return providers[std::string(log.providers[row.provider])];
  };
  for (const Referral& row : log.referrals) named_in(row).links[row.user];

  ItemView view(log.timeline);
  for (auto row = log.referrals.begin(), end = row; row != log.referrals.end(); row = end) {
    while (end != log.referrals.end() && end->item == row->item && end->provider == row->provider) ++end;
    if (!items[row->item]) continue;
    view.load(row->item);
    count_item(view, {row, end}, named_in(*row));
  }
  for (auto& [id, provider] : providers) {
    for (auto& [user, link] : provider.links) {
      // A user who came back to an item through the provider had a trial after all.
      link.trials = std::max(link.trials + provider.carried, link.successes);
      provider.total += link;
    }
  }
  return providers;
}

LinkTable<ProviderId, UserId> shrunk_links(const Providers& providers) {
  TrialGroup all{1, kUnseenSuccesses};
  for (const auto& [id, provider] : providers) all += provider.total;
  const double rate_of_all = all.successes / all.trials;
  Scatter of_providers;
  for (const auto& [id, provider] : providers) of_providers += Scatter::of(provider.total, rate_of_all);
  const auto rate_of = [&](const Provider& provider) {
    return shrunk_probability(provider.total, rate_of_all, of_providers.prior_successes());
  };
  Scatter of_links;
  for (const auto& [id, provider] : providers) {
    for (const auto& [user, link] : provider.links) of_links += Scatter::of(link, rate_of(provider));
  }
  Buffer<std::uint64_t> offsets = {0};
  Buffer<Link<UserId>> links;
  for (const auto& [id, provider] : providers) {
    for (const auto& [user, link] : provider.links)
      links.push_back({user, shrunk_probability(link, rate_of(provider), of_links.prior_successes())});
    offsets.push_back(links.size());
  }
  return {std::move(offsets), std::move(links)};
}

IdTable id_table(const Providers& providers, bool has_names) {
  const auto strings = [&](bool of_names) {
    Buffer<std::uint64_t> offsets = {0};
    Buffer<char> bytes;
    for (const auto& [id, provider] : providers) {
      std::ranges::copy(of_names ? provider.name : id, std::back_inserter(bytes));
      offsets.push_back(bytes.size());
    }
    return StringTable{std::move(offsets), std::move(bytes)};
  };
  Buffer<std::uint64_t> numbers;
  for (const auto& [id, provider] : providers) {
    if (const auto number = as_plain_number(id)) numbers.push_back(*number);
  }
  const StringTable names = has_names ? strings(true) : StringTable();
  if (numbers.size() < providers.size()) return {.texts = strings(false), .names = names};
  return {.numbers = std::move(numbers), .names = names};
}

}  // namespace

void fit_links(const ActionLog& log, const Items& items, NetworkData& network) {
  const Providers providers = count_trials(log, items, network);
  network.providers = id_table(providers, network.providers.names.size() > 0);
  network.layer.audiences = shrunk_links(providers);
  network.layer.subscriptions = transpose(network.layer.audiences, network.users.size());
}

}  // namespace amphib::learning
