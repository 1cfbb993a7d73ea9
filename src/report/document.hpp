// A result as a tree of named values. The JSON, HDF5 and CSV files are three spellings of this one tree.
#pragma once

#include <nlohmann/json.hpp>

#include "report/result_file.hpp"

namespace amphib::report {

using Document = nlohmann::ordered_json;

Document document(const Result& result);

/// The way back. Throws Document::exception for a field of the wrong type.
StoredResult result_in(const Document& tree);

}  // namespace amphib::report
