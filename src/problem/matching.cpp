#include "problem/matching.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <unordered_set>

#include "amphib/error.hpp"
#include "network/unicode.hpp"
#include "options/option.hpp"
#include "support/plain_spelling.hpp"

namespace amphib {
namespace {

constexpr std::size_t kMostIdsShown = 3;

std::string excerpt(std::string_view id) {
  std::string shown = fmt::format("'{:.60}'", id);
  std::ranges::replace(shown, '\n', ' ');  // each question is one line
  return shown;
}

std::string normal_form(std::string_view text) {
  return has_accents(text) ? composed(text) : std::string(text);
}

/// Some ids, of which a message shows the first few.
struct Examples {
  void add(std::string_view id) {
    if (count++ < kMostIdsShown) shown += (shown.empty() ? "" : ", ") + excerpt(id);
  }
  std::string text() const {
    return count > kMostIdsShown ? fmt::format("{} and {} more", shown, count - kMostIdsShown) : shown;
  }

  std::size_t count = 0;
  std::string shown;
};

/// Also without the leading zeros that a spreadsheet drops.
std::string loose_spelling(std::string_view id) {
  std::string plain = plain_spelling(id);
  return plain.erase(0, std::min(plain.find_first_not_of('0'), plain.size() - 1));
}

/// Whether one of the `strangers` may mean an id that no other row has `named`, as "Bob" may mean "bob".
bool respells_an_id(const IdTable& table, const std::unordered_set<std::string_view>& strangers,
                    const std::vector<bool>& named) {
  std::unordered_set<std::string> plain;
  for (const std::string_view id : strangers) {
    const std::optional<std::size_t> index = table.find(*plain.insert(loose_spelling(id)).first);
    if (index && !named[*index]) return true;
  }
  for (std::size_t index = 0; index < table.texts.size(); ++index) {
    if (!named[index] && plain.contains(loose_spelling(table.texts[index]))) return true;
  }
  return false;
}

class Matcher {
 public:
  Matcher(const Campaign& campaign, const Notify& notify, const std::function<std::string(Option)>& path_of)
      : campaign_(campaign), notify_(notify), path_of_(path_of) {}

  /// Which of the table's ids the rows name; empty without rows. `binds`: leaving one out would break a ban
  /// or a contract.
  template <class Rows, class IdOf = std::identity>
  std::vector<bool> match(const IdTable& table, Option option, const Rows& rows, bool binds,
                          IdOf id_of = {}) {
    if (rows.empty()) return {};
    IdFinder finder(table);
    std::vector<bool> named(table.size());
    std::unordered_set<std::string_view> strangers;
    Examples unknown;
    Examples shared;
    for (const auto& row : rows) {
      const std::string& id = std::invoke(id_of, row);
      const std::vector<std::size_t> found = finder.all(id);
      for (const std::size_t index : found) named[index] = true;
      if (found.size() != 1 && strangers.insert(id).second) (found.empty() ? unknown : shared).add(id);
    }
    // A ban on a name holds for all who have it.
    if (shared.count > 0 && option != Option::exclude_providers && option != Option::exclude_users)
      questions_.push_back(
          fmt::format("{} names {}, and the network shows several by such a name. Give their ids",
                      source(option), shared.text()));
    if (unknown.count > 0)
      note_unknown(option, unknown, std::ranges::count(named, true),
                   binds || respells_an_id(table, strangers, named));
    return named;
  }

  void match_offer(const IdTable& table, const LayerOptions& side, std::vector<std::string> Plan::*layer,
                   const std::vector<IdValue>& costs, std::span<const NamedPlan> plans,
                   const std::function<bool(std::size_t)>& may_be_bought) {
    std::vector<bool> is_bought = match(table, side.include, campaign_.include.*layer, true);
    const std::vector<bool> is_banned = match(table, side.exclude, campaign_.exclude.*layer, true);
    for (std::size_t index = 0; index < std::min(is_bought.size(), is_banned.size()); ++index) {
      if (is_bought[index] && is_banned[index])
        questions_.push_back(fmt::format("{} and {} both name {}. Remove it from one", side.include,
                                         side.exclude, excerpt(table.id(index))));
    }
    const std::vector<bool> is_priced = match(table, side.costs, costs, false, &IdValue::id);
    const std::optional<Unpriced>& rule = campaign_.unpriced;
    if (costs.empty() || (rule && rule->cost)) return;

    is_bought.resize(table.size());
    for (const NamedPlan& named : plans) {
      for (const std::string& id : named.plan.*layer) {
        if (const auto index = table.find(id)) is_bought[*index] = true;
      }
    }
    Examples bought;
    Examples open;
    for (std::size_t index = 0; index < table.size(); ++index) {
      if (is_priced[index]) continue;
      if (is_bought[index]) {
        bought.add(table.id(index));
      } else if (!rule && (is_banned.empty() || !is_banned[index]) && may_be_bought(index)) {
        open.count < kMostIdsShown ? open.add(table.id(index)) : static_cast<void>(++open.count);
      }
    }
    if (bought.count > 0) {
      questions_.push_back(
          fmt::format("{} has no price for the {} {}, which the plan holds. Add that, or give {}",
                      source(side.costs), side.noun, bought.text(), Setting{Option::unpriced, "COST"}));
    } else if (open.count > 0) {
      questions_.push_back(
          fmt::format("{} has no price for {} of the {} {}s: {}. Add {} if they are not for sale, or {} if "
                      "each costs that much",
                      source(side.costs), open.count, table.size(), side.noun, open.text(),
                      Setting{Option::unpriced, "exclude"}, Setting{Option::unpriced, "COST"}));
    }
  }

