// The one way in which commands check and write their files.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "options/request.hpp"

namespace amphib {

struct Output {
  enum class Kind { result, per_user, network, arcs, links, findings, statistics };

  Option option;
  std::string path;
  Kind kind;
  std::size_t scenario = 0;  ///< of a learnt network, from 1
};

/// The files that the request names. Throws InputError for a name whose ending does not fit.
std::vector<Output> outputs_of(const Request& request);
/// Whether JSON takes the summary's place.
bool prints_json(const Request& request);

/// Throws InputError if an output cannot be written, or would replace an input, another output or a file of
/// another kind. Not collective.
void check_outputs(const Request& request);

/// Calls `write` for each output, and then `conclude` with the paths written. The work may have taken hours,
/// so one that fails costs none of the others; the first failure is thrown at the end.
void deliver(const Request& request, const std::function<void(const Output&)>& write,
             const std::function<void(const std::vector<std::string>&)>& conclude);

}  // namespace amphib
