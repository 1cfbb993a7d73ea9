#include "network/owners.hpp"

#include <algorithm>
#include <numeric>

#include "amphib/error.hpp"
#include "support/ensure.hpp"

namespace amphib {

struct Owners::State {
  Communicator ranks;
  Communicator team;
  Communicator peers;
  std::optional<Slices> slices;
  std::vector<UserId> introduced;  // by place
  std::shared_ptr<Copies::Places> places = std::make_shared<Copies::Places>();
  std::vector<std::weak_ptr<Copies>> tables;
};

std::span<const std::uint64_t> Copies::operator[](std::size_t user) const {
  const auto found = std::ranges::lower_bound(*places_, id_at<UserId>(user), {}, &Places::value_type::first);
  ensure(found != places_->end() && index_of(found->first) == user, "a user of another slice was introduced");
  return {words_.data() + ends_[found->second], words_.data() + ends_[found->second + 1]};
}

Owners::Owners() {
  static const auto alone = std::make_shared<State>();
  state_ = alone;
}

Owners::Owners(const Communicator& ranks, const std::optional<Slices>& slices)
    : state_(std::make_shared<State>(State{ranks, Communicator(ranks.threads()), ranks})) {
  if (!slices) return;
  ranks.agree([&] {
    if (!slices->suits(ranks))
      throw InputError("a partitioned network must be used with the communicator that opened it");
  });
  const int count = slices->count();
  if (count == 1) return;
  state_->slices = slices;
  std::swap(state_->team, state_->peers);
  if (count == ranks.size()) return;
  state_->team = ranks.split(ranks.rank() / count);
  state_->peers = ranks.split(ranks.rank() % count);
}

const Communicator& Owners::ranks() const { return state_->ranks; }

const Communicator& Owners::team() const { return state_->team; }

const Communicator& Owners::peers() const { return state_->peers; }

const Slices& Owners::slices() const { return state_->slices.value(); }

Range Owners::held(std::size_t users) const { return are_divided() ? slices().held() : Range{0, users}; }

Range Owners::own(std::size_t users) const {
  const Range all = held(users);
  const Range part = share_of(all.size(), peers().rank(), peers().size());
  return {all.begin + part.begin, all.begin + part.end};
}

void Owners::add_in_turn(std::span<double> sums, const std::function<void()>& add) const {
  for (int turn = 0; turn < team().size(); ++turn) {
    if (turn == team().rank()) add();
    team().max(sums);
  }
}

// Each holder sends its users in ascending order, so they arrive in that order.
void Owners::fetch(std::span<const UserId> users, std::span<const std::shared_ptr<Copies>> tables) const {
  if (users.empty() || tables.empty()) return;
  std::vector<std::uint32_t> order(users.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::uint32_t place) { return users[place]; });
  const Range held = slices().held();
  Buffer<std::uint64_t> words;
  for (const std::uint32_t place : order) {
    if (index_of(users[place]) - held.begin >= held.size()) continue;
    for (const auto& table : tables) {
      const std::size_t header = words.size();
      words.push_back(0);
      table->read_(index_of(users[place]), words);
      words[header] = words.size() - header - 1;
    }
  }
  words = team().concatenate<std::uint64_t>(words);

  std::vector<const std::uint64_t*> entries(users.size());
  const std::uint64_t* next = words.data();
  for (const std::uint32_t place : order) {
    entries[place] = next;
    for (std::size_t table = 0; table < tables.size(); ++table) next += 1 + *next;
  }
  for (const std::uint64_t* entry : entries) {
    for (const auto& table : tables) {
      table->words_.insert(table->words_.end(), entry + 1, entry + 1 + *entry);
      table->ends_.push_back(table->words_.size());
      entry += 1 + *entry;
    }
  }
}

void Owners::introduce(std::span<const UserId> users) const {
  if (!are_divided()) return;
  Copies::Places& places = *state_->places;
  std::vector<UserId> fresh;
  std::ranges::copy_if(users, std::back_inserter(fresh), [&](UserId user) {
    return !std::ranges::binary_search(places, user, {}, &Copies::Places::value_type::first);
  });
  std::ranges::sort(fresh);
  fresh.erase(std::unique(fresh.begin(), fresh.end()), fresh.end());

  std::erase_if(state_->tables, [](const auto& table) { return table.expired(); });
  fetch(fresh, std::vector<std::shared_ptr<Copies>>(state_->tables.begin(), state_->tables.end()));
  for (const UserId user : fresh) {
    places.emplace_back(user, state_->introduced.size());
    state_->introduced.push_back(user);
  }
  std::ranges::inplace_merge(places, places.end() - std::ssize(fresh));
}

std::shared_ptr<const Copies> Owners::copies_of(Copies::Read read) const {
  if (!are_divided()) return nullptr;
  const auto table = std::make_shared<Copies>();
  table->read_ = std::move(read);
  table->places_ = state_->places;
  fetch(state_->introduced, {&table, 1});
  state_->tables.push_back(table);
  return table;
}

}  // namespace amphib
