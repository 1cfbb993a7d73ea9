#include <fmt/format.h>

#include "amphib/campaign.hpp"
#include "api/inputs.hpp"
#include "options/record.hpp"

namespace amphib {

LoadedCampaign load_campaign(const std::string& path, const std::map<std::string, std::string>& overrides,
                             const Context& context) {
  Request request(Command::solve);
  request.set(Option::campaign, path);
  request.set(Option::without, "output,per-user");  // the caller writes what it likes
  for (const auto& [name, text] : overrides) {
    const Record* record = find_record(request.command, name);
    if (!record) throw InputError(fmt::format("'{}' is not an option", name));
    request.set(record->id, text);
  }
  Context settled = context;
  Origin origin;
  settle(request, settled, origin);
  Network network = read_tables_and_network(request, settled, origin);
  return {std::move(network), std::move(request.solve)};
}

}  // namespace amphib
