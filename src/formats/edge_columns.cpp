#include "formats/edge_list.hpp"

#include <algorithm>
#include <set>

namespace amphib {
namespace {

enum : std::size_t { kFrom, kTo, kValue };

constexpr std::string_view kFollowed = "followee followees followed following follows trustee trusted";
constexpr std::string_view kFollowing = "follower followers truster trustor";
constexpr Role kSource{"source",
                       "source src from startid startnode | influencer sender referrer inviter leader "
                       "followee followees followed following follows trustee trusted"};
constexpr Role kTarget{"target",
                       "target targets tgt dst dest destination to endid endnode | influenced receiver "
                       "recipient recipients invitee follower followers truster trustor"};
constexpr Role kProvider{"provider",
                         "provider providers contentprovider | group groups community channel outlet "
                         "publisher page artist venue club item",
                         "source src from category topic genre tag city region country"};
constexpr Role kUser{"user",
                     "user users uid | member members customer follower followers fan subscriber listener",
                     "target targets dst to"};
constexpr Role kValues{"value", "probability probabilities prob p | weight weights | value",
                       "strength influence trust rate affinity score rating sign count frequency",
                       Role::numbers, Role::optional};

constexpr std::string_view kDirections = "directed undirected mutual";
constexpr std::string_view kMutual = "undirected mutual reciprocal reciprocated bidirectional";
constexpr std::size_t kMostColumnsCompared = 8;

bool is_direction(std::string_view cell) { return is_among(lowercase(cell), kDirections); }
/// NetworkX's attributes and comments have any number of words.
bool starts_free_text(std::string_view cell) { return cell.starts_with('{') || cell.starts_with('#'); }

/// Gephi's and Kumu's words under any heading, or flags under one of those words.
Column direction_column(const TableReader& table, const EdgeColumns& columns) {
  for (std::size_t column = 0; column < table.layout().width; ++column) {
    const std::string word = heading_word(table.heading(column));

    const bool is_flag =
        (word == "directed" || is_among(word, kMutual)) &&
        std::ranges::all_of(table.cells(column), [](auto cell) { return parse_flag(cell).has_value(); });
    if (column != columns.from && column != columns.to && column != columns.value &&
        (is_flag || word == "direction" || std::ranges::any_of(table.cells(column), is_direction)))
      return column;
  }
  return std::nullopt;
}

/// The share of their ids that two columns have in common.
double overlap(const TableReader& table, std::size_t one, std::size_t other) {
  const auto ids_of = [&](std::size_t column) {
    const std::vector<std::string_view> cells = table.cells(column);
    return std::set(cells.begin(), cells.end());
  };
  const auto first = ids_of(one);
  const auto second = ids_of(other);
  const auto shared = std::ranges::count_if(first, [&](std::string_view id) { return second.contains(id); });
  return shared < 3
             ? 0
             : static_cast<double>(shared) / static_cast<double>(std::max(first.size(), second.size()));
}

/// The two ends of a graph draw on the same ids. If the second column shares them with a later one and hardly
/// with the first, then the first may be a time or the id of a message.
void check_ends_come_first(const TableReader& table, const Declaration& roles) {
  const std::size_t first =
      table.layout().width > 3 && !table.header().empty() && table.heading(0).empty() ? 1 : 0;
  for (std::size_t later = first + 2; later < std::min(table.layout().width, kMostColumnsCompared); ++later) {
    const double shared = overlap(table, later - 1, later);
    if (shared < 0.25 || 4 * overlap(table, first, first + 1) >= shared ||
        (table.layout().sample.size() < 5 && content_of(table, later) != Content::text))
      continue;
    ask(table, roles,
        fmt::format("columns {} and {} share no ids, or few, while columns {} and {} share many", first + 1,
                    first + 2, later, later + 1),
        fmt::format("{},{}", later, later + 1));
  }
}

/// A flag may say which rows count, and a second column of friends holds further arcs.
void check_further_columns(const TableReader& table, const Declaration& roles, const Binding& bound,
                           const EdgeColumns& columns, const LayerSink& sink) {
  for (const std::size_t column : bound.unused) {
    const bool may_count = !sink.is_graph() || (sink.wants_values && !sink.guesses_rule && !columns.value) ||
                           heading_has(table.heading(column), "edge link tie");
    if (content_of(table, column) == Content::flags && column != columns.direction && may_count)
      ask(table, roles,
          fmt::format("the flags in column {} may say which rows count. If they do, remove the others",
                      table.column_name(column)));
  }
  const std::size_t last = std::max(columns.from, columns.to);
  if (last > 1 && is_among(heading_word(table.heading(last)), "followers following followees") &&
      is_among(heading_word(table.heading(0)), "user uid name node"))
    ask(table, roles, fmt::format("the column {} may hold ids or counts", table.column_name(last)));
  const std::string word = heading_word(table.heading(columns.to));
  for (std::size_t column = columns.to + 1; column < table.header().size() && !bound.is_named[kTo];
       ++column) {
    if (heading_word(table.heading(column)) == word && !word.empty() &&
        is_digit(table.heading(column).back()))
      ask(table, roles,
          fmt::format("the column {} holds further ends. Give each pair a row", table.column_name(column)));
  }
}

std::optional<ListColumn> list_column(const TableReader& table, const EdgeColumns& columns,
                                      const LayerSink& sink) {
  for (const auto& [column, other] : {std::pair{columns.to, columns.from}, {columns.from, columns.to}}) {
    const std::vector<std::string_view> beside = table.cells(other);
    const IdPool& pool = (column == columns.to ? sink.to : sink.from).pool;
    const auto list = find_lists(table, column, [&](std::string_view id) {
      return pool.has(id) || (sink.is_graph() && std::ranges::count(beside, id) > 0);
    });
    // Ids of both ends that are built alike are no lists.
    const auto is_alike = [&](std::string_view id) {
      return list->separator ? list->separator != ' ' && id.find(*list->separator) != std::string_view::npos
                             : id.starts_with('[');
    };
    if (list && std::ranges::none_of(beside, is_alike)) return list;
  }
  return std::nullopt;
}

}  // namespace

Declaration edge_roles(const LayerSink& sink) {
  return {{sink.is_graph() ? kSource : kProvider, sink.is_graph() ? kTarget : kUser, kValues},
          sink.columns_option(),
          sink.columns,
          sink.wants_values};
}

EdgeColumns choose_edge_columns(const TableReader& table, LayerSink& sink, bool is_prescribed) {
  if (table.layout().sample.empty()) return {};
  Declaration roles = edge_roles(sink);
  const bool has_free_text = std::ranges::any_of(table.cells(2), starts_free_text);
  is_prescribed |= sink.format_was_named || has_free_text;
  const bool is_bare = table.header().empty();
  if (is_bare && is_prescribed && roles.chosen.empty()) roles.chosen = {"1", "2"};
  if (sink.is_graph() && roles.chosen.empty() && !sink.format_was_named &&
      std::ranges::none_of(table.header(), [](auto& name) {
        return is_among(heading_subject(name), kSource.names) ||
               is_among(heading_word(name), kSource.names) || is_among(heading_word(name), kTarget.names);
      }))
    check_ends_come_first(table, roles);

  const Binding bound = bind_columns(table, roles);
  EdgeColumns columns{bound[kFrom], bound[kTo], bound.columns[kValue]};
  if (is_bare && !bound.is_named[kValue]) {
    // The third column counts even if the first rows lack it.
    const bool is_third = std::max(columns.from, columns.to) == 1 && content_of(table, 2) != Content::times &&
                          (content_of(table, 2) != Content::text || has_free_text);
    if (is_third) columns.value = 2;
  } else if (!sink.wants_values && !bound.is_named[kValue]) {
    columns.value.reset();
  }
  // Whoever picks the ends from among further columns has said which matter.
  if (sink.columns.size() == 2 && std::max(columns.from, columns.to) > 1 && columns.value &&
      sink.value_rank(table.heading(*columns.value)) == 0)
    columns.value.reset();
  if (sink.is_graph()) columns.direction = direction_column(table, columns);
  if (sink.columns.size() == 2 && !is_bare && columns.direction &&
      heading_word(table.heading(*columns.direction)) == "direction" &&
      std::ranges::none_of(table.cells(*columns.direction), is_direction))
    columns.direction.reset();
  if (sink.columns.empty() && !is_bare) check_further_columns(table, roles, bound, columns, sink);
  if (!sink.format_was_named) columns.list = list_column(table, columns, sink);

  const std::string from = heading_subject(table.heading(columns.from));
  const std::string to = heading_subject(table.heading(columns.to));
  if (sink.is_graph() && sink.reversed && sink.columns.empty() &&
      (is_among(from, kFollowed) || is_among(to, kFollowing))) {
    // The option says what the header does, and the builder will turn the rows round.
    if (columns.from < columns.to)
      ask(table, roles,
          fmt::format(
              "{} says that the first id follows the second, and the header the opposite. Leave it out",
              Setting{Option::reverse, true}));
    std::swap(columns.from, columns.to);
  }
  const bool is_named = !is_bare && (bound.is_named[kFrom] || bound.is_named[kTo]) &&
                        (sink.is_graph() || !is_among(from, kSource.names));
  sink.rows.orientation_is_stated |= is_named || columns.direction || !sink.columns.empty();
  sink.rows.values_are_probabilities =
      columns.value && sink.wants_values && names_probability(table.heading(*columns.value));
  return columns;
}

bool is_undirected(const TableReader& table, std::size_t direction) {
  const std::string word = lowercase(table[direction]);
  if (word.empty() || is_among(word, kDirections)) return is_among(word, kMutual);
  const std::string heading = heading_word(table.heading(direction));
  const std::optional<bool> flag = parse_flag(word);
  if (!flag || (heading != "directed" && !is_among(heading, kMutual)))
    table.fail("the direction {} is not known; write Directed or Undirected", excerpt(table[direction]));
  return *flag == is_among(heading, kMutual);
}

}  // namespace amphib
