#include "control/saved_state.hpp"

#include <charconv>
#include <locale>

namespace amphib {
namespace {

// A stream writes "inf" for a bound that is not known yet, but cannot read it back.
class AnyNumbers : public std::num_get<char> {
 protected:
  using std::num_get<char>::do_get;
  iter_type do_get(iter_type next, iter_type end, std::ios_base& /*stream*/, std::ios_base::iostate& state,
                   float& number) const override {
    return read(next, end, state, number);
  }
  iter_type do_get(iter_type next, iter_type end, std::ios_base& /*stream*/, std::ios_base::iostate& state,
                   double& number) const override {
    return read(next, end, state, number);
  }

 private:
  template <class Number>
  static iter_type read(iter_type next, iter_type end, std::ios_base::iostate& state, Number& number) {
    std::string word;
    for (; next != end && *next != ' ' && *next != '\n'; ++next) word += *next;
    const auto [last, error] = std::from_chars(word.data(), word.data() + word.size(), number);
    if (error != std::errc() || last != word.data() + word.size()) state |= std::ios_base::failbit;
    if (next == end) state |= std::ios_base::eofbit;
    return next;
  }
};

}  // namespace

SavedState::SavedState(std::string text, OnSeeds on_seeds)
    : archive_(std::move(text)), on_seeds_(std::move(on_seeds)) {
  if (!archive_.starts_with("state ")) return;
  std::istringstream(archive_.substr(6, 8)) >> version_;
  archive_.erase(0, archive_.find('\n') + 1);
  if (version_ > kStateVersion || version_ == 2 || version_ == 4) refuse();  // no release wrote those
}

std::istringstream SavedState::open() const {
  std::istringstream text(archive_);
  text.imbue(std::locale(std::locale::classic(), new AnyNumbers));  // the locale owns it
  return text;
}

void SavedState::refuse() {
  throw InputError(
      "the checkpoint was written by a later or unreleased build of Amphib; use that build, or another "
      "directory");
}

}  // namespace amphib
