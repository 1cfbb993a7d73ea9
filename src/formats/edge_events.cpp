#include "formats/edge_events.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>

namespace amphib {

void read_edge_events(TableReader& table, const EdgeColumns& columns, bool undirected, LayerSink& sink) {
  struct Event {
    IdKey from;
    IdKey to;
    double time;
    std::uint64_t line;
    bool adds;
  };
  std::vector<Event> events;
  while (table.next()) {
    Event event{sink.from.pool.key(table.id(columns.from)), sink.to.pool.key(table.id(columns.to)),
                table.size() > 3 ? table.number(3) : 0, table.line(),
                table.size() < 3 || table.number(2) > 0};
    if (undirected && sink.is_graph() && event.to < event.from) std::swap(event.from, event.to);
    events.push_back(event);
  }
  std::ranges::sort(events, {}, [](const Event& event) {
    return std::tuple(event.from, event.to, event.time, event.line);
  });

  std::size_t removed = 0;
  for (std::size_t i = 0; i < events.size(); ++i) {
    const Event& event = events[i];
    if (i + 1 < events.size() && events[i + 1].from == event.from && events[i + 1].to == event.to) continue;
    if (event.adds) {
      sink.rows.add({event.from, event.to}, std::nullopt, event.line);
    } else {
      ++removed;
      if (sink.is_graph()) sink.nodes.insert(sink.nodes.end(), {event.from, event.to});
    }
  }
  table.lines().notice(
      fmt::format("the rows are additions and removals; {} edges stand at the end, and {} were removed",
                  sink.rows.size(), removed));
}

}  // namespace amphib
