#pragma once

#include "learn/log_reader.hpp"
#include "learn/timeline.hpp"
#include "network/network_data.hpp"

namespace amphib::learning {

/// A row that names a provider.
struct Referral {
  std::uint32_t item;
  std::uint32_t provider;  ///< a position in ActionLog::providers
  UserId user;
  Tick earlier;  ///< the adoptions before its time
};

struct ActionLog {
  Timeline timeline;
  LogSummary summary;  ///< as far as it needs no graph
  IdPool providers;
  Buffer<Referral> referrals;  ///< by item, provider and user
};

/// Leaves out repeats, unknown times and the users that the network lacks. Throws InputError if no row is
/// left, if those are too many, or if ids look respelled.
ActionLog build_log(LogDraft draft, const NetworkData& network, const LearnOptions& options,
                    const Notify& notify);

/// Numbers from here on are taken for Unix times: March 1973, in seconds.
constexpr double kLeastUnixTime = 1e8;
/// LearnOptions::window in the unit of a log's times. Throws InputError if it is open what was meant.
double window_length(const std::string& text, bool has_dates, double median_time);

/// Replaces the provider layer by one with the links that it has and those that the log shows, with
/// probabilities fitted to those items.
void fit_links(const ActionLog& log, const Items& items, NetworkData& network);

}  // namespace amphib::learning
