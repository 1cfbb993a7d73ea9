#include "text/roles.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <set>

namespace amphib {
namespace {

using Columns = std::vector<std::size_t>;

constexpr std::size_t kMostColumnsShown = 24;
constexpr std::string_view kSelectors =
    "status active accepted approved confirmed valid exists deleted removed blocked banned exclude excluded "
    "include included eligible available opt opted consent subscribed unsubscribed";
constexpr std::string_view kVoidStates =
    "pending rejected declined blocked banned inactive deleted removed unsubscribed unavailable cancelled "
    "canceled refund refunded returned";

// How well a heading names a role, after the exact names, which count from 0.
constexpr int kSubjectMatch = 100;
constexpr int kWordMatch = 200;
constexpr int kWeakMatch = 300;
constexpr int kNoMatch = 400;

/// From 1989 to 2039, in seconds or milliseconds.
bool is_unix_time(std::string_view cell) {
  const double number = parse_number(cell).value_or(0);
  return (number > 6e8 && number < 2.2e9) || (number > 6e11 && number < 2.2e12);
}

std::string shown(const TableReader& table, const Columns& columns) {
  std::vector<std::string> names;
  names.reserve(columns.size());
  for (const std::size_t column : columns) names.push_back(table.column_name(column));
  return fmt::format("{:.300}", fmt::to_string(fmt::join(names, ", ")));
}

/// Flags under a heading such as "active", ticks beside some of the rows, or a state such as "pending".
bool may_select_rows(const TableReader& table, std::size_t column) {
  const std::vector<std::string_view> cells = table.cells(column);
  const std::size_t kinds = std::set(cells.begin(), cells.end()).size();
  const bool has_gaps = cells.size() < table.layout().sample.size();
  if (kinds < (has_gaps ? 1 : 2)) return false;
  if (content_of(table, column) == Content::flags) return heading_has(table.heading(column), kSelectors);
  return (kinds == 1 && is_among(cells[0], "x X ✓ ✔ ✅")) ||
         std::ranges::any_of(cells, [](auto cell) { return is_among(lowercase(cell), kVoidStates); });
}

class Binder {
 public:
  Binder(const TableReader& table, const Declaration& declaration)
      : table_(table), declaration_(declaration), roles_(declaration.roles) {
    bound_.columns.resize(roles_.size());
    bound_.is_named.resize(roles_.size());
    for (std::size_t column = 0; column < table.layout().width; ++column) {
      contents_.push_back(content_of(table, column));
      const bool is_arrow =
          std::ranges::all_of(table.cells(column), [](auto cell) { return is_among(cell, "-> => → -->"); });
      if (!is_arrow || (contents_.back() == Content::nothing && !table.heading(column).empty()))
        free_.push_back(column);
    }
  }

  Binding bind() {
    take_chosen();
    for (std::size_t role = 0; role < roles_.size(); ++role) take_named(role);
    set_aside_remarks();
    take_by_position();
    // A table of names, which has no option, adds nothing to the plan.
    const bool rows_count = declaration_.option || roles_.size() == 1;
    for (const std::size_t column : free_) {
      if (rows_count && declaration_.chosen.empty() && !table_.header().empty() &&
          may_select_rows(table_, column))
        ask(fmt::format("the column {} may say which rows count. If it does, remove the others",
                        table_.column_name(column)));
    }
    bound_.unused = free_;
    return bound_;
  }

 private:
  [[noreturn]] void ask(std::string_view doubt) const { amphib::ask(table_, declaration_, doubt); }

  /// Once the user has chosen, what they left out stays out.
  void ask_which(std::size_t role, const Columns& candidates) const {
    if (roles_[role].need != Role::required &&
        (!declaration_.chosen.empty() || !declaration_.needs_optional_roles))
      return;
    ask(fmt::format(fmt::runtime(candidates.size() > 1 ? "the {} may be in any of the columns {}"
                                                       : "the {} may or may not be in the column {}"),
                    roles_[role].noun, shown(table_, candidates)));
  }

