#include "formats/edge_columns.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "amphib/error.hpp"
#include "options/option.hpp"
#include "text/words.hpp"

namespace amphib {
namespace {

using Column = std::optional<std::size_t>;

constexpr std::size_t kMostColumnsCompared = 8;

template <class Test>
std::size_t count_in_sample(const TableReader& table, std::size_t column, const Test& test) {
  const std::vector<TextRow>& sample = table.layout().sample;
  return std::count_if(sample.begin(), sample.end(),
                       [&](const TextRow& row) { return column < row.size() && test(row[column]); });
}

bool is_filled(const std::string& text) { return !text.empty(); }

std::string word_of(const TableReader& table, std::size_t column) {
  return column < table.header().size() ? heading_word(table.header()[column]) : "";
}

Column named_value_column(const TableReader& table) {
  for (std::size_t column = 0; column < table.header().size(); ++column) {
    if (names_probability(table.header()[column])) return column;
  }
  return table.find_column({"weight", "weights", "value"});
}

/// The columns that may hold an end or a value, in order.
std::vector<std::size_t> free_columns(const TableReader& table, std::initializer_list<Column> taken) {
  const std::size_t width = table.header().size();
  std::vector<std::size_t> columns = table.data_columns(std::max<std::size_t>(width, 3) + taken.size());
  std::erase_if(columns, [&](std::size_t column) {
    const std::string word = word_of(table, column);
    const bool numbers_rows = column == 0 && width > 2 && is_one_of(word, {"id", "row", "edge", "no", "n"}) &&
                              !is_digit(table.header()[0].back()) && counts_rows(table.layout().sample, 0);
    return numbers_rows || std::find(taken.begin(), taken.end(), column) != taken.end() ||
           (width > 2 && is_one_of(word, {"type", "time", "timestamp", "date", "year", "createdat"}));
  });
  while (columns.size() < 2) columns.push_back(width + taken.size() + 3 + columns.size());
  return columns;
}

EdgeColumns ends_by_name(const TableReader& table, LayerSink& sink) {
  Column from = table.find_column({"source", "src", "from"});
  Column to = table.find_column({"target", "tgt", "dst", "dest", "destination", "to", "targets"});
  for (const auto& [first, second] :
       {std::pair{"start", "end"}, {"sender", "receiver"}, {"sender", "recipient"}, {"subject", "object"}}) {
    // "start" and "end" may be times, but not in Neo4j's ":START_ID".
    const Column start = table.find_column({first});
    if (from || to || !start || !table.find_column({second}) ||
        (lowercase(table.header()[*start]) == "start" && *start > 1))
      continue;
    from = start;
    to = table.find_column({second});
  }
  if (!sink.is_graph()) {
    const Column provider =
        table.find_column({"provider", "contentprovider", "group", "community", "providers", "groups"});
    const Column user = table.find_column({"user", "uid", "member", "users", "members"});
    if (provider || user) {
      from = provider;
      to = user;
      sink.rows.orientation_is_stated = true;
    }
  }
  const std::vector<std::size_t> rest = free_columns(table, {from, to, named_value_column(table)});
  return {from.value_or(rest[0]), to.value_or(rest[from ? 0 : 1])};
}

/// A header's columns that may hold the values although their names do not say so.
Column guess_value_column(TableReader& table, std::vector<std::size_t> columns, LayerSink& sink) {
  const auto all_are = [&](std::size_t column, auto test) {
    return count_in_sample(table, column,
                           [&](auto& text) { return !test(parse_number(text).value_or(0)); }) == 0;
  };
  const auto is_label = [&](std::size_t column) {
    return all_are(column, [](double x) { return x == 0 || x == 1; });
  };
  const auto is_no_probability = [&](std::size_t column) {
    return !all_are(column, [](double x) { return x >= 0 && x <= 1; });
  };
  const auto drop_unless_all = [&](const auto& test) {
    if (!std::ranges::all_of(columns, test)) std::erase_if(columns, test);
  };
  std::erase_if(columns, [&](std::size_t column) {
    return column >= table.header().size() || lowercase(table.header()[column]).ends_with("id") ||
           count_in_sample(table, column, is_number) == 0;
  });
  if (columns.empty()) return std::nullopt;
  drop_unless_all(is_label);
  drop_unless_all([&](std::size_t column) {
    return !heading_has(table.header()[column], {"weight", "strength", "influence", "probability", "prob"});
  });
  if (sink.guesses_rule) drop_unless_all(is_no_probability);

  // Without a rule that asks for them, labels and counts go unused, whichever is taken.
  if (columns.size() > 1 && !(sink.guesses_rule && (is_label(columns[0]) || is_no_probability(columns[0])))) {
    std::vector<std::string> names;
    names.reserve(columns.size());
    for (const std::size_t column : columns) names.push_back(excerpt(table.header()[column]));
    throw InputError(
        fmt::format("{}: the values may be in any of the columns {}. Name the two ends and one of these with "
                    "{}, or the ends alone",
                    table.name(), fmt::join(names, ", "), sink.columns_option()));
  }
  table.lines().notice(fmt::format("took the column {} as the values; {} chooses another",
                                   excerpt(table.header()[columns[0]]), sink.columns_option()));
  sink.rows.values_may_be_labels = true;
  return columns[0];
}

/// The named one, or else the first that is left over, unless it holds text.
Column value_column(TableReader& table, const EdgeColumns& ends, LayerSink& sink) {
  const Column named = named_value_column(table);
  if (named && named != ends.from && named != ends.to) return named;
  if (!sink.columns.empty() && std::max(ends.from, ends.to) > 1) return std::nullopt;

  const std::vector<std::size_t> columns = free_columns(table, {ends.from, ends.to});
  if (!table.header().empty() && columns[0] < table.header().size()) {
    const bool chose_ends_alone =
        !sink.columns.empty() && columns[1] < table.header().size() && sink.guesses_rule;
    return chose_ends_alone ? std::nullopt : guess_value_column(table, columns, sink);
  }
  const auto is_attributes_or_comment = [](auto& text) {
    return text.starts_with('{') || text.starts_with('#');
  };
  if (count_in_sample(table, columns[0], is_number) > 0 ||
      count_in_sample(table, columns[0], is_filled) == 0 ||
      count_in_sample(table, columns[0], is_attributes_or_comment) > 0) {
    return columns[0];
  }
  table.lines().notice(fmt::format("column {} holds no numbers and was ignored", columns[0] + 1));
  return std::nullopt;
}

Column type_column(const TableReader& table) {
  const Column column = table.find_column({"type"});
  const auto is_direction = [](auto& text) {
    return is_one_of(lowercase(text), {"directed", "undirected", "mutual"});
  };
  return column && count_in_sample(table, *column, is_direction) > 0 ? column : std::nullopt;
}

/// The two ends of a graph draw on the same ids. If the chosen columns share none while others do, such as
/// after a message's id or a date, the choice is wrong.
void check_ends_share_ids(const TableReader& table, const EdgeColumns& columns, const LayerSink& sink) {
  const auto shared_words = [&](std::size_t one, std::size_t other) {
    std::set<std::string_view> ids;
    count_in_sample(table, one, [&](const std::string& text) { return ids.insert(text).second; });
    std::size_t count = 0;
    count_in_sample(table, other,
                    [&](const std::string& text) { return count += is_filled(text) ? ids.erase(text) : 0; });
    return count;
  };
  if (!sink.is_graph() || sink.format_was_named ||
      table.find_column({"source", "src", "from", "start", "sender"}) ||
      shared_words(columns.from, columns.to) > 0)
    return;
  const std::size_t width = std::min(table.layout().width, kMostColumnsCompared);
  for (std::size_t one = 0; one < width; ++one) {
    for (std::size_t other = std::max<std::size_t>(one + 1, columns.to + 1); other < width; ++other) {
      // Small numbers may be weights that merely look like ids.
      if (shared_words(one, other) < 3 ||
          (table.holds_numbers(other) && (one != columns.to || table.holds_numbers(columns.from))))
        continue;
      throw InputError(fmt::format(
          "{0}: columns {1} and {2} share no ids, while columns {3} and {4} do. Say which hold the two ends, "
          "as in {5} {3},{4}",
          table.name(), columns.from + 1, columns.to + 1, one + 1, other + 1, sink.columns_option()));
    }
  }
}

void warn_of_doubtful_ends(TableReader& table, const EdgeColumns& columns, const LayerSink& sink) {
  if (sink.is_graph() && !sink.reversed &&
      (word_of(table, columns.from) == "follower" ||
       is_one_of(word_of(table, columns.to), {"follows", "following", "followee", "followees"}))) {
    table.lines().notice(fmt::format(
        "an arc runs from the one who influences, but the first column is the follower; if rows mean "
        "'u follows v', add {}",
        Setting{Option::reverse, true}));
  }
  const std::vector<TextRow>& sample = table.layout().sample;
  if (sink.is_graph() && table.layout().width == 2 && sample.size() >= 20 && counts_rows(sample, 0) &&
      !counts_rows(sample, 1)) {
    table.lines().notice(
        "column 1 counts the rows, as in a table of nodes and their classes, but was read as the sources of "
        "arcs");
  }
  const auto is_fraction = [](auto& text) { return is_number(text) && !parse_count(text); };
  if (table.header().empty() && sample.size() >= 5 && counts_rows(sample, 0) &&
      count_in_sample(table, 2, is_filled) == sample.size() && count_in_sample(table, 2, is_fraction) == 0) {
    table.lines().notice(
        fmt::format("column 1 counts the rows but was read as ids; if it is an index, add {} 2,3",
                    sink.columns_option()));
  }
}

}  // namespace

EdgeColumns choose_edge_columns(TableReader& table, LayerSink& sink) {
  EdgeColumns columns;
  if (sink.columns.empty()) {
    columns = ends_by_name(table, sink);
    check_ends_share_ids(table, columns, sink);
    warn_of_doubtful_ends(table, columns, sink);
  } else {
    const auto chosen = [&](std::size_t i) {
      return table.chosen_column(sink.columns[i], sink.columns_option());
    };
    if (sink.columns.size() != 2 && sink.columns.size() != 3) {
      throw InputError(
          fmt::format("{} takes two or three columns, as in 2,1 or from,to,weight", sink.columns_option()));
    }
    columns = {chosen(0), chosen(1), sink.columns.size() == 3 ? Column(chosen(2)) : std::nullopt};
    if (columns.from == columns.to || columns.value == columns.from || columns.value == columns.to) {
      throw InputError(fmt::format("{} names one column twice", sink.columns_option()));
    }
    if (!sink.is_graph()) sink.rows.orientation_is_stated = true;
  }

  if (!sink.wants_values) {
    columns.value.reset();
  } else if (!columns.value) {
    columns.value = value_column(table, columns, sink);
  }
  sink.rows.values_are_probabilities = columns.value && *columns.value < table.header().size() &&
                                       names_probability(table.header()[*columns.value]);
  if (sink.is_graph()) columns.type = type_column(table);
  if (columns.type) sink.rows.orientation_is_stated = true;
  return columns;
}

}  // namespace amphib
