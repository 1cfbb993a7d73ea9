#include "store/result_hdf5.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "options/reject.hpp"
#include "store/hdf5.hpp"
#include "support/hash.hpp"

namespace amphib {
namespace {

using Tree = nlohmann::ordered_json;
using hdf5::check;
using hdf5::Handle;

constexpr int kMostDepth = 6;

// HDF5 has no checksum on its strings, and crashes on damaged ones. So a checksum of the whole file follows
// its end, where it is verified before HDF5 sees a byte. HDF5 ignores it, and drops it when it changes the
// file.
constexpr std::string_view kChecksumMark = "\namphib xxh3 ";

std::string checksum_line(std::string_view image) {
  return fmt::format("{}{:016x}\n", kChecksumMark, hash_bytes(std::as_bytes(std::span(image))));
}

void verify_checksum(const std::string& path) {
  const std::string file = (std::ostringstream() << std::ifstream(path, std::ios::binary).rdbuf()).str();
  const std::size_t end = file.size() - std::min(file.size(), checksum_line("").size());
  const std::string_view line = std::string_view(file).substr(end);
  if (line.starts_with(kChecksumMark) && line != checksum_line({file.data(), end}))
    throw hdf5::Failed("it does not match its checksum");
}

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
    } else if (column.value().is_boolean()) {
      std::vector<std::uint8_t> flags;
      for (const Tree& row : rows) flags.push_back(row[column.key()] == true ? 1 : 0);
      hdf5::write_dataset(group, column.key(), flags);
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

bool is_list_of_texts(std::string_view name) {
  return name == "providers" || name == "users" || name == "notices";
}

// Goes by names, not by content, so that an empty list has the same layout as a full one.
void write_members(hid_t group, const Tree& node, bool holds_tables) {
  for (const auto& member : node.items()) {
    const std::string& name = member.key();
    const Tree& value = member.value();
    if (!value.is_structured()) {
      write_scalar(group, name, value);
    } else if (name == "by_step") {
      hdf5::write_dataset(group, name, value.get<std::vector<double>>());
    } else if (value.is_object() || name == "cells" || name == "floor" || name == "scenario") {
      write_members(hdf5::create_group(group, name), value, name == "explanation");
    } else if (!holds_tables && is_list_of_texts(name)) {
      hdf5::write_dataset(group, name, value.get<std::vector<std::string>>());
    } else {
      write_table(hdf5::create_group(group, name), value);
    }
  }
}

/// The values of a dataset or an attribute. `read` takes the type in memory and where they go.
template <class Read>
Tree read_values(hid_t type, hid_t space, std::size_t stored_bytes, Read read) {
  const auto count = static_cast<std::size_t>(check(H5Sget_simple_extent_npoints(space)));
  if (count > stored_bytes) throw hdf5::Failed("a list is longer than its data");
  const auto numbers = [&]<class T>(T /*kind*/) {
    std::vector<T> values(count);
    if (count > 0) check(read(hdf5::native_type<T>(), values.data()));
    Tree list = Tree::array();
    for (const T value : values)
      list.push_back(std::isnan(static_cast<double>(value)) ? Tree() : Tree(value));
    return list;
  };
  if (H5Tget_class(type) == H5T_INTEGER) return numbers(std::uint64_t{});
  if (H5Tis_variable_str(type) <= 0) return numbers(0.0);
  std::vector<char*> texts(count);
  if (count > 0) check(read(type, texts.data()));
  Tree list = Tree::array();
  for (char* text : texts) {
    list.push_back(text == nullptr ? "" : text);
    H5free_memory(text);
  }
  return list;
}

Tree read_attributes(hid_t group) {
  std::vector<std::string> names;
  const auto note = [](hid_t, const char* name, const H5A_info_t*, void* list) {
    static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    return herr_t{0};
  };
  check(H5Aiterate2(group, H5_INDEX_NAME, H5_ITER_INC, nullptr, note, &names));
  Tree node = Tree::object();
  for (const std::string& name : names) {
    if (const auto text = hdf5::read_text_attribute(group, name)) {
      node[name] = *text;
    } else if (hdf5::read_number_attribute(group, name)) {
      const Handle attribute(H5Aopen(group, name.c_str(), H5P_DEFAULT));
      node[name] = read_values(Handle(H5Aget_type(attribute)), Handle(H5Aget_space(attribute)), 1,
                               [&](hid_t type, void* to) { return H5Aread(attribute, type, to); })[0];
    }
  }
  return node;
}

Tree read_group(hid_t group, int depth_left) {
  if (depth_left == 0) throw hdf5::Failed("its groups nest too deeply");
  Tree node = read_attributes(group);
  Tree rows = Tree::array();
  H5G_info_t info;
  check(H5Gget_info(group, &info));
  for (hsize_t place = 0; place < info.nlinks; ++place) {
    std::array<char, 256> letters{};
    check(H5Lget_name_by_idx(group, ".", H5_INDEX_NAME, H5_ITER_INC, place, letters.data(), letters.size(),
                             H5P_DEFAULT));
    const std::string name = letters.data();
    if (!hdf5::exists(group, name)) continue;
    const Handle member(H5Oopen(group, name.c_str(), H5P_DEFAULT));
    if (H5Iget_type(member) == H5I_GROUP) node[name] = read_group(member, depth_left - 1);
    if (H5Iget_type(member) != H5I_DATASET) continue;
    Tree values = read_values(
        Handle(H5Dget_type(member)), Handle(H5Dget_space(member)), H5Dget_storage_size(member),
        [&](hid_t type, void* to) { return H5Dread(member, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, to); });
    if (is_list_of_texts(name) || name == "by_step") {
      node[name] = std::move(values);
    } else {
      for (std::size_t row = 0; row < values.size(); ++row) rows[row][name] = std::move(values[row]);
    }
  }
  if (!node.contains("0")) return rows.empty() || depth_left == kMostDepth ? node : rows;
  for (std::size_t cell = 0; node.contains(std::to_string(cell)); ++cell)
    rows.push_back(std::move(node[std::to_string(cell)]));
  return rows;
}

}  // namespace

std::string result_hdf5_image(const Tree& result) {
  const Handle file = hdf5::create_in_memory();
  hdf5::write_attribute(file, "format", std::string(kResultFormat));
  write_members(file, result, false);
  const std::string image = hdf5::image_of(file);
  return image + checksum_line(image);
}

Tree read_result_hdf5(const std::string& path) {
  try {
    verify_checksum(path);
    const Handle file = hdf5::open_file(path);
    if (hdf5::read_text_attribute(file, "format") != kResultFormat)
      reject("{} is an HDF5 file, but not a result of amphib solve, evaluate or sweep", path);
    return read_group(file, kMostDepth);
  } catch (const hdf5::Failed& failure) {
    reject("{} is a damaged result ({}); copy or make it again", path, failure.what());
  }
}

}  // namespace amphib
