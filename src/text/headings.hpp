// What the names of columns say. A `vocabulary` is words in lower case with a space between them.
#pragma once

#include <string>
#include <string_view>

namespace amphib {

bool is_among(std::string_view word, std::string_view vocabulary);

/// A column's name without case, punctuation, a type and endings such as "id": "FromNodeId" gives "from", and
/// so does "from:int". Neo4j's "person:START_ID" gives "startid".
std::string heading_word(std::string_view name);
/// The same without the words that only say what kind of id it is: "From User" gives "from", and "Customer
/// Email" gives "customer".
std::string heading_subject(std::string_view name);
/// Whether a word of the name is in the vocabulary: "cost" is one of "Cost per post" and of "unitCost".
bool heading_has(std::string_view name, std::string_view vocabulary);

/// Whether it names a measure or an attribute, such as a rating, and so only suits a role that lists it.
bool names_an_attribute(std::string_view name);
/// Whether tables of networks and campaigns commonly have a column of this name.
bool is_usual_heading(std::string_view name);
bool names_probability(std::string_view name);

}  // namespace amphib
