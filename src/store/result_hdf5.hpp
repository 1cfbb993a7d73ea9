// Results as HDF5. docs/results.md gives the layout, which mirrors the JSON result.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

namespace amphib {

/// The file's attribute "format".
constexpr const char* kResultFormat = "amphib result";

/// The bytes of a file that holds `result`: an object becomes a group, a scalar an attribute, a list of ids a
/// dataset, and a table a group with a dataset for each column. Text must be valid UTF-8.
std::string result_hdf5_image(const nlohmann::ordered_json& result);

/// The way back. Booleans come as numbers, an empty table as an empty object, and keys in another order.
nlohmann::ordered_json read_result_hdf5(const std::string& path);

}  // namespace amphib
