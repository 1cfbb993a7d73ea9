#include "problem/matching.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <boost/sort/spreadsort/integer_sort.hpp>
#include <map>
#include <set>
#include <unordered_set>

#include "amphib/error.hpp"
#include "cluster/exchange.hpp"
#include "cluster/messages.hpp"
#include "network/unicode.hpp"
#include "options/option.hpp"
#include "problem/finding_ids.hpp"
#include "support/fields.hpp"
#include "support/hash.hpp"
#include "support/plain_spelling.hpp"

namespace amphib {
namespace {

constexpr std::size_t kMostIdsShown = 3;

std::string excerpt(std::string_view id) {
  std::string shown = fmt::format("'{:.60}'", id);
  std::ranges::replace(shown, '\n', ' ');  // each question is one line
  return shown;
}

/// Some ids, of which a message shows the least few.
struct Examples {
  void add(std::string_view id) {
    ++count;
    least.emplace(std::ranges::lower_bound(least, id, id_less), id);
    least.resize(std::min(least.size(), kMostIdsShown));
  }
  /// Those of all the ranks. Collective.
  void join(const Communicator& ranks) {
    if (ranks.size() == 1) return;
    std::size_t all = 0;
    for (const std::string& packed : ranks.all_gather(pack(std::exchange(*this, {})))) {
      const auto some = unpack<Examples>(packed);
      all += some.count;
      for (const std::string& id : some.least) add(id);
    }
    count = all;
  }
  std::string text() const {
    std::string shown;
    for (const std::string& id : least) shown += (shown.empty() ? "" : ", ") + excerpt(id);
    return count > kMostIdsShown ? fmt::format("{} and {} more", shown, count - kMostIdsShown) : shown;
  }
  void serialize(auto& archive, unsigned /*version*/) { each_field(archive, count, least); }

  std::size_t count = 0;
  std::vector<std::string> least;
};

bool has(const HeldRows& rows, std::size_t index) {
  return std::ranges::binary_search(rows, index, {}, &HeldRows::value_type::first);
}

/// A layer's ids, and who holds them.
struct Ids {
  const IdTable& table;
  const Owners& owners;
};

/// A table of a campaign. Either all ranks have it whole, or each has the rows of other ids.
struct Rows {
  std::size_t count;
  std::function<std::string_view(std::size_t)> id;
  std::function<double(std::size_t)> number = [](std::size_t /*row*/) { return 0.0; };
  bool are_divided = false;
};

Rows rows_of(const std::vector<std::string>& ids, bool are_divided = false) {
  return {.count = ids.size(),
          .id = [&](std::size_t row) { return std::string_view(ids[row]); },
          .are_divided = are_divided};
}

Rows rows_of(const std::vector<IdValue>& rows, bool are_divided = false) {
  return {rows.size(), [&](std::size_t row) { return std::string_view(rows[row].id); },
          [&](std::size_t row) { return rows[row].value; }, are_divided};
}

/// The ranks that divide the matching of a table. Each team does a short one on its own.
const Communicator& matchers_of(const Rows& rows, const Owners& owners) {
  return rows.are_divided || rows.count > (1 << 16) ? owners.ranks() : owners.team();
}

/// Also without the leading zeros that a spreadsheet drops.
std::string loose_spelling(std::string_view id) {
  std::string plain = plain_spelling(id);
  return plain.erase(0, std::min(plain.find_first_not_of('0'), plain.size() - 1));
}

/// Whether one of the `strangers` may mean an id that no other row has `named`, as "Bob" may mean "bob".
bool respells_an_id(const IdTable& table, const Communicator& matchers,
                    const std::unordered_set<std::string_view>& strangers, const HeldRows& named) {
  std::set<std::string> plain;
  for (const std::string_view id : strangers) plain.insert(loose_spelling(id));
  plain = union_of(matchers, plain);
  bool does = std::ranges::any_of(plain, [&](const std::string& id) {
    const std::optional<std::size_t> index = table.find(id);
    return index && !has(named, *index);
  });
  for (std::size_t i = 0; i < table.texts.size() && !does; ++i)
    does = !has(named, table.first + i) && plain.contains(loose_spelling(table.texts[i]));
  return matchers.any(does);
}

/// Takes this rank's matches to all who hold their ids. Collective.
HeldRows to_holders(const Owners& owners, const Communicator& matchers, const std::vector<FoundId>& found,
                    const std::function<double(std::size_t)>& number_of) {
  struct Match {
    UserId id;
    double number;
  };
  Buffer<Match> matches = send_to_ranks<Match>(owners.team(), [&](const auto& emit) {
    for (const auto [row, index] : found)
      emit(owners.are_divided() ? owners.slices().slice_of(UserId{index}) : 0,
           {UserId{index}, number_of(row)});
  });
  const auto key = [](const Match& match) {
    return std::pair(static_cast<std::uint32_t>(match.id), match.number);
  };
  if (matchers.size() > owners.team().size()) matches = owners.peers().concatenate<Match>(matches);
  HeldRows held(matches.size());
  std::ranges::transform(matches, held.begin(), key);
  boost::sort::spreadsort::integer_sort(
      held.begin(), held.end(), [](const auto& row, unsigned shift) { return row.first >> shift; },
      std::less<>());
  held.erase(std::unique(held.begin(), held.end()), held.end());
  return held;
}

class Matcher {
 public:
  Matcher(const Campaign& campaign, const Notify& notify, const std::function<std::string(Option)>& path_of)
      : campaign_(campaign), notify_(notify), path_of_(path_of) {}

