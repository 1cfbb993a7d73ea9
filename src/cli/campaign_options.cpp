#include "cli/campaign_options.hpp"

#include "amphib/error.hpp"
#include "cluster/messages.hpp"
#include "formats/id_lists.hpp"
#include "report/plan_file.hpp"
#include "support/fields.hpp"

namespace boost::serialization {

template <class Archive>
void serialize(Archive& archive, amphib::IdValue& entry, unsigned /*version*/) {
  amphib::each_field(archive, entry.id, entry.value);
}

template <class Archive>
void serialize(Archive& archive, amphib::Plan& plan, unsigned /*version*/) {
  amphib::each_field(archive, plan.providers, plan.users);
}

}  // namespace boost::serialization

namespace amphib::cli {
namespace {

// Only rank 0 needs to see the file. Without a path, the value is empty.
template <class Read>
auto read_for_all(const Session& session, const std::string& path, Read read) {
  decltype(read(path)) value;
  if (path.empty()) return value;
  session.ranks().on_coordinator([&] { value = read(path); });
  broadcast_message(session.ranks(), value);
  return value;
}

}  // namespace

void CampaignOptions::describe(Syntax& syntax) {
  syntax.heading("Campaign");
  syntax.choice("--model", model_, "Independent cascade or linear threshold");
  syntax.choice(
      "--activation", activation_,
      "How providers combine to activate a user: each link tries on its own, the strongest counts, or "
      "they add up to at most 1");
  syntax.option("--steps", "T", steps_,
                "A deadline: count only users reached within T steps of a seed. Seeds are step 0");
  syntax.option("--include-providers", "FILE", include_providers_,
                "Ids, one a line, that the plan must hold; they count against the budget");
  syntax.option("--exclude-providers", "FILE", exclude_providers_, "Ids that the plan must not hold");
  syntax.option("--include-users", "FILE", include_users_, "Seed users that the plan must hold");
  syntax.option("--exclude-users", "FILE", exclude_users_, "Users who must not be seeds");
  syntax.option("--provider-costs", "FILE", provider_costs_,
                "Rows of 'provider cost'; --providers is then a sum of costs. Those not listed cost 1");
  syntax.option("--user-costs", "FILE", user_costs_, "Rows of 'user cost'; --users is then a sum of costs");
  syntax.option("--audience", "FILE", audience_,
                "Rows of 'user [value]'; the spread is then the value reached. Those not listed are worth 0");
  syntax.option("--provider-cost-columns", "LIST", provider_cost_columns_,
                "The cost's column, or the id's and the cost's, by header name or position from 1");
  syntax.option("--user-cost-columns", "LIST", user_cost_columns_, "The same for --user-costs");
  syntax.option("--audience-columns", "LIST", audience_columns_, "The same for --audience");
}

Campaign CampaignOptions::read(const Session& session, std::optional<double> provider_budget,
                               std::optional<double> user_budget) const {
  const Notify& notice = session.context().on_notice;
  const auto ids = [&](const std::string& path, Side side) {
    return read_for_all(session, path, [&](const std::string& file) { return read_ids(file, side, notice); });
  };
  const auto values = [&](const std::string& path, Side side, const char* meaning, const std::string& columns,
                          ::amphib::Option option) {
    if (path.empty() && !columns.empty())
      throw InputError(mention(option) + " is given without its file");
    return read_for_all(session, path, [&](const std::string& file) {
      return read_id_values(file, side, meaning, notice, columns, option);
    });
  };
  return {.model = model_,
          .activation = activation_,
          .provider_budget = provider_budget,
          .user_budget = user_budget,
          .include = {ids(include_providers_, Side::providers), ids(include_users_, Side::users)},
          .exclude = {ids(exclude_providers_, Side::providers), ids(exclude_users_, Side::users)},
          .provider_costs = values(provider_costs_, Side::providers, "cost", provider_cost_columns_,
                                   ::amphib::Option::provider_cost_columns),
          .user_costs = values(user_costs_, Side::users, "cost", user_cost_columns_, ::amphib::Option::user_cost_columns),
          .audience = values(audience_, Side::users, "value", audience_columns_, ::amphib::Option::audience_columns),
          .steps = steps_};
}

std::vector<std::string> CampaignOptions::paths() const {
  std::vector paths = {include_providers_, exclude_providers_, include_users_, exclude_users_,
                       provider_costs_,    user_costs_,        audience_};
  std::erase(paths, "");
  return paths;
}

Plan read_plan(const Session& session, const std::string& path, const Campaign& campaign) {
  return read_for_all(session, path, [&](const std::string& file) {
    return report::read_plan_checked(file, campaign, session.context().on_notice);
  });
}

}  // namespace amphib::cli