  /// One sum of money cannot buy from a layer without prices, unless the user has said how.
  void check_shared_money() {
    const bool prices_users = !campaign_.user_costs.empty();
    const LayerOptions& side = prices_users ? kProviderOptions : kUserOptions;
    const bool is_settled = (prices_users ? campaign_.provider_budget : campaign_.user_budget) ||
                            (campaign_.unpriced && campaign_.unpriced->cost.value_or(1) == 1);
    if (!campaign_.budget || campaign_.provider_costs.empty() != prices_users || is_settled) return;
    questions_.push_back(
        fmt::format("{} pays for both layers, but the {}s have no prices. Give {}, or add {} if each costs 1",
                    Option::budget, side.noun, side.costs, Setting{Option::unpriced, 1}));
  }

  UnknownCounts finish() {
    if (!questions_.empty()) throw InputError(fmt::to_string(fmt::join(questions_, "\n")));
    for (const std::string& notice : notices_) notify_(notice);
    return counts_;
  }

 private:
  std::string source(Option option) const {
    const std::string path = path_of_ ? path_of_(option) : "";
    return path.empty() ? mention(option) : mention({option, path});
  }

  void note_unknown(Option option, const Examples& unknown, std::size_t known, bool binds) {
    const std::string finding = fmt::format("{} names {} id{} that the network lacks: {}", source(option),
                                            unknown.count, unknown.count == 1 ? "" : "s", unknown.text());
    if (known == 0 && !binds) {
      questions_.push_back(finding + ". It has no others, so check that it is the right file");
    } else if (campaign_.unknown_ids ? campaign_.unknown_ids == UnknownIds::error
                                     : binds || unknown.count > known) {
      questions_.push_back(fmt::format("{}. Spell each as the network does, or leave them out with {}",
                                       finding, Setting{Option::unknown_ids, "ignore"}));
    } else {
      notices_.push_back(finding + "; left out");
      std::string key(name_of(option));
      std::ranges::replace(key, '-', '_');
      counts_.emplace_back(key, unknown.count);
    }
  }

  const Campaign& campaign_;
  const Notify& notify_;
  const std::function<std::string(Option)>& path_of_;
  std::vector<std::string> questions_;
  std::vector<std::string> notices_;
  UnknownCounts counts_;
};

}  // namespace

std::vector<std::size_t> IdFinder::all(std::string_view text) {
  if (const std::optional<std::size_t> index = table_.find(text)) return {*index};
  for (std::size_t index = by_name_.size(); index < table_.names.size(); ++index)
    by_name_.emplace(normal_form(table_.names[index]), index);
  std::vector<std::size_t> found;
  for (auto [entry, end] = by_name_.equal_range(normal_form(text)); entry != end && !text.empty(); ++entry)
    found.push_back(entry->second);
  return found;
}

std::optional<std::size_t> IdFinder::one(std::string_view text) {
  const std::vector<std::size_t> found = all(text);
  return found.size() == 1 ? std::optional(found[0]) : std::nullopt;
}

UnknownCounts match_campaign(const NetworkData& network, const Campaign& campaign, const Breakdown& breakdown,
                             const Notify& notify, const Purchases& purchases,
                             const std::function<std::string(Option)>& path_of) {
  Matcher matcher(campaign, notify, path_of);
  matcher.match_offer(network.providers, kProviderOptions, &Plan::providers, campaign.provider_costs,
                      purchases.plans, [&](std::size_t) { return purchases.anything_else; });
  matcher.match_offer(
      network.users, kUserOptions, &Plan::users, campaign.user_costs, purchases.plans,
      [&](std::size_t user) { return purchases.anything_else && can_be_seeded(network, user); });
  if (network.layer.exists()) matcher.check_shared_money();
  matcher.match(network.users, Option::audience, campaign.audience, false, &IdValue::id);
  matcher.match(network.users, Option::segments, breakdown.segments, false, &SegmentMember::user);
  matcher.match(network.providers, Option::rival, campaign.rival.providers, true);
  matcher.match(network.users, Option::rival, campaign.rival.users, false);
  matcher.match(network.users, Option::reached, campaign.reached, false);
  return matcher.finish();
}

}  // namespace amphib