  void take(std::size_t role, std::size_t column, bool is_named) {
    bound_.columns[role] = column;
    bound_.is_named[role] = is_named;
    std::erase(free_, column);
  }

  std::size_t count_unbound(Role::Need most) const {
    std::size_t count = 0;
    for (std::size_t role = 0; role < roles_.size(); ++role)
      count += !bound_.columns[role] && roles_[role].need <= most ? 1 : 0;
    return count;
  }

  void take_chosen() {
    const std::vector<std::string>& chosen = declaration_.chosen;
    if (chosen.empty() || !declaration_.option) return;
    const Option option = *declaration_.option;
    const bool is_second_alone = chosen.size() == 1 && roles_.size() == 2 && roles_[1].holds != Role::ids;
    if (chosen.size() > roles_.size() || (chosen.size() < count_unbound(Role::required) && !is_second_alone))
      ask(fmt::format("{} names too {} columns", option, chosen.size() > roles_.size() ? "many" : "few"));
    for (std::size_t role = 0; role < chosen.size(); ++role) {
      const auto named = std::ranges::find(table_.header(), lowercase(chosen[role]), lowercase);
      const std::size_t position = named != table_.header().end() ? named - table_.header().begin() + 1
                                                                  : parse_count(chosen[role]).value_or(0);
      if (position < 1 || position > kMaxColumns)
        ask(fmt::format("it has no column {}, and positions count from 1", excerpt(chosen[role])));
      if (std::ranges::count(bound_.columns, Column(position - 1)) > 0)
        ask(fmt::format("{} names one column twice", option));
      const bool is_first =
          roles_.size() == 1 || (roles_[1].need == Role::optional && rank(1, position - 1) == kNoMatch &&
                                 (position == 1 || rank(0, position - 1) != kNoMatch));
      take(is_second_alone && !is_first ? 1 : role, position - 1, true);
    }
    has_ids_alone_ = is_second_alone && !bound_.columns[1];
  }

  bool may_be_amounts(std::size_t column) const {
    return (contents_[column] == Content::numbers || contents_[column] == Content::flags) &&
           !heading_has(table_.heading(column), "id ids");
  }

  /// How well a heading names the role: the lower, the better.
  int rank(std::size_t role, std::size_t column) const {
    const std::string_view heading = table_.heading(column);
    if (heading.empty()) return kNoMatch;
    const auto& [noun, names, weak_names, holds, need] = roles_[role];
    const Content content = contents_[column];
    if (holds == Role::times && content == Content::clock) return kNoMatch;
    const auto tier_of = [&, names = names](const std::string& word) {
      const std::vector<std::string> tiers = split_list(names, '|');
      const auto tier =
          std::ranges::find_if(tiers, [&](const std::string& list) { return is_among(word, list); });
      // Of "customer_id" and "customer_name", the first is the id.
      return tier == tiers.end()
                 ? kNoMatch
                 : 2 * static_cast<int>(tier - tiers.begin()) + (heading_has(heading, "id") ? 0 : 1);
    };
    const bool is_text_role = holds == Role::ids || holds == Role::anything;
    if (const int exact = tier_of(heading_word(heading)); exact != kNoMatch) return exact;
    if (const int near = tier_of(heading_subject(heading));
        near != kNoMatch && is_text_role && content != Content::times)
      return kSubjectMatch + near;
    const bool fits =
        !is_text_role && (may_be_amounts(column) || (holds == Role::times && content == Content::times));
    if (fits && (heading_has(heading, names) || (holds == Role::times && content == Content::times)))
      return kWordMatch;
    if (is_among(heading_word(heading), weak_names) && (fits || is_text_role))
      return kWeakMatch + (heading_word(heading) == "id" ? 0 : 1);
    return fits && heading_has(heading, weak_names) ? kWeakMatch + 1 : kNoMatch;
  }

