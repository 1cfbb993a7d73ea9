// From Python's keywords to a request, through the steps that the program takes too.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include <atomic>
#include <mutex>

#include "api/inheritance.hpp"
#include "api/inputs.hpp"
#include "report/display.hpp"

namespace amphib::python {

using Texts = std::vector<std::string>;
/// Ids, and for each a number or a segment if the option takes one.
using Table = std::tuple<Texts, std::vector<double>, Texts>;

/// A network, and what later calls need to know of its making.
struct Source {
  Network network;
  Origin origin;
  Settings settings;
  bool is_in_memory = true;  ///< no files would give it again
};

/// amphib/_keywords.py makes these.
struct Keywords {
  std::vector<std::pair<std::string, std::string>> settings;  ///< spelled as on the command line
  std::map<std::string, Table> tables;
  std::map<std::string, std::string> documents;  ///< see Request::documents
  Texts plan_names;                              ///< to show in place of those in `settings`
  bool wants_chances = false;
  Texts notices;                            ///< from reading `tables`
  std::string command;                      ///< the call, as a result shows it
  std::map<std::string, Source> scenarios;  ///< by their names in `settings`
};

/// A request that is ready for the library. Collective.
struct Settled : Inputs {
  /// Without `source`, the request is for making a network.
  Settled(Command asked, const Keywords& keywords, Context given, const Source* source = nullptr);

  std::optional<Network> network;
  std::string command;
};

Source read_source(const Keywords& keywords, const Context& context,
                   const std::function<Network(const Request&, const NetworkRules&, const Context&)>& build);
/// For a network that was learnt or pickled: `settings` are only said of it.
Source described(Network network, const std::map<std::string, std::string>& settings);

namespace nb = nanobind;
using WithoutGil = nb::call_guard<nb::gil_scoped_release>;
/// Integers, or positions among labels.
using Column = std::pair<nb::ndarray<const std::int64_t, nb::ndim<1>, nb::device::cpu>, Texts>;

/// The engine's table reader, for tables in memory. amphib/_tables.py only turns objects into columns.
void bind_tables(nb::module_& module);

/// What passes between the thread that runs the engine and the one that watches it. Python polls this, so the
/// engine never needs the GIL.
class Call {
 public:
  /// `communicator` is a Fortran handle, the one form that all MPI libraries give as an integer.
  Call(std::optional<MPI_Fint> communicator, int threads)
      : context_{.communicator = communicator ? MPI_Comm_f2c(*communicator) : MPI_COMM_NULL,
                 .threads = threads,
                 .on_notice =
                     [this](const std::string& message) {
                       const std::lock_guard lock(mutex_);
                       notices_.push_back(report::valid_utf8(message));
                     },
                 .on_progress =
                     [this](const Progress& progress) {
                       const std::lock_guard lock(mutex_);
                       progress_ = progress;
                     },
                 .stop_requested = &stop_,
                 .spelling = Spelling::keywords} {}

  const Context& context() const { return context_; }
  void stop() { stop_ = true; }
  /// Those that came since the last call.
  std::vector<std::string> take_notices() {
    const std::lock_guard lock(mutex_);
    return std::exchange(notices_, {});
  }
  Progress progress() {
    const std::lock_guard lock(mutex_);
    return progress_;
  }

 private:
  std::atomic<bool> stop_ = false;
  std::mutex mutex_;
  std::vector<std::string> notices_;
  Progress progress_;
  Context context_;
};

}  // namespace amphib::python
