#include "api/inputs.hpp"

#include <fmt/ranges.h>

#include <boost/serialization/utility.hpp>
#include <filesystem>

#include "amphib/files.hpp"
#include "amphib/solve.hpp"
#include "api/divided_tables.hpp"
#include "api/inheritance.hpp"
#include "api/outputs.hpp"
#include "api/parameters.hpp"
#include "cluster/messages.hpp"
#include "files/paths.hpp"
#include "network/layouts.hpp"
#include "problem/matching.hpp"
#include "support/fields.hpp"

namespace boost::serialization {

void serialize(auto& archive, amphib::Plan& plan, unsigned /*version*/) {
  amphib::each_field(archive, plan.providers, plan.users);
}
void serialize(auto& archive, amphib::NamedPlan& named, unsigned /*version*/) {
  amphib::each_field(archive, named.name, named.plan);
}

}  // namespace boost::serialization

namespace amphib {
namespace {
namespace fs = std::filesystem;

struct TableQuestions : InputError {
  using InputError::InputError;
};

Context context_for(const Request& request, Context context) {
  context.threads = request.threads.value_or(context.threads);
  if (request.has(Option::encoding)) context.encoding = request.text(Option::encoding);
  return context;
}

/// The library knows the values that it used, and not the files.
void add_campaign(std::vector<CampaignOption>& campaign, const std::vector<CampaignOption>& more) {
  for (const CampaignOption& file : more) {
    if (!file.value)
      std::erase_if(campaign, [&](const CampaignOption& known) { return known.name == file.name; });
  }
  const std::vector<CampaignOption> known = campaign;
  std::ranges::copy_if(more, std::back_inserter(campaign), [&](const CampaignOption& option) {
    return std::ranges::count(known, option.name, &CampaignOption::name) == 0;
  });
  std::ranges::stable_sort(campaign, {},
                           [](const CampaignOption& option) { return find_record(option.name); });
}

template <class Answer>
void add_origin(const Origin& origin, Answer& answer) {
  add_campaign(answer.campaign, origin.campaign);
  answer.notices.insert(answer.notices.begin(), origin.notices.begin(), origin.notices.end());
  std::error_code gone;
  const auto is_relative = [](const CampaignOption& file) {
    return !file.path.empty() && file.path.front() != '/';
  };
  if (std::ranges::any_of(origin.campaign, is_relative)) answer.run.folder = fs::current_path(gone);
  answer.run.probabilities = origin.probabilities;
  answer.run.seconds.load = origin.loading.seconds;
  if (!origin.loading.name.empty()) answer.run.phases.insert(answer.run.phases.begin(), origin.loading);
}

}  // namespace

void Origin::add_to(Result& result) const { add_origin(*this, result); }

void Origin::add_to(Sweep& sweep) const {
  add_origin(*this, sweep);
  for (Sweep::Cell& cell : sweep.cells) add_campaign(cell.result.campaign, campaign);
}

Inputs::Inputs(Request asked, Context given)
    : request(std::move(asked)), context(context_for(request, std::move(given))), ranks(context) {
  ranks.lend_to(context);
  if (request.has(Option::campaign) || request.has(Option::solution)) {
    Settings settings;
    ranks.on_coordinator([&] { settings = inherit(request, notices_of(listening())); });
    broadcast_message(ranks, settings);
    broadcast_message(ranks, request.plans);
    for (const auto& [option, text] : settings) {
      if (!ranks.is_coordinator()) request.set(option, text);
      inherited.push_back(option);
    }
  }
  context = context_for(request, context);
  if (std::ranges::count(inherited, Option::threads) > 0) ranks = Communicator(context);
  request.breakdown().per_user |= request.has(Option::per_user);
  for (const std::string& path : request.texts(Option::output))
    request.breakdown().outcomes |=
        ending_of(path) == ".html" && request.solve.explain && request.evaluate.explain;
  request.evaluate.certify |= request.evaluate.target_ratio.has_value();
  request.learn.seed = request.generator.seed = request.random_layer.seed = request.seed();
  request.learn.unknown_ids = request.solve.campaign.unknown_ids;
  request.learn.odd_ids = request.rules.odd_ids;
  check_given(request);
  ranks.on_coordinator([&] {
    check_scenarios(request);
    check_outputs(request);
  });
}

Context Inputs::listening() {
  Context listener = context;
  listener.on_notice = [this](const std::string& message) {
    origin.notices.push_back(message);
    if (context.on_notice && ranks.is_coordinator()) context.on_notice(message);
  };
  return listener;
}

void Inputs::read_table(const Record& record) {
  const Notify notify = notices_of(listening());
  const std::string path = request.text(record.id);
  const std::string columns = record.columns ? request.text(*record.columns) : "";
  const Side side = record.is(Trait::providers) ? Side::providers : Side::users;
  const auto read_whole = [&](auto& rows, const auto& read) {
    ranks.on_coordinator([&] { rows = read(); });
    broadcast_message(ranks, rows);
  };
  const auto read_rows = [&]<class Row>(std::vector<Row>* rows) {
    const ReadRows<Row> read = [&](const Notify& heard, TablePart* part) {
      const TextOptions text(heard, context.encoding);
      if constexpr (std::is_same_v<Row, IdValue>) {
        const char* meaning = record.id == Option::audience ? "value" : "cost";
        return read_id_values(open_bytes(path), side, meaning, text, columns, record.columns.value(), part);
      } else if constexpr (std::is_same_v<Row, SegmentMember>) {
        return read_segments(open_bytes(path), columns, text, part);
      } else {
        return read_ids(open_bytes(path), side, text, part);
      }
    };
    std::uint64_t* divided = divides_tables ? record.divided_rows_in(request) : nullptr;
    if (divided == nullptr) return read_whole(*rows, [&] { return read(notify, nullptr); });
    *divided = read_divided(ranks, path, read, notify, *rows);
  };
  const auto plan_in_file = [&] { return read_plan(request, path, notify).plan; };
  std::visit(Overloaded{read_rows, [&](Plan* plan) { read_whole(*plan, plan_in_file); },
                        [&](std::optional<Plan>* plan) { read_whole(plan->emplace(), plan_in_file); },
                        [](std::monostate) {}},
             record.rows(request));
}

void Inputs::record_options(bool of_network) {
  for (CampaignOption& option : campaign_of(request)) {
    if (find_record(request.command, option.name)->is(Trait::network) != of_network) continue;
    if (request.documents.contains(option.path)) option.path.clear();
    if (!option.path.empty() && may_be_stored) {
      ranks.on_coordinator([&] { option.checksum = file_checksum(option.path); });
      ranks.broadcast_resized(option.checksum);
    }
    origin.campaign.push_back(std::move(option));
  }
}

void Inputs::read_tables() {
  std::vector<std::string> questions;
  for (const Record* record : records_for(request.command)) {
    try {
      if (record->rows && request.has(record->id)) read_table(*record);
    } catch (const InputError& error) {
      questions.push_back(error.message());
    }
  }
  if (!questions.empty()) throw TableQuestions(fmt::to_string(fmt::join(questions, "\n")));
  check_as_a_whole(request, notices_of(listening()));
  record_options(false);
}

Network Inputs::read_all() {
  constexpr std::uintmax_t most_bytes_for_questions = 1 << 26;  // a larger graph would keep the user waiting
  check_network_options(request);
  try {
    read_tables();
  } catch (const TableQuestions& about_tables) {
    std::error_code unknown;
    try {
      if (ranks.broadcast_value(fs::file_size(request.files.graph, unknown) < most_bytes_for_questions))
        read_network();
    } catch (const InputError& about_network) {
      throw InputError(about_network.message() + '\n' + about_tables.message());
    }
    throw;
  }
  Network network = read_network();
  read_scenarios(network);
  return network;
}

void Inputs::check_ids(const Network& network) {
  const bool buys_more = request.command != Command::evaluate || request.evaluate.certify;
  match_campaign(in_use(ranks, network.data()), request.campaign(), request.breakdown(), ignore_notice,
                 {request.plans, buys_more}, [&](Option option) { return request.text(option); });
}

Sweep sweep(const Network& network, const Request& request, const Context& context) {
  const auto& [providers, users, sums] = request.sweep;
  return sums.empty() ? sweep(network, request.solve, providers, users, context)
                      : sweep_sums(network, request.solve, sums, context);
}

}  // namespace amphib
