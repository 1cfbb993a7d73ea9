#pragma once

#include <string_view>
#include <unordered_map>

#include "builder/divided_ids.hpp"
#include "builder/probability_rule.hpp"

namespace amphib {

/// The likes of 1.2E+15, and of NaN or NULL.
bool is_rounded_number(std::string_view id);
bool marks_a_gap(std::string_view id);

/// Ids are text, so one that was respelled on its way here is another id. Asks about those that look so:
/// 1.2E+15, NaN, "(12", and pairs with one `plain_spelling`. `kind` is "users" or "providers". Collective.
void check_id_spellings(const Communicator& ranks, const DividedIds& ids, std::string_view kind,
                        Questions& questions);

/// Where an id comes in several Unicode normal forms, leads from the key of each to that of its composed
/// form. An id that comes in one form keeps it. With `merges`, ids with one `plain_spelling` become one too:
/// an integer, or else the first in the order of bytes. Collective.
std::unordered_map<IdKey, IdKey> unite_spellings(const Communicator& ranks, DraftIds& ids, bool merges,
                                                 const Notify& notify);

}  // namespace amphib
