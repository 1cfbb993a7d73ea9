// Owning handles for HDF5's C interface. A failed call throws hdf5::Failed; HDF5 itself prints nothing.
// HDF5 is not thread-safe: make all calls from one thread at a time.
#pragma once

#include <hdf5.h>

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "amphib/error.hpp"

namespace amphib::hdf5 {

/// Carries HDF5's own account of the innermost failure.
class Failed : public RunError {
 public:
  using RunError::RunError;
};

[[noreturn]] void throw_last_error();

/// Passes on what an HDF5 call returned, unless that signals a failure.
template <class Status>
Status check(Status status) {
  if (status < 0) throw_last_error();
  return status;
}

/// Owns a file, group, dataset, attribute, type, space or property list.
class Handle {
 public:
  Handle() = default;
  explicit Handle(hid_t id) : id_(check(id)) {}
  Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
  Handle& operator=(Handle&& other) noexcept {
    std::swap(id_, other.id_);
    return *this;
  }
  ~Handle() {
    if (id_ >= 0) H5Idec_ref(id_);
  }

  operator hid_t() const { return id_; }
  /// Closes now, and throws if that fails.
  void close() { check(H5Idec_ref(std::exchange(id_, H5I_INVALID_HID))); }

 private:
  hid_t id_ = H5I_INVALID_HID;
};

/// Files are opened without locks, which Lustre and NFS often refuse. None is needed, because a file is
/// never changed once it has its name.
Handle open_file(const std::string& path);
Handle create_file(const std::string& path);

/// For a small file: build it in memory, then pass `image_of(file)` to write_atomically.
Handle create_in_memory();
std::string image_of(hid_t file);

Handle create_group(hid_t parent, const std::string& name);
/// Whether every step of `path` exists. Soft links and links into other files do not count.
bool exists(hid_t parent, const std::string& path);

template <class T>
hid_t native_type() {
  if constexpr (std::is_same_v<T, double>) {
    return H5T_NATIVE_DOUBLE;
  } else if constexpr (std::is_same_v<T, float>) {
    return H5T_NATIVE_FLOAT;
  } else if constexpr (std::is_same_v<T, std::uint64_t>) {
    return H5T_NATIVE_UINT64;
  } else if constexpr (std::is_same_v<T, std::uint32_t>) {
    return H5T_NATIVE_UINT32;
  } else {
    static_assert(std::is_same_v<T, std::uint8_t>);
    return H5T_NATIVE_UINT8;
  }
}

/// Settings for a new dataset. They leave out time stamps, so that equal content gives equal bytes.
Handle dataset_settings();
/// A one-dimensional dataset. Missing groups on the way to `name` are made too.
Handle create_dataset(hid_t parent, const std::string& name, hid_t type, std::uint64_t count, hid_t settings);

void write_dataset(hid_t parent, const std::string& name, hid_t type, const void* values, std::size_t count);
template <class T>
void write_dataset(hid_t parent, const std::string& name, const std::vector<T>& values) {
  write_dataset(parent, name, native_type<T>(), values.data(), values.size());
}
/// Variable-length UTF-8.
void write_dataset(hid_t parent, const std::string& name, const std::vector<std::string>& values);

void write_attribute(hid_t object, const std::string& name, std::uint64_t value);
void write_attribute(hid_t object, const std::string& name, double value);
void write_attribute(hid_t object, const std::string& name, const std::string& value);
/// Text of fixed length. Unlike the variable kind, it lies within the metadata that HDF5 checksums.
void write_fixed_attribute(hid_t object, const std::string& name, const std::string& value);

/// Empty if the attribute is missing, or is not one value of that kind.
std::optional<double> read_number_attribute(hid_t object, const std::string& name);
std::optional<std::string> read_text_attribute(hid_t object, const std::string& name);

}  // namespace amphib::hdf5
