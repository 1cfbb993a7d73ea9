#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "amphib/context.hpp"
#include "amphib/error.hpp"
#include "amphib/network.hpp"
#include "amphib/options.hpp"

namespace amphib {

/// A user adopted an item: shared a post, bought a product, joined an event.
struct Action {
  std::string user;
  std::string item;
  double time = 0;       ///< in any unit; Unix seconds if the window has a unit
  std::string provider;  ///< the one through which the item came to the user; may be empty
};

/// Rows of `user item time [provider]`. Times are numbers or dates.
struct ActionFile {
  std::string path;
  std::string columns;     ///< by header name or position from 1, with commas between; detected when empty
  std::string date_order;  ///< "dmy" or "mdy", for a log in which no date shows what 01/02/2024 means
  /// The log as CSV with a header, if it is in memory. `path` is then what messages call it.
  std::string table;
};

struct LearnOptions {
  /// The longest delay that counts as influence: a time such as "30d" or "12h", or a number in the log's own
  /// unit. Empty: any delay.
  std::string window;
  std::uint64_t seed = 1;  ///< picks the items that are held out, and the placebos
  std::optional<UnknownIds> unknown_ids;
  std::uint32_t scenarios = 0;  ///< how many Learnt::scenarios to fit
  std::string odd_ids;          ///< as in NetworkRules, for the ids of the log
};

/// What became of the log's rows.
struct LogSummary {
  std::uint64_t rows = 0;
  std::uint64_t unknown_user_rows = 0;  ///< left out, as they name no user or the network lacks them
  std::uint64_t repeated_rows = 0;      ///< a user and an item again; the earliest counts
  std::uint64_t adoptions = 0;          ///< the other rows
  std::uint64_t items = 0;
  std::uint64_t through_providers = 0;  ///< adoptions that name a provider
  std::uint64_t after_neighbours = 0;   ///< other adoptions that follow an in-neighbour's within the window
  std::uint64_t tied = 0;               ///< other adoptions at the very time of an in-neighbour's
  std::uint64_t arcs_tried = 0;         ///< arcs with a trial; the rest have the prior's probability
  std::uint64_t untimed_rows = 0;       ///< left out, as their time stands for "unknown"
};

/// How well one choice of arc probabilities predicts whether an exposed user adopts.
struct PredictionScore {
  double log_loss = 0;  ///< in nats for each exposure; lower is better
  double auc = 0;       ///< the chance that an adopter is ranked above a user who did not adopt
};

enum class PlaceboKind {
  rewired_graph,   ///< the same degrees, but other ties
  shuffled_times,  ///< each item's times, dealt out again among its adopters
};

/// The same model, fitted and tested on data from which the influence has been removed.
struct Placebo {
  PlaceboKind kind = PlaceboKind::rewired_graph;
  double gain = 0;            ///< as HeldOut::gain
  double standard_error = 0;  ///< of the difference between the two gains
  double mean_arc_probability = 0;
  bool is_beaten = false;  ///< whether HeldOut::gain is higher by two standard errors
};

/// A plan is made on each half of the items, and tried on the probabilities fitted to the other half. The
/// figures are means of the two.
struct CarryOver {
  std::uint64_t seed_users = 0;
  double reach = 0;
  double own_reach = 0;  ///< of the plan that was made on that other half
  double share = 0;      ///< the first over the second
};

/// A test on items that the fit did not see. An exposure is a user and an item that an in-neighbour adopted
/// first.
struct HeldOut {
  std::uint64_t items = 0;
  std::uint64_t exposures = 0;
  std::uint64_t adoptions = 0;  ///< of the exposures
  PredictionScore learnt;
  PredictionScore weighted_cascade;
  PredictionScore constant;
  PredictionScore no_influence;
  double best_constant = 0;
  /// Whether the learnt probabilities beat the simple rules, and both the ties and the order matter.
  bool learnt_is_better = false;
  /// Whether the learnt log loss is below each of the other three by two standard errors.
  bool beats_simple_rules = false;
  bool ties_matter = false;    ///< the fit beats no influence and every rewired graph
  bool order_matters = false;  ///< the fit beats no influence and the shuffled times
  double gain = 0;             ///< the log loss saved against no influence, in nats over all exposures
  std::vector<Placebo> placebos;
  CarryOver carry_over;
};

/// The same on every rank.
struct Learnt {
  /// The users and arcs that went in, with probabilities fitted to all items. If the log names providers,
  /// their links are fitted too; otherwise the provider layer is the one that went in.
  Network network;
  LogSummary log;
  /// Missing if the log has too few items or adoptions to test on.
  std::optional<HeldOut> held_out;
  double mean_arc_probability = 0;
  double read_seconds = 0;
  double fit_seconds = 0;  ///< everything after reading, the held-out test included
  /// The share of the fitted influence that a rewired graph finds too. The probabilities are without it.
  double placebo_share = 0;
  /// For Campaign::scenarios: the same fit, each to a resample of the items.
  std::vector<Network> scenarios;
  std::vector<std::string> notices;  ///< about the log
};

/// Throws InputError for options that no log could make valid. `learn` checks this too.
void validate(const LearnOptions& options);

/// Fits independent cascade probabilities to a log; the arcs' present ones play no part. The answer depends
/// on neither the order of the rows, nor ranks and threads. Rank 0 reads the log, and the ranks divide its
/// items.
Learnt learn(const Network& network, const ActionFile& actions, const LearnOptions& options = {},
             const Context& context = {});
/// The same, from the actions that rank 0 passes.
Learnt learn(const Network& network, const std::vector<Action>& actions, const LearnOptions& options = {},
             const Context& context = {});

/// Rows of source, target and probability, by target.
std::vector<Row> arcs_of(const Network& network);
/// Rows of provider, user and probability, by provider.
std::vector<Row> links_of(const Network& network);

}  // namespace amphib
