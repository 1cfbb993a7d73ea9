// From Python's keywords to a request, through the steps that the program takes too.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "api/inheritance.hpp"
#include "api/inputs.hpp"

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
  std::map<std::string, Source> scenarios;  ///< by their names in `settings`
};

/// A request that is ready for the library. Collective.
struct Settled : Inputs {
  /// Without `source`, the request is for making a network.
  Settled(Command command, const Keywords& keywords, Context given, const Source* source = nullptr);

  std::optional<Network> network;
};

Source read_source(const Keywords& keywords, const Context& context,
                   const std::function<Network(const Request&, const NetworkRules&, const Context&)>& build);
/// For a network that was learnt or pickled: `settings` are only said of it.
Source described(Network network, const std::map<std::string, std::string>& settings);

}  // namespace amphib::python