  /// `binds`: leaving a row out would break a ban or a contract. Calls on_unknown(row) on some rank.
  HeldRows match(Ids ids, Option option, const Rows& rows, bool binds,
                 const std::function<void(std::size_t)>& on_unknown = {}) {
    if (rows.count == 0) return {};
    const Communicator& matchers = matchers_of(rows, ids.owners);
    const bool takes_all = rows.are_divided || matchers.size() == 1;
    std::vector<std::uint32_t> mine;
    for (std::uint32_t row = 0; row < rows.count; ++row) {
      if (takes_all || std::cmp_equal(hash_bytes(std::as_bytes(std::span(rows.id(row)))) % matchers.size(),
                                      matchers.rank()))
        mine.push_back(row);
    }
    const std::vector<FoundId> found =
        find_ids(ids.table, ids.owners, mine.size(), [&](std::size_t i) { return rows.id(mine[i]); });
    std::unordered_set<std::string_view> strangers;
    Examples unknown;
    Examples shared;
    for (std::size_t i = 0, next = 0; i < mine.size(); ++i) {
      const std::size_t first = next;
      while (next < found.size() && found[next].row == i) ++next;
      if (next == first && on_unknown) on_unknown(mine[i]);
      if (next != first + 1 && strangers.insert(rows.id(mine[i])).second)
        (next == first ? unknown : shared).add(rows.id(mine[i]));
    }
    HeldRows held =
        to_holders(ids.owners, matchers, found, [&](std::size_t i) { return rows.number(mine[i]); });
    if (!matchers.any(!strangers.empty())) return held;

    unknown.join(matchers);
    shared.join(matchers);
    // A ban on a name holds for all who have it.
    if (shared.count > 0 && option != Option::exclude_providers && option != Option::exclude_users)
      questions_.push_back(
          fmt::format("{} names {}, and the network shows several by such a name. Give their ids",
                      source(option), shared.text()));
    std::uint64_t known = 0;
    for (std::size_t i = 0; i < held.size(); ++i)
      known += i == 0 || held[i - 1].first != held[i].first ? 1 : 0;
    if (unknown.count > 0)
      note_unknown(option, unknown, ids.owners.team().sum(known),
                   binds || respells_an_id(ids.table, matchers, strangers, held));
    return held;
  }

  /// For a list that all ranks need whole.
  std::vector<std::uint32_t> match_list(Ids ids, Option option, const std::vector<std::string>& list,
                                        bool binds) {
    if (list.empty()) return {};
    std::vector<std::uint32_t> held;
    for (const auto& row : match(ids, option, rows_of(list), binds)) held.push_back(row.first);
    const Buffer<std::uint32_t> all = ids.owners.team().concatenate<std::uint32_t>(held);
    return {all.begin(), all.end()};
  }