  void take_named(std::size_t role) {
    if (bound_.columns[role] || has_ids_alone_) return;
    int best = kNoMatch;
    for (const std::size_t column : free_) best = std::min(best, rank(role, column));
    Columns candidates = free_;
    std::erase_if(candidates, [&](std::size_t column) {
      // A weak name does not rule out numbers under a heading that we do not know.
      const bool is_rival = best >= kWeakMatch && roles_[role].holds == Role::numbers &&
                            may_be_amounts(column) && contents_[column] == Content::numbers &&
                            !table_.heading(column).empty() && !names_an_attribute(table_.heading(column)) &&
                            !is_usual_heading(table_.heading(column));
      return best == kNoMatch || (rank(role, column) != best && !is_rival);
    });
    if (candidates.size() == 1) take(role, candidates[0], true);
    if (candidates.size() > 1) ask_which(role, candidates);
  }

  /// Row numbers, times, names and notes cannot change the meaning. They stay only if a role needs them.
  void set_aside_remarks() {
    const auto numbers_rows = [&](std::size_t column) {
      const std::string word = heading_word(table_.heading(column));
      if (table_.header().empty() || contents_[column] == Content::text) return false;
      return (word.empty() && !is_number(table_.heading(column))) ||
             is_among(word, "unnamed index indexlevel level") ||
             (column == 0 && is_among(word, "id row edge no nr n") && !is_digit(table_.heading(0).back()) &&
              counts_rows(table_.layout().sample, 0));
    };
    const bool wants_time =
        !table_.header().empty() ? false : std::ranges::count(roles_, Role::times, &Role::holds) > 0;
    const auto is_time = [&](std::size_t column) {
      return contents_[column] == Content::clock || (contents_[column] == Content::times && !wants_time) ||
             is_among(heading_word(table_.heading(column)),
                      "time timestamp ts date year since created createdat") ||
             (heading_has(table_.heading(column), "date timestamp") && contents_[column] != Content::flags);
    };
    const auto is_note = [&](std::size_t column) {
      if (column == free_.front() && !bound_.columns[0]) return contents_[column] == Content::nothing;
      return contents_[column] == Content::nothing ||
             is_among(heading_word(table_.heading(column)),
                      "name full label title note notes comment description reason url");
    };
    const auto drop = [&](const auto& test) {
      for (std::size_t at = free_.size(); at-- > 0 && free_.size() > count_unbound(Role::required);) {
        if (test(free_[at])) free_.erase(free_.begin() + static_cast<std::ptrdiff_t>(at));
      }
    };
    // Of a Series that was saved, the index may hold the ids and the numbers their values.
    if (free_.size() == 2 && !bound_.columns[0] && roles_.size() == 2 && roles_[1].need == Role::optional &&
        !bound_.columns[1] && !table_.header().empty() && table_.heading(free_[0]).empty() &&
        contents_[free_[0]] != Content::text && contents_[free_[1]] == Content::numbers)
      ask_which(0, free_);
    drop(numbers_rows);
    drop(is_note);
    drop(is_time);
  }

  void take_by_position() {
    const bool has_header = !table_.header().empty();
    const bool is_narrow = (!has_header && !declaration_.chosen.empty()) ||
                           free_.size() <= count_unbound(has_header ? Role::optional : Role::by_name);
    for (std::size_t role = 0; role < roles_.size() && !has_ids_alone_; ++role) {
      const auto& [noun, names, weak_names, holds, need] = roles_[role];
      if (bound_.columns[role] || (need == Role::by_name && (has_header || !declaration_.chosen.empty())))
        continue;
      Columns candidates = free_;
      if (need != Role::required && holds == Role::numbers)
        std::erase_if(candidates, [&](std::size_t column) { return !may_be_amounts(column); });
      if (candidates.empty() && need != Role::required) continue;
      // Without a header, a column that the first rows lack is missed at its line.
      if (candidates.empty() && has_header) ask(fmt::format("it has no column for the {}", noun));
      if (need == Role::required && has_header && is_narrow && holds == Role::ids)
        std::stable_partition(candidates.begin(), candidates.end(),
                              [&](std::size_t other) { return !names_an_attribute(table_.heading(other)); });
      const std::size_t column = candidates.empty() ? std::max(role, contents_.size()) : candidates[0];
      const bool says_otherwise =
          has_header && holds != Role::anything &&
          (names_an_attribute(table_.heading(column)) ||
           (holds == Role::ids && contents_[column] == Content::times) || holds == Role::times ||
           (holds == Role::numbers && contents_[column] == Content::flags));
      if (says_otherwise || (need == Role::required ? !is_narrow : candidates.size() > 1)) {
        if (says_otherwise && candidates.size() == 1 && need == Role::required)
          ask(fmt::format("no heading names the {}", noun));
        // A lone flag beside the ids is for the caller to judge.
        if (need == Role::required || !has_header || std::ranges::any_of(candidates, [&](std::size_t other) {
              return contents_[other] != Content::flags;
            }))
          ask_which(role, candidates);
        continue;
      }
      take(role, column, false);
    }
  }

