#include "store/result_hdf5.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "store/hdf5.hpp"

namespace amphib {
namespace {

using Tree = nlohmann::ordered_json;
using hdf5::check;
using hdf5::Handle;

constexpr const char* format_name = "amphib result";

template <class T>
void write_column(hid_t group, const std::string& name, const Tree& rows, const T& missing) {
  std::vector<T> column;
  for (const Tree& row : rows) column.push_back(row[name].is_null() ? missing : row[name].template get<T>());
  hdf5::write_dataset(group, name, column);
}

void write_table(hid_t group, const Tree& rows) {
  if (rows.empty()) return;
  for (const auto& column : rows.front().items()) {
    if (column.value().is_string()) {
      write_column<std::string>(group, column.key(), rows, "");
    } else if (column.value().is_number_integer()) {
      write_column<std::uint64_t>(group, column.key(), rows, 0);
    } else {
      write_column<double>(group, column.key(), rows, std::nan(""));
    }
  }
}

void write_scalar(hid_t group, const std::string& name, const Tree& value) {
  if (value.is_string()) hdf5::write_attribute(group, name, value.get<std::string>());
  if (value.is_number_float()) hdf5::write_attribute(group, name, value.get<double>());
  if (value.is_number_integer()) hdf5::write_attribute(group, name, value.get<std::uint64_t>());
  if (value.is_boolean()) hdf5::write_attribute(group, name, std::uint64_t{value.get<bool>()});
}

// Goes by names, not by content, so that an empty list has the same layout as a full one.
void write_members(hid_t group, const Tree& node, bool holds_tables) {
  for (const auto& member : node.items()) {
    const std::string& name = member.key();
    const Tree& value = member.value();
    if (!value.is_structured()) {
      write_scalar(group, name, value);
    } else if (value.is_object() || name == "cells") {
      write_members(hdf5::create_group(group, name), value, name == "explanation");
    } else if (!holds_tables && (name == "providers" || name == "users")) {
      hdf5::write_dataset(group, name, value.get<std::vector<std::string>>());
    } else {
      write_table(hdf5::create_group(group, name), value);
    }
  }
}

std::vector<std::string> read_ids(hid_t group, const std::string& name) {
  const Handle dataset(H5Dopen2(group, name.c_str(), H5P_DEFAULT));
  const Handle type(H5Dget_type(dataset));
  const Handle space(H5Dget_space(dataset));
  const auto count = static_cast<std::size_t>(check(H5Sget_simple_extent_npoints(space)));
  if (count == 0) return {};
  if (H5Tis_variable_str(type) <= 0 || count > H5Dget_storage_size(dataset)) {
    throw hdf5::Failed(name + " is not a list of variable-length strings");
  }
  std::vector<char*> texts(count);
  check(H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, texts.data()));
  std::vector<std::string> ids;
  ids.reserve(count);
  for (char* text : texts) {
    ids.emplace_back(text == nullptr ? "" : text);
    H5free_memory(text);
  }
  return ids;
}

Tree read_plans(hid_t group) {
  Tree node = Tree::object();
  for (const char* name : {"format_version", "provider_budget", "user_budget"}) {
    if (const std::optional<double> number = hdf5::read_number_attribute(group, name)) node[name] = *number;
  }
  for (const char* name : {"providers", "users"}) {
    if (hdf5::exists(group, name)) node[name] = read_ids(group, name);
  }
  if (!hdf5::exists(group, "parameters")) return node;
  const Handle parameters(H5Gopen2(group, "parameters", H5P_DEFAULT));
  for (const char* name : {"model", "activation"}) {
    if (const auto word = hdf5::read_text_attribute(parameters, name)) node["parameters"][name] = *word;
  }
  if (const auto steps = hdf5::read_number_attribute(parameters, "steps"))
    node["parameters"]["steps"] = fmt::to_string(*steps);
  node["parameters"]["audience"] = hdf5::read_number_attribute(parameters, "audience").value_or(0) != 0;
  return node;
}

}  // namespace

std::string result_hdf5_image(const Tree& result) {
  const Handle file = hdf5::create_in_memory();
  hdf5::write_attribute(file, "format", std::string(format_name));
  write_members(file, result, false);
  return hdf5::image_of(file);
}

Tree read_result_hdf5(const std::string& path) {
  try {
    const Handle file = hdf5::open_file(path);
    if (hdf5::read_text_attribute(file, "format") != format_name) {
      throw InputError(path + " is an HDF5 file, but not a result of amphib solve, evaluate or sweep");
    }
    Tree result = read_plans(file);
    for (std::string cell = "cells/0"; hdf5::exists(file, cell);
         cell = fmt::format("cells/{}", result["cells"].size())) {
      result["cells"].push_back(read_plans(Handle(H5Gopen2(file, cell.c_str(), H5P_DEFAULT))));
    }
    return result;
  } catch (const hdf5::Failed& failure) {
    throw InputError(fmt::format("{} is a damaged result ({}); copy or make it again", path, failure.what()));
  }
}

}  // namespace amphib
