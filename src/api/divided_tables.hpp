// Long tables of users, of which each rank reads and keeps a part.
//
// The ranks each read a range of the file's bytes. If that fails anywhere, or one part could change what
// another means, rank 0 reads it all instead. So rows, notices and errors are those of one rank reading
// alone.
#pragma once

#include "cluster/communicator.hpp"
#include "formats/id_lists.hpp"

namespace amphib {

template <class Row>
using ReadRows = std::function<std::vector<Row>(const Notify&, TablePart*)>;

/// Returns what Campaign::divided_rows needs. Only rank 0 needs to see the file. Collective.
std::uint64_t read_divided(const Communicator& ranks, const std::string& path, const ReadRows<IdValue>& read,
                           const Notify& notify, std::vector<IdValue>& rows);
std::uint64_t read_divided(const Communicator& ranks, const std::string& path,
                           const ReadRows<SegmentMember>& read, const Notify& notify,
                           std::vector<SegmentMember>& rows);

}  // namespace amphib