  MatchedCampaign::Layer match_offer(Ids ids, const LayerOptions& side, std::vector<std::string> Plan::*layer,
                                     const Rows& excluded, const Rows& costs,
                                     std::span<const NamedPlan> plans,
                                     const std::function<bool(std::size_t)>& may_be_bought) {
    const auto& [table, owners] = ids;
    MatchedCampaign::Layer found{match_list(ids, side.include, campaign_.include.*layer, true),
                                 match(ids, side.exclude, excluded, true)};
    Examples both;
    for (const std::uint32_t index : found.included) {
      if (has(found.excluded, index)) both.add(table.id(index));
    }
    if (!found.included.empty()) both.join(owners.team());
    if (both.count > 0)
      questions_.push_back(
          fmt::format("{} and {} both name {}. Remove it from one", side.include, side.exclude, both.text()));
    found.costs = match(ids, side.costs, costs, false);
    const std::optional<Unpriced>& rule = campaign_.unpriced;
    if (costs.count == 0 || (rule && rule->cost)) return found;

    std::set<std::size_t> in_plans(found.included.begin(), found.included.end());
    for (const NamedPlan& named : plans) {
      for (const std::string& id : named.plan.*layer) in_plans.insert(table.find(id).value_or(SIZE_MAX));
    }
    Examples bought;
    Examples open;
    auto priced = found.costs.begin();
    for (std::size_t index = table.first; index < table.first + table.size(); ++index) {
      while (priced != found.costs.end() && priced->first < index) ++priced;
      if (priced != found.costs.end() && priced->first == index) continue;
      if (in_plans.contains(index)) {
        bought.add(table.id(index));
      } else if (!rule && !has(found.excluded, index) && may_be_bought(index)) {
        open.count < kMostIdsShown ? open.add(table.id(index)) : static_cast<void>(++open.count);
      }
    }
    bought.join(owners.team());
    open.join(owners.team());
    if (bought.count > 0) {
      questions_.push_back(
          fmt::format("{} has no price for the {} {}, which the plan holds. Add that, or give {}",
                      source(side.costs), side.noun, bought.text(), Setting{Option::unpriced, "COST"}));
    } else if (open.count > 0) {
      questions_.push_back(
          fmt::format("{} has no price for {} of the {} {}s: {}. Add {} if they are not for sale, or {} if "
                      "each costs that much",
                      source(side.costs), open.count, owners.team().sum(table.size()), side.noun, open.text(),
                      Setting{Option::unpriced, "exclude"}, Setting{Option::unpriced, "COST"}));
    }
    return found;
  }

  void match_segments(Ids ids, const std::vector<SegmentMember>& members, MatchedCampaign& matched) {
    if (members.empty()) return;
    Rows rows{members.size(),
              [&](std::size_t row) { return std::string_view(members[row].user); },
              {},
              campaign_.divided_rows.segments > 0};
    const Communicator& matchers = matchers_of(rows, ids.owners);
    std::set<std::string> names;
    for (const SegmentMember& member : members) names.insert(segment_name(member.segment));
    names = union_of(matchers, names);
    if (names.contains(""))
      throw InputError(fmt::format("{} gives a user a segment without a name", Option::segments));
    // Plain numbers come first, in their order.
    const auto key = [](const std::string& name) {
      return std::pair(as_plain_number(name).value_or(UINT64_MAX), name);
    };
    matched.segments.assign(names.begin(), names.end());
    std::ranges::sort(matched.segments, {}, key);
    std::map<std::string, std::size_t> places;
    for (const std::string& name : matched.segments) places.emplace(name, places.size());
    const auto place_of = [&](std::size_t row) { return places.at(segment_name(members[row].segment)); };
    rows.number = [&](std::size_t row) { return static_cast<double>(place_of(row)); };

    std::set<std::pair<std::size_t, std::string_view>> strangers;
    matched.members = match(ids, Option::segments, rows, false,
                            [&](std::size_t row) { strangers.emplace(place_of(row), rows.id(row)); });
    matched.unknown_members.resize(places.size());
    for (const auto& stranger : strangers) ++matched.unknown_members[stranger.first];
    matchers.sum(matched.unknown_members);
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

std::string segment_name(const std::string& written) {
  return has_accents(written) ? composed(written) : written;
}

MatchedCampaign match_campaign(const NetworkData& network, const Campaign& campaign,
                               const Breakdown& breakdown, const Notify& notify, const Purchases& purchases,
                               const std::function<std::string(Option)>& path_of) {
  Matcher matcher(campaign, notify, path_of);
  const Campaign::DividedRows& divided = campaign.divided_rows;
  const Owners every_rank;
  const Ids providers{network.providers, every_rank};
  const Ids users{network.users, network.owners};
  MatchedCampaign matched{
      matcher.match_offer(providers, kProviderOptions, &Plan::providers, rows_of(campaign.exclude.providers),
                          rows_of(campaign.provider_costs), purchases.plans,
                          [&](std::size_t) { return purchases.anything_else; }),
      matcher.match_offer(
          users, kUserOptions, &Plan::users, rows_of(campaign.exclude.users, divided.exclude_users > 0),
          rows_of(campaign.user_costs, divided.user_costs > 0), purchases.plans,
          [&](std::size_t user) { return purchases.anything_else && can_be_seeded(network, user); })};
  if (network.layer.exists()) matcher.check_shared_money();
  matched.audience =
      matcher.match(users, Option::audience, rows_of(campaign.audience, divided.audience > 0), false);
  matcher.match_segments(users, breakdown.segments, matched);
  matched.providers.rival = matcher.match_list(providers, Option::rival, campaign.rival.providers, true);
  matched.users.rival = matcher.match_list(users, Option::rival, campaign.rival.users, false);
  for (const auto& row :
       matcher.match(users, Option::reached, rows_of(campaign.reached, divided.reached > 0), false))
    matched.reached.push_back(row.first);
  matched.unknown = matcher.finish();
  return matched;
}

}  // namespace amphib
