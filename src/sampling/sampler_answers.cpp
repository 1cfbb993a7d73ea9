// The holder's side of sampling, where the users are divided.
#include <cstring>

#include "sampling/sampler.hpp"

namespace amphib {
namespace {

constexpr std::size_t kQuestionsAtOnce = 128;  // what is prefetched for them must fit L1

}  // namespace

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
