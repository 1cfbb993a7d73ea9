// From a request to what the library's calls take. The program and Python share these steps, in this order.
// Each is collective, and only rank 0 needs to see the files.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "amphib/result.hpp"
#include "options/request.hpp"

namespace amphib {

/// What a result says of the input behind it.
struct Origin {
  std::vector<CampaignOption> campaign;
  std::vector<std::string> notices;
  ProbabilityRules probabilities;
  RunInfo::Phase loading;

  /// `context`, but with its notices kept here too.
  Context listening(Context context);
  void add_to(Result& result) const;
  void add_to(Sweep& sweep) const;
};

/// Takes what the request inherits, and fails now, rather than after the work, for options that are missing
/// and outputs that cannot be written. Returns the options that were inherited.
std::vector<Option> settle(Request& request, Context& context, Origin& origin);

/// Reads the prices, bans and other tables that the request names, and checks its options as a whole.
void read_tables(Request& request, const Context& context, Origin& origin);

/// Makes the network from the request's files, or else by `build`.
using NetworkBuilder = std::function<Network(const NetworkRules&, const Context&)>;
Network read_network(const Request& request, const Context& context, Origin& origin,
                     const NetworkBuilder& build = {});

/// The last two together, so that the questions about all files come in one error.
Network read_tables_and_network(Request& request, const Context& context, Origin& origin);

/// Throws InputError if the request has no network, or has options that its kind of network does not take.
void check_network_options(const Request& request);

Sweep sweep(const Network& network, const Request& request, const Context& context);

}  // namespace amphib
