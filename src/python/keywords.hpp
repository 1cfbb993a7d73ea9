// From Python's keywords to the library's options.
#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "amphib/columns.hpp"
#include "amphib/evaluate.hpp"
#include "amphib/layout.hpp"
#include "amphib/learn.hpp"
#include "amphib/options.hpp"
#include "amphib/prepare.hpp"
#include "amphib/sample.hpp"
#include "api/sweep_budgets.hpp"

namespace amphib::python {

using IdValues = std::vector<std::pair<std::string, double>>;

/// The keywords of a call, by name. Scalars are spelled as on the command line, and parsed by the same code.
struct Keywords {
  std::map<std::string, std::string> scalars;
  std::map<std::string, std::vector<std::string>> id_lists;  ///< a plan is NAME.providers and NAME.users
  std::map<std::string, IdValues> id_values;
};

struct NetworkRequest {
  NetworkFiles files;
  NetworkRules rules;
  LoadOptions load;
};

struct PrepareRequest {
  NetworkRequest network;
  PrepareOptions options;
  std::string output;
};

struct SweepRequest {
  SolveOptions options;
  SweepBudgets budgets;
};

struct EvaluateRequest {
  EvaluateOptions options;
  std::vector<NamedPlan> plans;
};

struct SampleRequest {
  SampleOptions options;
  std::uint64_t count = 0;
};

struct LearnRequest {
  LearnOptions options;
  ActionFile file;
};

// Each throws an InputError that names the keyword, if one has a bad value or is left over.
NetworkRequest network_request(Keywords keywords);
PrepareRequest prepare_request(Keywords keywords);
SolveOptions solve_request(Keywords keywords);
SweepRequest sweep_request(Keywords keywords);
EvaluateRequest evaluate_request(Keywords keywords);
SampleRequest sample_request(Keywords keywords);
LearnRequest learn_request(Keywords keywords);

}  // namespace amphib::python
