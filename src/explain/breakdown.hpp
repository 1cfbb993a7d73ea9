#pragma once

#include "amphib/result.hpp"
#include "network/network_data.hpp"
#include "problem/seed.hpp"
#include "sampling/set_source.hpp"

namespace amphib {

/// Answers who is reached. It is made before the work, so that a wrong list of segments fails at once.
class BreakdownJob {
 public:
  BreakdownJob(const NetworkData& network, const Breakdown& asked);

  /// Simulates the result's seeds, if anything was asked, and fills in `segments` and `per_user`. Collective.
  void add_to(Result& result, const SetSource& source, const Seeds& seeds, double relative_error,
              double delta) const;

 private:
  bool per_user_;
  std::vector<std::string> names_;
  std::vector<std::uint64_t> unknown_;                     // beside them
  std::vector<std::pair<UserId, std::uint32_t>> members_;  // with the place of a name, ascending
};

}  // namespace amphib
