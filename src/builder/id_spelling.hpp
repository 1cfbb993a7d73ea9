#pragma once

#include <string_view>
#include <vector>

#include "builder/probability_rule.hpp"
#include "builder/row_list.hpp"
#include "network/id_table.hpp"
#include "support/notify.hpp"

namespace amphib {

/// Ids are text, so one that was respelled on its way here is another id. Asks about those that look
/// so: 1.2E+15, NaN, "(12", and pairs with one `plain_spelling`. `kind` is "users" or "providers".
void check_id_spellings(const IdTable& ids, std::string_view kind, Questions& questions);

/// Where an id comes in several Unicode normal forms, leads from the key of each to that of its composed
/// form. An id that comes in one form keeps it. With `merges`, ids with one `plain_spelling` become one too:
/// an integer, or else the first in the order of bytes.
std::vector<KeyPair> unite_spellings(IdPool& pool, std::string_view kind, bool merges, const Notify& notify);

}  // namespace amphib
