// The state of an algorithm, as it goes into a checkpoint.
//
// RR-sets are not saved: their number is enough to draw them again. A Frozen record, and the `serialize` of
// whatever it holds, is a stored format. To change one, raise kStateVersion, and keep a way to read the old
// one.
#pragma once

#include <boost/archive/text_iarchive.hpp>
#include <boost/archive/text_oarchive.hpp>
#include <boost/serialization/map.hpp>
#include <boost/serialization/string.hpp>
#include <boost/serialization/vector.hpp>
#include <boost/serialization/version.hpp>
#include <sstream>
#include <string>
#include <tuple>

#include "amphib/error.hpp"
#include "control/run_control.hpp"

namespace amphib {

constexpr int kStateVersion = 5;

/// Fields in the order and with the types that a version gave them.
template <class... Fields>
struct Frozen {
  std::tuple<Fields...> fields;

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    std::apply([&](auto&... field) { (archive & ... & field); }, fields);
  }
};

/// A state starts with the line "state N", except in version 1.
class SavedState {
 public:
  /// Is told the number of each seed that a state names, on every rank.
  using OnSeeds = std::function<void(const std::vector<std::uint32_t>&)>;

  explicit SavedState(std::string text, OnSeeds on_seeds = {});

  int version() const { return version_; }

  template <class State>
  State read() const {
    State state;
    try {
      std::istringstream text = open();
      boost::archive::text_iarchive archive(text);
      archive >> state;
      if (on_seeds_) on_seeds_(archive.get_helper<std::vector<std::uint32_t>>());
    } catch (const boost::archive::archive_exception&) {
      refuse();
    }
    return state;
  }

 private:
  std::istringstream open() const;
  [[noreturn]] static void refuse();

  std::string archive_;
  OnSeeds on_seeds_;
  int version_ = 1;
};

/// Text, so that it reads back on other machines. Later Boost releases write the same text for these types,
/// but put a number in its header that earlier ones refuse, so the header is that of Boost 1.74.
template <class State>
std::string packed(const State& state) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text << "state " << kStateVersion << "\n22 serialization::archive 18 ";
  boost::archive::text_oarchive(text, boost::archive::no_header) << state;
  return text.str();
}

template <class State>
void commit(RunControl& control, const State& state) {
  control.commit([&] { return packed(state); });
}

}  // namespace amphib

// Boost's own number, which some records of version 3 carry.
template <class... Fields>
struct boost::serialization::version<amphib::Frozen<Fields...>> : boost::mpl::int_<1> {};
