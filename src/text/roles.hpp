// The one place where the columns of a table get their meaning. A column is bound to a role by the user's
// choice, by a heading that names just one candidate, or by position where the table has no more columns
// than roles. Anything else is a question.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "options/option.hpp"
#include "text/table.hpp"

namespace amphib {

using Column = std::optional<std::size_t>;

struct Role {
  enum Holds { ids, numbers, times, anything };
  enum Need {
    required,
    optional,
    by_name,  ///< optional, and bound by position only in a table without a header
  };

  std::string_view noun;
  /// Its headings, as `heading_word` gives them. A bar comes before those that count only if the earlier ones
  /// are missing. For numbers and times, it is next best if they are one word of a heading.
  std::string_view names;
  std::string_view weak_names;  ///< count after all that
  Holds holds = ids;
  Need need = required;
};

/// What a kind of table holds, and what the user said about this one.
struct Declaration {
  std::vector<Role> roles;
  std::optional<Option> option;  ///< that chooses the columns
  /// Names or positions from 1, in the order of the roles. Of two roles, the second may be chosen alone.
  std::vector<std::string> chosen;
  bool needs_optional_roles = true;  ///< otherwise one that is in doubt stays unbound

  TableHints hints() const;
};

struct Binding {
  std::vector<Column> columns;      ///< for each role
  std::vector<bool> is_named;       ///< for each role: by the user or by its heading
  std::vector<std::size_t> unused;  ///< the other columns, apart from names, notes, times and row numbers

  /// Of a required role.
  std::size_t operator[](std::size_t role) const { return columns[role].value_or(0); }
};

Binding bind_columns(const TableReader& table, const Declaration& declaration);

/// Throws the InputError that says what is in doubt, shows the columns, and names the option. `example` is a
/// value for it.
[[noreturn]] void ask(const TableReader& table, const Declaration& declaration, std::string_view doubt,
                      std::string_view example = "");

/// What the first cells of a column are. One number makes numbers, so that a slip cannot hide the column.
enum class Content { nothing, flags, numbers, times, clock, text };
Content content_of(const TableReader& table, std::size_t column);

}  // namespace amphib
