#include "sampling/lookahead.hpp"

namespace amphib {
namespace {

using Question = Sampler::Question;

constexpr std::size_t kQuestionWords = sizeof(Question) / sizeof(std::uint32_t);
constexpr std::size_t kFewQuestions = 512;  // for one rank; more take longer than the call that is saved
constexpr std::uint32_t kMostSteps = 32;
constexpr std::uint32_t kMostDraws = 256;

// A message is the asker's rank or this, and a question. After this comes its answer.
constexpr std::uint32_t kAnswer = UINT32_MAX;

void post(Mailboxes::Box& box, std::uint32_t head, const Question& question) {
  box.push_back(head);
  std::ranges::copy(std::bit_cast<std::array<std::uint32_t, kQuestionWords>>(question),
                    std::back_inserter(box));
}

Question question_at(std::span<const std::uint32_t> words) {
  return {{words[0], words[1]}, UserId{words[2]}, words[3]};
}

}  // namespace

void Lookahead::follow(const Mailboxes& questions, Sampler& answerer) {
  if (!known_.empty()) known_ = {};
  const std::size_t ranks = mail_.count();
  const std::size_t few = 4 + kFewQuestions / ranks;  // between two ranks
  if (questions.fullest() > kQuestionWords * few) return;
  std::uint32_t steps = std::min(kMostSteps, diffusion_.steps.value_or(kMostSteps));
  answered_.clear();
  forwards_left_ = 4 * kFewQuestions;
  bool goes_on = mail_.send([&] {
    for (std::size_t box = 0; box < questions.count(); ++box) {
      const auto asker = static_cast<std::uint32_t>(box / (questions.count() / ranks));
      for (std::span rest(questions.in(box)); !rest.empty() && forwards_left_ > 0;
           rest = rest.subspan(kQuestionWords)) {
        if (question_at(rest).most != Question::kRoot) answer(asker, question_at(rest), answerer, false);
      }
    }
  });
  for (std::uint32_t step = 1; goes_on && step <= steps; ++step) {
    if (mail_.fullest() > 4 * kQuestionWords * few) steps = step;
    forwards_left_ = step < steps ? 4 * kFewQuestions : 0;
    goes_on = mail_.send([&] {
      for (std::size_t box = 0; box < ranks; ++box) read(mail_.in(box), answerer);
    });
  }
  diffusion_.owners.team().hold_failure([&] {
    for (std::size_t box = 0; box < ranks; ++box) read(mail_.in(box), answerer);
  });
}

void Lookahead::read(std::span<const std::uint32_t> words, Sampler& answerer) {
  while (!words.empty()) {
    const std::uint32_t head = words.front();
    const Question question = question_at(words.subspan(1));
    words = words.subspan(1 + kQuestionWords);
    if (head != kAnswer) {
      answer(head, question, answerer, true);
      continue;
    }
    const auto draws = words.first(1 + words.front());
    known_.try_emplace({std::bit_cast<std::uint64_t>(question.key), question.user}, draws.begin(),
                       draws.end());
    words = words.subspan(draws.size());
  }
}

void Lookahead::answer(std::uint32_t asker, Question question, Sampler& answerer, bool is_awaited) {
  if (!answered_.emplace(std::bit_cast<std::uint64_t>(question.key), question.user).second) return;
  question.most = (question.most & Question::kIsNotLone) | kMostDraws;
  const auto words = std::bit_cast<std::array<std::uint32_t, kQuestionWords>>(question);
  question_.assign(words.begin(), words.end());
  answer_.clear();
  answerer.answer(question_, answer_);
  if (answer_.front() > kMostDraws) return;
  if (is_awaited) {
    post(mail_.out(asker), kAnswer, question);
    std::ranges::copy(answer_, std::back_inserter(mail_.out(asker)));
  }
  for (std::size_t i = 1; i < answer_.size() && forwards_left_ > 0; ++i, --forwards_left_) {
    const UserId source{answer_[i]};
    post(mail_.out(diffusion_.owners.slices().slice_of(source)), asker, {question.key, source, 0});
  }
}

}  // namespace amphib
