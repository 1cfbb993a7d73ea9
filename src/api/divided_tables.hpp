// Long tables of users, of which each rank reads and keeps a part.
//
// The ranks each read a part of the file. If that fails anywhere, or one part could change what
// another means, rank 0 reads it all instead. So rows, notices and errors are those of one rank reading
// alone.
#pragma once

#include "cluster/communicator.hpp"
#include "formats/id_lists.hpp"
#include "support/fields.hpp"

namespace boost::serialization {

void serialize(auto& archive, amphib::IdValue& row, unsigned /*version*/) {
  amphib::each_field(archive, row.id, row.value);
}
void serialize(auto& archive, amphib::SegmentMember& row, unsigned /*version*/) {
  amphib::each_field(archive, row.user, row.segment);
}

}  // namespace boost::serialization

namespace amphib {

template <class Row>
using ReadRows = std::function<std::vector<Row>(const Notify&, TablePart*)>;

/// Returns what Campaign::divided_rows needs. A row is an id, an IdValue or a SegmentMember. Only rank 0
/// needs to see the file. Collective.
template <class Row>
std::uint64_t read_divided(const Communicator& ranks, const std::string& path, const ReadRows<Row>& read,
                           const Notify& notify, std::vector<Row>& rows);

}  // namespace amphib
