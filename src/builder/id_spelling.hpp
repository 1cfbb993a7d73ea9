#pragma once

#include <string_view>
#include <vector>

#include "builder/row_list.hpp"
#include "network/id_table.hpp"
#include "support/notify.hpp"

namespace amphib {

/// Ids are text, so one that was respelled on its way here is another id. Tells of those that look so: 12.0,
/// 1.2E+15, NaN, "(12", and pairs that differ only in case or in the kind of space. `kind` is "users" or
/// "providers".
void check_id_spellings(const IdTable& ids, std::string_view kind, const Notify& notify);

/// Where an id comes in several Unicode normal forms, leads from the key of each to that of its composed
/// form. An id that comes in one form keeps it.
std::vector<KeyPair> unite_normal_forms(IdPool& pool, std::string_view kind, const Notify& notify);

}  // namespace amphib
