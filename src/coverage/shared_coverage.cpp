#include "coverage/shared_coverage.hpp"

#include "sampling/set_mask.hpp"

namespace amphib {

Overlaps::Overlaps(std::size_t users, Buffer<std::uint32_t> words) : users_(users), words_(std::move(words)) {
  for (std::size_t part = 0; part < words_.size();) {
    parts_.push_back(part);
    const std::size_t last_end = part + words_[part] + users;
    part = last_end + 1 + words_[last_end];
  }
}

template <class Visit>
void Overlaps::for_each_miss(std::size_t place, Visit visit) {
  for (const std::size_t part : parts_) {
    std::uint32_t* misses = &words_[part] + 1;
    const std::uint32_t* ends = misses + words_[part];
    const std::uint32_t* lists = ends + users_;
    for (const std::uint32_t set : std::span(lists + (place > 0 ? ends[place - 1] : 0), lists + ends[place]))
      visit(misses[set]);
  }
}

std::uint64_t Overlaps::uncovered(std::size_t place) {
  std::uint64_t sum = 0;
  for_each_miss(place, [&](std::uint32_t miss) { sum += miss; });
  return sum;
}

void Overlaps::cover(std::size_t place, float activation) {
  for_each_miss(place, [falls = Fall(activation)](std::uint32_t& miss) { miss -= falls.of(miss); });
}

void SharedCoverage::restart() {
  items_.clear();
  request_.restart = true;
}

const std::vector<std::uint64_t>& SharedCoverage::uncovered(std::span<const Seed> asked) {
  ask(Question::uncovered, asked);
  return sums_;
}

Overlaps SharedCoverage::overlaps(std::span<const Seed> asked) {
  ask(Question::overlaps, asked);
  return {asked.size(), std::move(gathered_)};
}

void SharedCoverage::dismiss() { ask(Question::none, {}); }

void SharedCoverage::serve() {
  do {
    exchange();
  } while (request_.question != Question::none);
}

void SharedCoverage::ask(Question question, std::span<const Seed> asked) {
  request_.question = question;
  request_.taken = static_cast<std::uint32_t>(items_.size());
  request_.asked = static_cast<std::uint32_t>(asked.size());
  items_.insert(items_.end(), asked.begin(), asked.end());
  exchange();
}

void SharedCoverage::exchange() {
  if (ranks_.size() > 1) {
    std::copy_n(items_.begin(), std::min(items_.size(), Request::kInline), request_.first.begin());
    ranks_.broadcast(std::span(&request_, 1));
    items_.resize(std::size_t{request_.taken} + request_.asked);
    std::copy_n(request_.first.begin(), std::min(items_.size(), Request::kInline), items_.begin());
    if (items_.size() > Request::kInline) ranks_.broadcast(std::span(items_).subspan(Request::kInline));
  }
  if (std::exchange(request_.restart, false)) coverage_.clear();
  for (const Seed& seed : std::span(items_).first(request_.taken)) coverage_.add(seed);
  users_.clear();
  for (const Seed& seed : std::span(items_).last(request_.asked)) users_.push_back(seed.user);
  items_.clear();
  if (request_.question == Question::uncovered) coverage_.uncovered(users_, sums_);
  if (request_.question == Question::overlaps) gathered_ = ranks_.gather(shared_sets());
}

Buffer<std::uint32_t> SharedCoverage::shared_sets() const {
  const SetIndex& index = coverage_.family().index;
  RepeatedSets met(index.set_count());
  for (const UserId user : users_) met.add(index[user]);
  SetMask shared = met.repeated();
  Buffer<std::uint32_t> words = {0};
  RankedIds<SetId>(shared.words()).for_each([&](SetId set) {
    const std::uint32_t miss = coverage_.misses()[index_of(set)];
    miss > 0 ? words.push_back(miss) : shared.erase(set);
  });
  words[0] = static_cast<std::uint32_t>(words.size() - 1);

  const std::size_t ends = words.size();
  const std::size_t lists = ends + users_.size();
  words.resize(lists);
  for (std::size_t place = 0; place < users_.size(); ++place) {
    shared.select(index[users_[place]], words);
    words[ends + place] = static_cast<std::uint32_t>(words.size() - lists);
  }
  const RankedIds<SetId> numbers(shared.words());
  for (std::uint32_t& set : std::span(words).subspan(lists)) set = numbers.place_of(SetId{set});
  return words;
}

}  // namespace amphib
