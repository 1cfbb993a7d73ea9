// From a request to what the library's calls take. The program and Python share these steps.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "amphib/result.hpp"
#include "api/talking.hpp"
#include "options/record.hpp"

namespace amphib {

/// What a result says of the input behind it.
struct Origin {
  std::vector<CampaignOption> campaign;
  std::vector<std::string> notices;
  ProbabilityRules probabilities;
  RunInfo::Phase loading;

  void add_to(Result& result) const;
  void add_to(Sweep& sweep) const;
};

/// Makes a network from something other than the request's files.
using NetworkBuilder = std::function<Network(const NetworkRules&, const Context&)>;

/// A request, and the files that it names. Members are collective, and only rank 0 needs to see the files.
class Inputs {
 public:
  /// Takes what the request inherits, and fails now, rather than after the work, for options that are missing
  /// and outputs that cannot be written.
  Inputs(Request asked, Context given);

  /// Reads the prices, bans and other tables, and checks the options as a whole.
  void read_tables();
  Network read_network(const NetworkBuilder& build = {});
  /// Gives each scenario its network. The last step.
  void read_scenarios(const Network& network);
  /// All three, with the questions about all files in one error.
  Network read_all();
  /// Throws what the library would if the tables do not fit the network, but with their files' names.
  void check_ids(const Network& network);

  Request request;
  Context context;
  Communicator ranks;
  Origin origin;
  std::vector<Option> inherited;
  bool divides_tables = false;  ///< see Campaign::divided_rows
  bool may_be_stored = true;    ///< otherwise no file is read a second time for its checksum

 protected:
  /// `context`, but with its notices kept in `origin` too.
  Context listening();

 private:
  void read_table(const Record& record);
  /// Adds the options about the network to `origin`, or all the others.
  void record_options(bool of_network);
  void record_seed(std::uint64_t seed);
  Network under_rule(const Network& network, const std::string& rule) const;
};

// The checks of a request, which throw InputError.

/// For what is required, and for two files on standard input.
void check_given(const Request& request);
void check_scenarios(const Request& request);
/// For a missing network, and for options that its kind of network does not take.
void check_network_options(const Request& request);
/// Once the tables are read. Also gives a notice of each option that has no effect.
void check_as_a_whole(Request& request, const Notify& notify);

/// For a command that writes no result. Collective.
Network load_network(const Request& request, const Context& context);
Sweep sweep(const Network& network, const Request& request, const Context& context);

}  // namespace amphib
