// Where the users are divided: what a set asks of their holders, and what those answer.
#include <cstring>
#include <utility>

#include "sampling/sampler.hpp"

namespace amphib {
namespace {

constexpr std::size_t kQuestionsAtOnce = 128;    // what is prefetched for them must fit L1
constexpr std::size_t kWorkOfExchange = 1 << 8;  // in draws

}  // namespace

// False unless all its answers are known.
bool Sampler::take_known_step(const KnownDraws& known) {
  if (known.empty() || steps_ == 1) return false;
  Words words;
  for (const auto [user, slot] : std::span(members_).subspan(queue_.begin, queue_.size())) {
    if (sets_[slot].room < 0) continue;
    const auto found = known.find({sets_[slot].key, user});
    if (found == known.end() || found->second.front() > sets_[slot].room) {
      asked_sets_.clear();
      return false;
    }
    words.insert(words.end(), found->second.begin(), found->second.end());
    asked_sets_.emplace_back(slot, found->second.front());
  }
  queue_.begin = queue_.end;
  asked_.assign(asked_sets_.size(), 0);
  const std::uint32_t* answers = words.data();
  hear({&answers, 1});
  return true;
}

bool Sampler::ask(std::span<Words* const> questions, const KnownDraws& known) {
  const auto post = [&](std::uint32_t slice, std::uint64_t key, UserId user, std::uint32_t most) {
    const Question question{std::bit_cast<std::array<std::uint32_t, 2>>(key), user, most};
    const auto words = std::bit_cast<std::array<std::uint32_t, 4>>(question);
    questions[asked_.emplace_back(slice)]->insert(questions[slice]->end(), words.begin(), words.end());
  };
  if (awaits_roots_) {
    for (std::size_t slot = 0; slot < batch_.size(); ++slot) {
      const std::uint64_t bits = root_bits_[slot];
      if (outcomes_[slot].is_drawn)
        post(lone_ != nullptr ? lone_->picker_of(bits) : diffusion_.roots.picker_of(bits), bits, {},
             Question::kRoot);
    }
    if (asked_.empty()) hear({});
    return !asked_.empty();
  }
  do {
    heed_stop(kWorkOfExchange + members_.size() - queue_.begin);
    if (!start_step()) return false;
  } while (take_known_step(known));
  const Slices& slices = diffusion_.owners.slices();
  const std::uint32_t flag = steps_ == 1 && lone_ != nullptr ? Question::kIsNotLone : 0;
  for (; queue_.size() > 0; ++queue_.begin) {
    const auto [user, slot] = members_[queue_.begin];
    const auto [key, room] = sets_[slot];
    if (room < 0) continue;
    const auto most = static_cast<std::uint32_t>(std::min<std::int64_t>(room, Question::kIsNotLone - 2));
    asked_sets_.emplace_back(slot, most);
    post(slices.slice_of(user), key, user, most | flag);
  }
  return !asked_.empty();
}

template <class Arcs>
void Sampler::answer_some(const Arcs& arcs, std::span<const Question> questions, Words& answers) {
  const std::uint64_t* offsets = diffusion_.graph.offsets.data();
  const std::size_t first_user = diffusion_.graph.held_users().begin;
  for (const Question& question : questions) {
    if (question.most == Question::kRoot) continue;
    __builtin_prefetch(&offsets[index_of(question.user) - first_user]);
    arcs.prefetch(question.user);
  }
  drawn_.clear();
  // For each question, its first word and the number of the others.
  std::array<std::pair<std::uint32_t, std::uint32_t>, kQuestionsAtOnce> heads;
  auto* head = heads.data();
  for (const auto& [words, user, most] : questions) {
    auto key = std::bit_cast<std::uint64_t>(words);
    if (most == Question::kRoot) {
      const UserId root =
          lone_ != nullptr ? lone_->root_of(lone_->draw_root(key)) : diffusion_.roots.pick(key);
      *head++ = {static_cast<std::uint32_t>(root), 0};
      continue;
    }
    key = draw(key, index_of(user));
    if ((most & Question::kIsNotLone) != 0) key = lone_->condition(user, key, Arcs::kNoneIsLow);
    const InArcs row = InArcs::of(offsets, user, first_user);
    const std::uint32_t count =
        exact_count(arcs, arcs.quick_count(row, key), row, key, most & ~Question::kIsNotLone);
    const std::uint32_t sent = std::min(count, most & ~Question::kIsNotLone);
    *head++ = {count, sent};
    for (std::uint32_t number = 0; number < sent; ++number)
      arcs.prefetch(drawn_.emplace_back(arcs.draw_arc(row, number, draw(key, number))));
  }
  arcs.settle(drawn_);
  const DrawnArc* next = drawn_.data();
  for (const auto& [first, others] : std::span(heads.data(), head)) {
    answers.push_back(first);
    for (std::uint32_t i = 0; i < others; ++i)
      answers.push_back(static_cast<std::uint32_t>(arcs.source(*next++)));
  }
}

void Sampler::answer(const Words& questions, Words& answers) {
  constexpr std::size_t kWords = sizeof(Question) / sizeof(std::uint32_t);
  std::array<Question, kQuestionsAtOnce> some{};
  for (std::size_t done = 0; done < questions.size(); done += some.size() * kWords) {
    const std::size_t count = std::min(some.size(), (questions.size() - done) / kWords);
    std::memcpy(some.data(), &questions[done], count * sizeof(Question));
    visit_rule(diffusion_.rule,
               [&](const auto& arcs) { answer_some(arcs, std::span(some).first(count), answers); });
  }
}

}  // namespace amphib
