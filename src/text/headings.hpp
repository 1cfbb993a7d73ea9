// What the names of columns say.
#pragma once

#include <initializer_list>
#include <string>
#include <string_view>

namespace amphib {

/// A column's name without case, punctuation and endings such as "id": "FromNodeId" gives "from", and so do
/// Neo4j's "from:int" and "person:FROM_ID".
std::string heading_word(std::string_view name);

/// Whether one of `words` is a word of the name: "cost" is one of "Cost per post" and of "unitCost".
bool heading_has(std::string_view name, std::initializer_list<std::string_view> words);

/// Whether tables of networks and campaigns commonly have a column of this name.
bool is_usual_heading(std::string_view name);
bool names_probability(std::string_view name);
/// Whether a key of this name wraps the rows of a table, as in {"edges": [...]}.
bool is_rows_word(std::string_view name);

}  // namespace amphib
