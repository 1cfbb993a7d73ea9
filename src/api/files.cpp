#include "amphib/files.hpp"

#include "amphib/campaign.hpp"
#include "api/inputs.hpp"
#include "api/parameters.hpp"
#include "formats/id_lists.hpp"
#include "options/reject.hpp"
#include "options/values.hpp"
#include "report/result_file.hpp"
#include "report/summary.hpp"
#include "report/wording.hpp"

namespace amphib {
namespace {

TextOptions text_options(const Context& context) { return {notices_of(context), context.encoding}; }

Side side_of(IdKind kind) { return kind == IdKind::provider ? Side::providers : Side::users; }

}  // namespace

void save(const Result& result, const std::string& path) { report::write_result(path, result); }
void save(const Sweep& sweep, const std::string& path) { report::write_result(path, sweep); }

std::string file_content(const Result& result, const std::string& name) {
  return report::result_content(name, result);
}
std::string file_content(const Sweep& sweep, const std::string& name) {
  return report::result_content(name, sweep);
}
void write_file(const std::string& path, const std::string& content) { write_atomically(path, content); }

std::string summary_text(const Result& result, Spelling spelling) {
  return spelled(report::summary(result), spelling);
}
std::string summary_text(const Sweep& sweep, Spelling spelling) {
  return spelled(report::summary(sweep), spelling);
}
std::string summary_text(const Forecast& forecast, Spelling spelling) {
  return spelled(report::summary(forecast), spelling);
}
std::string summary_text(const Learnt& learnt, Spelling spelling) {
  return spelled(report::summary(learnt), spelling);
}
std::string json_text(const Forecast& forecast) { return report::json(forecast); }
std::string json_text(const Learnt& learnt) { return report::json(learnt); }

LoadedCampaign load_campaign(const std::string& path, const std::map<std::string, std::string>& overrides,
                             const Context& context) {
  Request request(Command::solve);
  request.set(Option::campaign, path);
  request.set(Option::without, "output,per-user");  // the caller writes what it likes
  for (const auto& [name, text] : overrides) {
    const Record* record = find_record(request.command, name);
    if (!record) reject("'{}' is not an option", name);
    request.set(record->id, text);
  }
  Inputs inputs(std::move(request), context);
  Network network = inputs.read_all();
  inputs.check_ids(network);
  return {std::move(network), std::move(inputs.request.solve)};
}

Plan load_plan(const std::string& path, const Campaign& campaign, const Context& context) {
  const Notify notify = notices_of(context);
  const Result made = report::one_plan(report::read_result(path, {notify, context.encoding}), campaign, path);
  const auto now = parameters_of(SolveOptions{campaign});
  for (const Option option : {Option::model, Option::activation, Option::steps, Option::audience}) {
    const auto found = std::ranges::find(now, name_of(option), [](const auto& entry) { return entry.first; });
    const std::string here = found == now.end() ? "none" : to_text(found->second);
    const std::string there = report::parameter(made, name_of(option)).value_or("none");
    if (report::is_result(made) && there != here)
      notify(
          fmt::format("{} was made with {}, and this campaign has {}", path, Setting{option, there}, here));
  }
  return made.plan;
}

std::vector<std::string> load_ids(const std::string& path, IdKind kind, const Context& context) {
  return read_ids(open_bytes(path), side_of(kind), text_options(context));
}

std::vector<IdValue> load_id_values(const std::string& path, IdKind kind, const std::string& meaning,
                                    const Context& context, const std::string& columns) {
  const Option option = meaning != "cost"                  ? Option::audience_columns
                        : side_of(kind) == Side::providers ? Option::provider_cost_columns
                                                           : Option::user_cost_columns;
  return read_id_values(open_bytes(path), side_of(kind), meaning, text_options(context), columns, option);
}

std::vector<SegmentMember> load_segments(const std::string& path, const Context& context,
                                         const std::string& columns) {
  return read_segments(open_bytes(path), columns, text_options(context));
}

void save_per_user(const Network& network, const Result& result, const std::string& path,
                   const Context& context) {
  report::write_per_user(path, network.data(), result, Communicator(context));
}

}  // namespace amphib
