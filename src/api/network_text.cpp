#include "formats/network_text.hpp"

#include "amphib/network.hpp"
#include "api/network_building.hpp"
#include "builder/builder.hpp"
#include "options/reject.hpp"
#include "support/utf8.hpp"
#include "text/limits.hpp"

namespace amphib {

Network build_and_share(const NetworkRules& rules, const Context& context,
                        const std::function<NetworkDraft(int threads, const Notify&)>& make_draft) {
  const Communicator ranks(context);
  const Notify notify = [&](const std::string& message) { ranks.notice(message); };
  auto network = std::make_shared<NetworkData>();
  ranks.on_coordinator([&] {
    *network =
        build_network(make_draft(ranks.threads(), notify), rules, ranks.threads(), notify,
                      context.on_question ? spelling_for(context.on_question, context.spelling) : nullptr);
  });
  share_from_coordinator(ranks, *network);
  return Network(std::move(network));
}

namespace {

void check_ids(const Row& row, const RowList& list) {
  for (const std::string* id : {&row.from, &row.to}) {
    if (id->empty() || id->size() > kMaxIdBytes || !is_utf8(*id) || id->find('\0') != std::string::npos)
      reject("{}: an id must be 1 to {} bytes of UTF-8 text", list.place(list.size() + 1), kMaxIdBytes);
  }
}

}  // namespace

Network Network::read(const NetworkFiles& files, const NetworkRules& rules, const Context& context) {
  return build_and_share(rules, context, [&](int threads, const Notify& notify) {
    if (context.on_progress) context.on_progress({"reading"});
    return read_draft(files, rules, threads, {notify, context.encoding});
  });
}

Network Network::from_rows(const std::vector<Row>& arcs, const std::vector<Row>& links,
                           const NetworkRules& rules, const Context& context) {
  return build_and_share(rules, context, [&](int, const Notify&) {
    NetworkDraft draft;
    for (const Row& arc : arcs) {
      check_ids(arc, draft.arcs);
      draft.add_arc(arc.from, arc.to, arc.value);
    }
    for (const Row& link : links) {
      check_ids(link, draft.links);
      draft.add_link(link.from, link.to, link.value);
    }
    draft.arcs.orientation_is_stated = draft.links.orientation_is_stated = true;
    return draft;
  });
}

}  // namespace amphib