  const TableReader& table_;
  const Declaration& declaration_;
  const std::vector<Role>& roles_;
  std::vector<Content> contents_;
  Columns free_;
  bool has_ids_alone_ = false;  // the user chose the first of two roles, and so left out the second
  Binding bound_;
};

}  // namespace

TableHints Declaration::hints() const {
  TableHints hints;
  std::ranges::copy_if(chosen, std::back_inserter(hints.chosen),
                       [](auto& name) { return !parse_count(name); });
  for (const Role& role : roles)
    hints.vocabulary += fmt::format("{} {} ", role.names, role.holds == Role::ids ? role.weak_names : "");
  return hints;
}

Binding bind_columns(const TableReader& table, const Declaration& declaration) {
  return Binder(table, declaration).bind();
}

void ask(const TableReader& table, const Declaration& declaration, std::string_view doubt,
         std::string_view example) {
  std::vector<std::string> columns;
  for (std::size_t column = 0; column < std::min(table.layout().width, kMostColumnsShown); ++column) {
    const std::vector<std::string_view> cells = table.cells(column);
    columns.push_back(
        fmt::format("{} ({})", table.column_name(column), cells.empty() ? "empty" : excerpt(cells[0])));
  }
  std::vector<std::string> nouns;
  nouns.reserve(declaration.roles.size());
  for (const Role& role : declaration.roles)
    nouns.push_back(fmt::format("{}{}", role.need == Role::required ? "" : "perhaps ", role.noun));
  std::string cure = nouns.size() == 1
                         ? "Keep just the rows that are meant, with one id a line, or head the ids with 'id'"
                         : fmt::format("Head the columns '{}'", fmt::join(nouns, "' and '"));
  if (const std::optional<Option> option = declaration.option) {
    cure = fmt::format("Name the columns ({}) with {}", fmt::join(nouns, ", "),
                       example.empty() ? mention(*option) : mention({*option, example}));
  }
  reject("{}: {}. Its columns are {}. {}", table.name(), doubt, fmt::join(columns, ", "), cure);
}

Content content_of(const TableReader& table, std::size_t column) {
  std::vector<std::string_view> cells = table.cells(column);
  std::erase_if(cells, is_missing);
  const auto mostly = [&](const auto& test) {
    return 2 * static_cast<std::size_t>(std::ranges::count_if(cells, test)) > cells.size();
  };
  if (cells.empty()) return Content::nothing;
  if (std::ranges::all_of(cells, [](auto cell) { return parse_flag(cell).has_value(); }) &&
      !std::ranges::all_of(cells, [](auto cell) { return parse_number(cell) == 1.0; }))
    return Content::flags;
  // In the first two columns, large numbers are as likely to be ids.
  const bool follows_ids = column >= (!table.header().empty() && table.heading(0).empty() ? 3 : 2);
  if (mostly(looks_like_date) || (follows_ids && mostly(is_unix_time))) return Content::times;
  if (mostly(looks_like_clock)) return Content::clock;
  return std::ranges::any_of(cells, is_amount) || mostly(is_number) ? Content::numbers : Content::text;
}

}  // namespace amphib
