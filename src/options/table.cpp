// Every option. After a change here, build the target `generated` to rewrite docs/reference.md and the types
// of Python's keywords.

#include <numbers>

#include "options/field.hpp"
#include "support/spelling.hpp"

namespace amphib {
namespace {

using enum Command;
using enum Travels;
using T = Trait;

constexpr Command kPlanning = solve | evaluate | sweep;
constexpr Command kCampaigned = kPlanning | info | learn | prepare | network;
constexpr Command kReading = kCampaigned | link_random;
constexpr Command kEvery = kReading | report | generate | link_checkins | sample;

constexpr Trait kText = T::network | T::text_network;
constexpr Trait kTable = T::input | T::in_checkpoint;
constexpr Trait kIdList = kTable | T::ids;

constexpr Bounds kPositive{.above = 0, .words = "above 0"};
constexpr Bounds kNotNegative{.above = -0x1p-1074, .words = "at least 0"};
constexpr Bounds kShare{0, 1, "above 0 and below 1"};

constexpr std::string_view kArcRules = "wc file normalized capped trivalency uniform";

// Help mentions options by name, since `mention` needs the finished table.
std::string see(std::string_view name, std::string_view value = {}) { return option_mark(name, value); }

struct Section {
  std::string_view heading;
  std::vector<Record> records;
};

// clang-format off
Section campaign_files() { return {"Campaign file", {
  {.id = Option::campaign, .name = "campaign", .value = "FILE", .commands = kCampaigned, .traits = T::input,
   .help = "A TOML file whose keys are these options, or an earlier result. Other options override it"},
  {.id = Option::without, .name = "without", .value = "LIST", .commands = kCampaigned, .traits = T::repeatable,
   .help = "Options not to take from a campaign or a plan, such as steps,audience; 'campaign' means all"},
  {.id = Option::title, .name = "title", .value = "TEXT", .commands = kPlanning | report, .travels = with_plan,
   .help = "The heading of the HTML report"},
  {.id = Option::currency, .name = "currency", .value = "TEXT", .commands = kPlanning | report,
   .travels = with_plan, .help = "Shown beside costs, such as $ or EUR"},
}}; }

Section evaluation() { return {"Plan", {
  {.id = Option::result, .name = "result", .value = "FILE", .commands = report,
   .traits = T::positional | T::required | T::input, .help = "A .json, .csv or .h5 result"},
  {.id = Option::solution, .name = "solution", .value = "FILE", .commands = evaluate,
   .traits = T::required | T::repeatable | T::input | T::no_keyword,
   .help = "A .json, .csv or .h5 result; JSON with lists of providers and users; or rows of 'provider ID' and "
           "'user ID'. Repeat it to compare plans with the first, on the same samples"},
  {.id = Option::method, .name = "method", .field = field(AT(method)), .commands = evaluate,
   .travels = with_campaign, .parameter = "method",
   .help = "Sample who could reach a user, or simulate cascades as an independent check"},
  {.id = Option::relative_error, .name = "relative-error", .value = "E", .field = field(AT(relative_error)),
   .commands = evaluate, .bounds = kShare, .travels = with_campaign, .parameter = "relative_error",
   .help = "The precision of the spread"},
  {.id = Option::certify, .name = "certify", .field = field(AT(certify)), .commands = evaluate,
   .travels = with_campaign, .parameter = "certify",
   .help = "Also bound the best possible within the budgets, or without any, within what the plan spends. " +
           see("target-ratio") + " implies it"},
}}; }

Section budgets() { return {"Budgets", {
  {.id = Option::providers, .name = "providers", .value = "B", .field = field(AT(campaign.provider_budget)),
   .commands = solve | evaluate, .bounds = kPositive, .travels = with_plan, .parameter = "provider_budget",
   .help = "How many providers, or with their costs, how much they may cost"},
  {.id = Option::users, .name = "users", .value = "B", .field = field(AT(campaign.user_budget)),
   .commands = solve | evaluate, .bounds = kPositive, .travels = with_plan, .parameter = "user_budget",
   .help = "How many seed users, or with their costs, how much they may cost"},
  {.id = Option::budget, .name = "budget", .value = "B", .field = field(AT(campaign.budget)),
   .commands = solve | evaluate, .bounds = kPositive, .travels = with_plan, .parameter = "budget",
   .help = "One sum of costs for providers and users together; the two above are then further limits"},
  {.id = Option::reach, .name = "reach", .value = "N", .field = field(AT(reach)), .commands = solve,
   .travels = with_campaign,
   .help = "Find the cheapest plan that reaches N, or a share such as 20%; budgets are then limits"},
  {.id = Option::providers, .name = "providers", .value = "LIST", .field = field(AT(sweep.providers)),
   .commands = sweep, .traits = T::repeatable, .travels = with_plan, .help = "Provider budgets, such as 1,5,10"},
  {.id = Option::users, .name = "users", .value = "LIST", .field = field(AT(sweep.users)), .commands = sweep,
   .traits = T::repeatable, .travels = with_plan, .help = "User budgets: a list, or a range FIRST:LAST:STEP"},
  {.id = Option::budget, .name = "budget", .value = "LIST", .field = field(AT(sweep.sums)), .commands = sweep,
   .traits = T::repeatable, .travels = with_plan,
   .help = "Sums for both layers together; the two above are then one limit each"},
}}; }

Section action_log() { return {"Log", {
  {.id = Option::actions, .name = "actions", .value = "FILE", .field = field(AT(actions.path)), .commands = learn,
   .traits = T::required | T::input | T::no_keyword,
   .help = "Rows of 'user item time [provider]'; times are numbers or dates"},
  {.id = Option::action_columns, .name = "action-columns", .value = "LIST", .field = field(AT(actions.columns)),
   .commands = learn, .help = "The user, item, time and provider columns, by header name or position from 1"},
  {.id = Option::date_order, .name = "date-order", .value = "dmy|mdy", .field = field(AT(actions.date_order)),
   .commands = learn, .suggested = "dmy mdy", .help = "How to read 01/02/2024, if no date of the log shows it"},
  {.id = Option::window, .name = "window", .value = "TIME", .field = field(AT(learn.window)), .commands = learn,
   .help = "The longest delay that counts as influence, such as 12h or 30d, or a number in the log's own unit "
           "(default: any)"},
  {.id = Option::scenarios, .name = "scenarios", .value = "N", .field = field(AT(learn.scenarios)), .commands = learn,
   .bounds = {.below = 101, .words = "at most 100"},
   .help = "Also fit N networks, each to a random half of the items; network.h5 gets network.1.h5 and so on"},
}}; }

Section making() { return {"Making a network", {
  {.id = Option::users, .name = "users", .value = "N", .field = field(AT(generator.size.users)),
   .commands = generate, .traits = T::required, .help = "How many users"},
  {.id = Option::arcs, .name = "arcs", .value = "N", .field = field(AT(generator.size.arcs)), .commands = generate,
   .traits = T::required, .help = "How many arcs between them"},
  {.id = Option::providers, .name = "providers", .value = "N", .field = field(AT(generator.size.providers)),
   .commands = generate, .help = "How many providers (default: none)"},
  {.id = Option::links, .name = "links", .value = "N", .field = field(AT(generator.size.links)),
   .commands = generate, .help = "How many links from providers to users"},
  {.id = Option::exponent, .name = "exponent", .value = "X", .field = field(AT(generator.exponent)),
   .commands = generate, .help = "Of the power law, above 2; larger makes degrees more even"},
  {.id = Option::providers, .name = "providers", .value = "N", .field = field(AT(random_layer.providers)),
   .commands = link_random, .help = "How many providers"},
  {.id = Option::link_count, .name = "link-count", .value = "N", .field = field(AT(random_layer.links)),
   .commands = link_random, .help = "How many links"},
  {.id = Option::rank, .name = "rank", .value = "R", .field = field(AT(generator.rank)), .commands = generate,
   .help = "Give the links this rank, for " + see("algorithm", "sdg") + "; all providers then reach the same users"},
  {.id = Option::rank, .name = "rank", .value = "R", .field = field(AT(random_layer.rank)), .commands = link_random,
   .help = "Give the links this rank, as in 'amphib generate'"},
  {.id = Option::checkins, .name = "checkins", .value = "FILE", .commands = link_checkins,
   .traits = T::positional | T::required | T::input,
   .help = "Rows of 'user venue', 'user latitude longitude', or SNAP's 'user time latitude longitude venue'"},
  {.id = Option::columns, .name = "columns", .value = "LIST", .commands = link_checkins,
   .help = "The user and venue columns or, with " + see("regions") + ", the user, latitude and longitude columns"},
  {.id = Option::regions, .name = "regions", .value = "FILE", .commands = link_checkins, .traits = T::input,
   .help = "A GeoJSON file whose areas are the providers, in place of venues"},
  {.id = Option::region_property, .name = "region-property", .value = "NAME", .commands = link_checkins,
   .help = "The property that names an area (default: name)"},
  {.id = Option::min_visits, .name = "min-visits", .value = "N", .field = field(AT(visits.least_visits)),
   .commands = link_checkins, .help = "Visits that make a link"},
  {.id = Option::min_users, .name = "min-users", .value = "N", .field = field(AT(visits.least_users)),
   .commands = link_checkins, .help = "Links that make a provider"},
}}; }

Section outputs() {
  const auto output = [](Command commands, Trait traits, const char* help) {
    return Record{.id = Option::output, .name = "output", .letter = 'o', .value = "FILE", .commands = commands,
                  .traits = traits | T::output | T::no_keyword, .help = help};
  };
  return {"Output", {
  output(kPlanning | report, T::repeatable,
         "A .json, .csv, .h5 or .html file, or - for JSON on standard output; repeat it for several"),
  output(info, T::repeatable, "A .json file, or - for JSON on standard output"),
  output(learn, T::repeatable, "A .h5 network file, a .tsv or .csv table of arcs, or the findings as .json (- for "
                               "standard output); repeat it for several"),
  output(prepare | generate, T::required, "The network file to write"),
  output(link_checkins | link_random, T::required, "A .tsv or .csv file, or - for standard output"),
  {.id = Option::link_output, .name = "link-output", .value = "FILE", .commands = learn,
   .traits = T::output | T::no_keyword, .help = "A .tsv or .csv table of links"},
  {.id = Option::explain, .name = "explain", .field = field(AT(explain)), .commands = kPlanning,
   .help = "Skip contributions, runners-up, the curve and the comparison with rules of thumb"},
}}; }

Section network_input() { return {"Network", {
  {.id = Option::network, .name = "network", .value = "FILE", .commands = kReading,
   .traits = T::positional | T::input | T::network | T::no_keyword, .travels = with_plan,
   .help = "A network file from 'amphib prepare' or 'amphib generate', in place of the text files below"},
  {.id = Option::graph, .name = "graph", .value = "FILE", .field = paths(AT(files.graph)), .commands = kReading,
   .traits = kText | T::repeatable | T::input | T::no_keyword, .travels = with_plan,
   .help = "Rows of 'source target [value]': source influences target. For several files, repeat it or name a "
           "folder or a pattern"},
  {.id = Option::links, .name = "links", .value = "FILE", .field = paths(AT(files.links)), .commands = kReading,
   .traits = kText | T::repeatable | T::input | T::no_keyword, .travels = with_plan,
   .help = "Rows of 'provider user [value]'. Without it, the problem is classical influence maximization"},
  {.id = Option::directed, .name = "directed", .field = field(AT(rules.directed)), .commands = kReading,
   .traits = kText, .travels = with_plan, .help = "Each row of the graph is one arc, from its first id to its second"},
  {.id = Option::undirected, .name = "undirected", .field = field(AT(rules.undirected)), .commands = kReading,
   .traits = kText, .travels = with_plan, .help = "Each row of the graph is two arcs"},
  {.id = Option::reverse, .name = "reverse", .field = field(AT(rules.reverse)), .commands = kReading,
   .traits = kText, .travels = with_plan, .help = "Rows of the graph mean 'source follows target'"},
  {.id = Option::graph_columns, .name = "graph-columns", .value = "LIST", .field = field(AT(files.graph_columns)),
   .commands = kReading, .traits = kText, .travels = with_plan,
   .help = "The source, target and value columns, by header name or position from 1"},
  {.id = Option::link_columns, .name = "link-columns", .value = "LIST", .field = field(AT(files.link_columns)),
   .commands = kReading, .traits = kText, .travels = with_plan,
   .help = "The provider, user and value columns, such as 2,1"},
  {.id = Option::graph_format, .name = "graph-format", .value = "FORMAT", .field = field(AT(files.graph_format)),
   .commands = kReading, .traits = kText, .travels = with_plan,
   .help = "Overrides the detected format of the graph"},
  {.id = Option::link_format, .name = "link-format", .value = "FORMAT", .field = field(AT(files.link_format)),
   .commands = kReading, .traits = kText, .travels = with_plan,
   .help = "Overrides the detected format of the links"},
  {.id = Option::arc_probability, .name = "arc-probability", .value = "RULE",
   .field = field(AT(rules.arc_probability)),
   .commands = kPlanning | info | prepare | generate | link_random | network,
   .traits = T::network, .travels = with_plan, .suggested = kArcRules,
   .help = "wc (1/in-degree), file, normalized (value over the target's total), capped (the same, where "
           "that total passes 1), trivalency, uniform[:LOW,HIGH], or a number (default: file for probabilities, "
           "wc without values)"},
  {.id = Option::link_probability, .name = "link-probability", .value = "RULE",
   .field = field(AT(rules.link_probability)), .commands = kReading | generate, .traits = T::network,
   .travels = with_plan, .suggested = "file uniform scaled",
   .help = "file, uniform[:LOW,HIGH] (random), scaled (value over the user's largest), or a number "
           "(default: file if it holds probabilities, else 1; for generate, uniform)"},
  {.id = Option::sum_repeats, .name = "sum-repeats", .field = field(AT(rules.sum_repeats)), .commands = kReading,
   .traits = kText, .travels = with_plan,
   .help = "With capped: add up the values of repeated rows, as normalized and scaled always do"},
  {.id = Option::allow_truncated, .name = "allow-truncated", .field = field(AT(rules.allow_truncated)),
   .commands = kReading, .traits = kText, .travels = with_plan,
   .help = "Take the rows that are there, though a file states more"},
  {.id = Option::odd_ids, .name = "odd-ids", .value = "keep|merge", .field = field(AT(rules.odd_ids)),
   .commands = kPlanning | info | prepare | link_random | network, .traits = kText, .travels = with_plan,
   .suggested = "keep merge",
   .help = "For ids that look respelled or missing: take them as they are, or also make one of the likes of Bob and "
           "bob, or 12.0 and 12"},
  {.id = Option::odd_ids, .name = "odd-ids", .value = "keep|merge", .field = field(AT(rules.odd_ids)),
   .commands = learn, .travels = with_plan, .suggested = "keep merge",
   .help = "Keep or merge ids that look respelled or missing, in the log and in a network's text files"},
  {.id = Option::user_names, .name = "user-names", .value = "FILE", .field = field(AT(files.user_names)),
   .commands = kReading, .traits = kText | T::input, .travels = with_plan,
   .help = "Rows of 'user name': names to show in results"},
  {.id = Option::provider_names, .name = "provider-names", .value = "FILE",
   .field = field(AT(files.provider_names)), .commands = kReading, .traits = kText | T::input,
   .travels = with_plan, .help = "Rows of 'provider name'"},
  {.id = Option::network_seed, .name = "network-seed", .value = "N", .field = field(AT(network_seed)),
   .commands = kReading, .traits = T::network, .travels = with_plan,
   .help = "Decides trivalency and uniform probabilities alone, so that another seed solves the same network "
           "(default: " + see("seed") + ")"},
  {.id = Option::layout, .name = "layout", .field = field(AT(layout)), .commands = kPlanning | network,
   .traits = T::network,
   .help = "Whether each host holds the network, or each rank a slice; auto divides it only if a host is too "
           "small"},
}}; }

Section campaign() { return {"Campaign", {
  {.id = Option::model, .name = "model", .field = field(AT(campaign.model)), .commands = kPlanning | sample,
   .traits = T::in_checkpoint, .travels = with_plan, .parameter = "model",
   .help = "Independent cascade or linear threshold"},
  {.id = Option::activation, .name = "activation", .field = field(AT(campaign.activation)), .commands = kPlanning,
   .traits = T::in_checkpoint, .travels = with_plan, .parameter = "activation",
   .help = "How providers combine to activate a user: each link tries on its own, the strongest counts, or they "
           "add up to at most 1"},
  {.id = Option::steps, .name = "steps", .value = "T", .field = field(AT(campaign.steps)),
   .commands = kPlanning | sample, .traits = T::in_checkpoint, .travels = with_plan, .parameter = "steps",
   .help = "A deadline: count only users reached within T steps of a seed. Seeds are step 0"},
  {.id = Option::include_providers, .name = "include-providers", .value = "FILE",
   .rows = rows(AT(campaign.include.providers)), .commands = kPlanning, .traits = kIdList | T::providers,
   .travels = with_plan, .parameter = "included_providers",
   .help = "Ids, one a line, that the plan must hold; they count against the budget"},
  {.id = Option::exclude_providers, .name = "exclude-providers", .value = "FILE",
   .rows = rows(AT(campaign.exclude.providers)), .commands = kPlanning, .traits = kIdList | T::providers,
   .travels = with_plan, .parameter = "excluded_providers", .help = "Ids that the plan must not hold"},
  {.id = Option::include_users, .name = "include-users", .value = "FILE", .rows = rows(AT(campaign.include.users)),
   .commands = kPlanning, .traits = kIdList, .travels = with_plan, .parameter = "included_users",
   .help = "Seed users that the plan must hold"},
  {.id = Option::exclude_users, .name = "exclude-users", .value = "FILE", .rows = rows(AT(campaign.exclude.users)),
   .commands = kPlanning, .traits = kIdList, .travels = with_plan, .parameter = "excluded_users",
   .help = "Users who must not be seeds. They can still be reached"},
  {.id = Option::provider_costs, .name = "provider-costs", .value = "FILE",
   .rows = rows(AT(campaign.provider_costs)), .columns = Option::provider_cost_columns, .commands = kPlanning,
   .traits = kTable | T::providers, .travels = with_plan, .parameter = "provider_costs",
   .help = "Rows of 'provider cost'; " + see("providers") + " is then a sum of costs"},
  {.id = Option::user_costs, .name = "user-costs", .value = "FILE", .rows = rows(AT(campaign.user_costs)),
   .columns = Option::user_cost_columns, .commands = kPlanning, .traits = kTable, .travels = with_plan,
   .parameter = "user_costs", .help = "Rows of 'user cost'; " + see("users") + " is then a sum of costs"},
  {.id = Option::unpriced, .name = "unpriced", .value = "exclude|COST", .field = field(AT(campaign.unpriced)),
   .commands = kPlanning, .travels = with_plan, .parameter = "unpriced", .suggested = "exclude",
   .help = "What an id is that its list of prices leaves out: not for sale, or for sale at COST"},
  {.id = Option::audience, .name = "audience", .value = "FILE", .rows = rows(AT(campaign.audience)),
   .columns = Option::audience_columns, .commands = kPlanning | sample, .traits = kTable, .travels = with_plan,
   .parameter = "audience",
   .help = "Rows of 'user [value]'; the spread is then the value reached. Those not listed are worth 0"},
  {.id = Option::unknown_ids, .name = "unknown-ids", .field = field(AT(campaign.unknown_ids)),
   .commands = kPlanning | learn | sample, .travels = with_plan,
   .help = "For ids of a list or table that are not in the network (default: an error in bans and contracts, or "
           "if they are most of a table)"},
  {.id = Option::provider_cost_columns, .name = "provider-cost-columns", .value = "LIST", .commands = kPlanning,
   .travels = with_plan, .help = "The cost's column, or the id's and the cost's, by header name or position from 1"},
  {.id = Option::user_cost_columns, .name = "user-cost-columns", .value = "LIST", .commands = kPlanning,
   .travels = with_plan, .help = "The same for " + see("user-costs")},
  {.id = Option::audience_columns, .name = "audience-columns", .value = "LIST", .commands = kPlanning | sample,
   .travels = with_plan, .help = "The same for " + see("audience")},
}}; }

Section breakdown() { return {"Who is reached", {
  {.id = Option::segments, .name = "segments", .value = "FILE", .rows = rows(AT(breakdown.segments)),
   .columns = Option::segment_columns, .commands = solve | evaluate, .traits = T::input, .travels = with_campaign,
   .help = "Rows of 'user segment'; the result gives each segment's reach. A user may be in several, or in none"},
  {.id = Option::segment_columns, .name = "segment-columns", .value = "LIST", .commands = solve | evaluate,
   .travels = with_campaign,
   .help = "The segment's column, or the user's and the segment's, by header name or position from 1"},
  {.id = Option::outcomes, .name = "outcomes", .field = field(AT(breakdown.outcomes)), .commands = solve | evaluate,
   .help = "Simulate single campaigns, for their range and the reach by step. An HTML report, a target and "
           "evaluate imply it"},
  {.id = Option::per_user, .name = "per-user", .value = "FILE", .commands = solve | evaluate, .traits = T::output,
   .help = "Writes each user's chance of being reached, as .csv, or with the network as .gexf for Gephi"},
}}; }

Section objectives() { return {"Floors, scenarios, rivals and waves", {
  {.id = Option::floor, .name = "floor", .value = "SEGMENT=N", .field = field(AT(campaign.floors)),
   .commands = solve | evaluate, .traits = T::repeatable | T::in_checkpoint, .travels = with_plan,
   .help = "The plan must reach N of one of the " + see("segments") + " on average, or a share such as 10%. "
           "*=10% is for each. Repeat it for several"},
  {.id = Option::objective, .name = "objective", .field = field(AT(campaign.objective)),
   .commands = solve | evaluate, .traits = T::in_checkpoint | T::quiet_default, .travels = with_plan,
   .parameter = "objective", .help = "Maximize the total reach (the default), or the least share of any segment"},
  {.id = Option::scenario, .name = "scenario", .value = "RULE|FILE", .field = field(AT(campaign.scenarios)),
   .commands = solve | evaluate, .traits = T::repeatable | T::input | T::in_checkpoint, .travels = with_plan,
   .suggested = kArcRules,
   .help = "A guess at the probabilities: a rule of " + see("arc-probability") + ", or a network file with the "
           "same users. Repeat it, and the plan maximizes its least share of each one's own optimum"},
  {.id = Option::rival, .name = "rival", .value = "FILE", .rows = rows(AT(campaign.rival)), .commands = kPlanning,
   .traits = kTable, .travels = with_plan, .parameter = "rival",
   .help = "A competitor's seed users, or its plan. A user then counts only if our message arrives first"},
  {.id = Option::ties, .name = "ties", .field = field(AT(campaign.ties)), .commands = kPlanning,
   .traits = T::in_checkpoint | T::quiet_default, .travels = with_plan, .parameter = "ties",
   .help = "Who wins a user whom both messages reach at the same step (default: coin)"},
  {.id = Option::reached, .name = "reached", .value = "FILE", .rows = rows(AT(campaign.reached)),
   .commands = kPlanning, .traits = kIdList, .travels = with_plan, .parameter = "reached",
   .help = "Users whom an earlier wave reached. They count for nothing, and pass nothing on"},
}}; }

Section algorithms() {
  const std::vector<Algorithm> paper = {Algorithm::aim, Algorithm::aim0, Algorithm::sdg};
  return {"Algorithm", {
  {.id = Option::algorithm, .name = "algorithm", .field = field(AT(algorithm)), .commands = solve,
   .traits = T::in_checkpoint, .travels = with_campaign, .parameter = "algorithm",
   .help = "Search with a certificate, the paper's AIM-alpha or AIM-0, or SDG for links of low rank"},
  {.id = Option::warm_start, .name = "warm-start", .value = "FILE", .rows = rows(AT(warm_start)), .commands = solve,
   .traits = kTable, .travels = with_campaign, .parameter = "warm_start",
   .help = "certified: start from the providers of this earlier plan, and list what changed"},
  {.id = Option::alpha, .name = "alpha", .value = "N", .field = field(AT(alpha)), .commands = solve,
   .algorithms = {Algorithm::aim}, .bounds = {.above = 0, .words = "at least 1"}, .traits = T::in_checkpoint,
   .travels = with_campaign, .parameter = "alpha", .help = "aim: enumerate the sets of N providers"},
  {.id = Option::epsilon, .name = "epsilon", .value = "E", .field = field(AT(epsilon)), .commands = solve,
   .algorithms = paper, .bounds = {0, 1 - 1 / std::numbers::e, "above 0 and below 1 - 1/e = 0.632"},
   .traits = T::in_checkpoint, .travels = with_campaign, .parameter = "epsilon",
   .help = "aim, aim0, sdg: the sampling error allowed, and how fine the net of sdg is"},
  {.id = Option::sample_rule, .name = "sample-rule", .field = field(AT(sample_rule)), .commands = solve,
   .algorithms = paper, .traits = T::in_checkpoint, .travels = with_campaign, .parameter = "sample_rule",
   .help = "aim, aim0, sdg: when to stop sampling. Without providers, aim is then classical SSA, IMM, OPIM-C or "
           "D-SSA"},
  {.id = Option::pruning, .name = "pruning", .field = field(AT(pruning)), .commands = solve,
   .algorithms = {Algorithm::aim}, .traits = T::in_checkpoint, .travels = with_campaign, .parameter = "pruning",
   .help = "aim: the bound by which sets of providers are skipped. Both are valid; paper is the printed rule"},
}}; }

Section effort() { return {"Effort", {
  {.id = Option::target_ratio, .name = "target-ratio", .value = "R", .field = field(AT(target_ratio)),
   .commands = kPlanning, .bounds = {0, 1, "above 0 and below 1, such as 0.95"}, .traits = T::in_checkpoint,
   .travels = with_campaign, .parameter = "target_ratio",
   .help = "Work until the guarantee reaches R, such as 0.99, or a limit is near, or it stops improving"},
  {.id = Option::delta, .name = "delta", .value = "P", .field = field(AT(delta)), .commands = kPlanning,
   .bounds = kShare, .traits = T::in_checkpoint, .travels = with_campaign, .parameter = "delta",
   .help = "The chance that a reported bound is wrong"},
  {.id = Option::time_limit, .name = "time-limit", .value = "SECONDS",
   .field = field<parse_duration>(AT(limits.seconds)), .commands = kPlanning, .bounds = kPositive,
   .help = "End with the best answer so far after this long, loading included; also 15m, 2h or 1:30:00 (default: "
           "until Slurm ends the job)"},
  {.id = Option::memory_limit, .name = "memory-limit", .value = "SIZE",
   .field = field<parse_memory_limit>(AT(limits.memory_bytes)), .commands = kPlanning | prepare | network,
   .bounds = kPositive,
   .help = "For the ranks of one host together, such as 12G (default: what the host or its cgroup has free)"},
  {.id = Option::scratch, .name = "scratch", .value = "DIR", .commands = prepare,
   .help = "Where the rows that do not fit are sorted. Hosts need not share it (default: the output's folder, or "
           "TMPDIR on a host that lacks it)"},
  {.id = Option::checkpoint, .name = "checkpoint", .value = "DIR", .field = field(AT(checkpoint_directory)),
   .commands = solve | sweep, .help = "Save progress there, and resume from it when it holds this run"},
  {.id = Option::checkpoint_interval, .name = "checkpoint-interval", .value = "SECONDS",
   .field = field<parse_duration>(AT(checkpoint_seconds)), .commands = solve | sweep, .bounds = kNotNegative,
   .help = "The time between checkpoints"},
  {.id = Option::dry_run, .name = "dry-run", .field = field(AT(dry_run)), .commands = solve,
   .traits = T::no_keyword, .help = "Estimate memory and time from a small sample, and write no file"},
  {.id = Option::hosts, .name = "hosts", .value = "N", .field = field(AT(limits.hosts)), .commands = solve,
   .bounds = kPositive, .help = "Have the dry run size the job for this many hosts like the present ones"},
}}; }

Section general() { return {"General", {
  {.id = Option::count, .name = "count", .value = "N", .field = field(AT(sample_count)), .commands = sample,
   .traits = T::no_keyword, .help = "How many sets to draw"},
  {.id = Option::encoding, .name = "encoding", .value = "NAME", .commands = kReading | link_checkins | report | sample,
   .travels = with_plan, .suggested = "windows-1252 latin1",
   .help = "Of text files that are not UTF-8 and have no byte-order mark, such as windows-1252"},
  {.id = Option::seed, .name = "seed", .value = "N", .field = field(AT(seed)),
   .commands = kReading | generate | sample, .traits = T::in_checkpoint, .travels = with_campaign,
   .parameter = "seed", .help = "Decides every random choice"},
  {.id = Option::threads, .name = "threads", .value = "N", .field = field(AT(threads)), .commands = kEvery,
   .bounds = {0, 4097, "from 1 to 4096"}, .help = "Threads in each rank (default: the rank's share of the cores)"},
  {.id = Option::quiet, .name = "quiet", .letter = 'q', .field = field(AT(quiet)), .commands = kEvery,
   .help = "No progress and no notices"},
}}; }
// clang-format on

}  // namespace

const std::vector<Record>& all_records() {
  static const std::vector<Record> all = [] {
    std::vector<Record> records;
    for (const auto make : {evaluation, budgets, action_log, making, outputs, campaign_files, network_input,
                            campaign, breakdown, objectives, algorithms, effort, general}) {
      Section section = make();
      for (Record& record : section.records)
        records.emplace_back(std::move(record)).heading = section.heading;
    }
    return records;
  }();
  return all;
}

}  // namespace amphib
