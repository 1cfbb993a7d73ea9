#include "store/hdf5.hpp"

#include <fmt/format.h>

#include <atomic>
#include <cstring>

namespace amphib::hdf5 {
namespace {

constexpr std::size_t kLongestTextAttribute = 4096;

Handle file_access() {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  Handle access(H5Pcreate(H5P_FILE_ACCESS));
  check(H5Pset_fapl_sec2(access));
#if H5_VERSION_GE(1, 12, 1) || (H5_VERS_MINOR == 10 && H5_VERS_RELEASE >= 7)
  check(H5Pset_file_locking(access, false, true));
#else
  setenv("HDF5_USE_FILE_LOCKING", "FALSE", 0);
#endif
  return access;
}

Handle untimed(hid_t settings_class) {
  Handle settings(H5Pcreate(settings_class));
  check(H5Pset_obj_track_times(settings, false));
  return settings;
}

Handle create(const std::string& path, hid_t access) {
  return Handle(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, untimed(H5P_FILE_CREATE), access));
}

Handle text_type(std::size_t bytes) {
  Handle type(H5Tcopy(H5T_C_S1));
  check(H5Tset_size(type, bytes));
  check(H5Tset_cset(type, H5T_CSET_UTF8));
  return type;
}

void write_scalar(hid_t object, const std::string& name, hid_t type, const void* value) {
  const Handle space(H5Screate(H5S_SCALAR));
  const Handle attribute(H5Acreate2(object, name.c_str(), type, space, H5P_DEFAULT, H5P_DEFAULT));
  check(H5Awrite(attribute, type, value));
}

std::optional<Handle> open_scalar(hid_t object, const std::string& name) {
  if (check(H5Aexists(object, name.c_str())) == 0) return std::nullopt;
  Handle attribute(H5Aopen(object, name.c_str(), H5P_DEFAULT));
  if (H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute))) != 1) return std::nullopt;
  return attribute;
}

}  // namespace

void throw_last_error() {
  std::string reason;
  const auto keep_first = [](unsigned /*depth*/, const H5E_error2_t* error, void* kept) {
    if (error->desc != nullptr) *static_cast<std::string*>(kept) = error->desc;
    return 1;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_first, &reason);
  H5Eclear2(H5E_DEFAULT);
  throw Failed("HDF5: " + (reason.empty() ? "unknown failure" : reason.substr(0, reason.find('\n'))));
}

Handle open_file(const std::string& path) {
  return Handle(H5Fopen(path.c_str(), H5F_ACC_RDONLY, file_access()));
}

Handle create_file(const std::string& path) {
  H5dont_atexit();  // HDF5's exit handler crashes on a file that it failed to close, as on a full disk
  const Handle access = file_access();
  // The format of HDF5 1.8 is the oldest that has checksums on its metadata.
  check(H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18));
  return create(path, access);
}

Handle create_in_memory() {
  static std::atomic<int> files = 0;  // HDF5 tells open files apart by name
  const Handle access = file_access();
  check(H5Pset_fapl_core(access, std::size_t{1} << 16, false));
  return create(fmt::format("/dev/null/{}", files++), access);
}

std::string image_of(hid_t file) {
  check(H5Fflush(file, H5F_SCOPE_GLOBAL));
  std::string image(check(H5Fget_file_image(file, nullptr, 0)), '\0');
  check(H5Fget_file_image(file, image.data(), image.size()));
  return image;
}

Handle create_group(hid_t parent, const std::string& name) {
  return Handle(H5Gcreate2(parent, name.c_str(), H5P_DEFAULT, untimed(H5P_GROUP_CREATE), H5P_DEFAULT));
}

bool exists(hid_t parent, const std::string& path) {
  for (std::size_t end = 0; end != std::string::npos;) {
    end = path.find('/', end + 1);
    const std::string step = path.substr(0, end);
    if (check(H5Lexists(parent, step.c_str(), H5P_DEFAULT)) == 0) return false;
    H5L_info_t link{};
    check(H5Lget_info(parent, step.c_str(), &link, H5P_DEFAULT));
    if (link.type != H5L_TYPE_HARD) return false;
  }
  return true;
}

Handle dataset_settings() { return untimed(H5P_DATASET_CREATE); }

Handle create_dataset(hid_t parent, const std::string& name, hid_t type, std::uint64_t count,
                      hid_t settings) {
  const hsize_t extent = count;
  const Handle space(H5Screate_simple(1, &extent, nullptr));
  for (std::size_t end = name.find('/', 1); end != std::string::npos; end = name.find('/', end + 1)) {
    if (!exists(parent, name.substr(0, end))) create_group(parent, name.substr(0, end));
  }
  return Handle(H5Dcreate2(parent, name.c_str(), type, space, H5P_DEFAULT, settings, H5P_DEFAULT));
}

void write_dataset(hid_t parent, const std::string& name, hid_t type, const void* values, std::size_t count) {
  const Handle dataset = create_dataset(parent, name, type, count, dataset_settings());
  if (count > 0) check(H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values));
}

void write_dataset(hid_t parent, const std::string& name, const std::vector<std::string>& values) {
  std::vector<const char*> starts;
  starts.reserve(values.size());
  for (const std::string& value : values) starts.push_back(value.c_str());
  write_dataset(parent, name, text_type(H5T_VARIABLE), starts.data(), starts.size());
}

void write_attribute(hid_t object, const std::string& name, std::uint64_t value) {
  write_scalar(object, name, H5T_NATIVE_UINT64, &value);
}

void write_attribute(hid_t object, const std::string& name, double value) {
  write_scalar(object, name, H5T_NATIVE_DOUBLE, &value);
}

void write_attribute(hid_t object, const std::string& name, const std::string& value) {
  const char* start = value.c_str();
  write_scalar(object, name, text_type(H5T_VARIABLE), &start);
}

void write_fixed_attribute(hid_t object, const std::string& name, const std::string& value) {
  write_scalar(object, name, text_type(value.size() + 1), value.c_str());
}

std::optional<double> read_number_attribute(hid_t object, const std::string& name) {
  const auto attribute = open_scalar(object, name);
  if (!attribute) return std::nullopt;
  const H5T_class_t kind = H5Tget_class(Handle(H5Aget_type(*attribute)));
  if (kind != H5T_INTEGER && kind != H5T_FLOAT) return std::nullopt;
  double value = 0;
  check(H5Aread(*attribute, H5T_NATIVE_DOUBLE, &value));
  return value;
}

std::optional<std::string> read_text_attribute(hid_t object, const std::string& name) {
  const auto attribute = open_scalar(object, name);
  if (!attribute) return std::nullopt;
  const Handle type(H5Aget_type(*attribute));
  if (H5Tget_class(type) != H5T_STRING) return std::nullopt;
  if (check(H5Tis_variable_str(type)) != 0) {
    char* start = nullptr;
    check(H5Aread(*attribute, type, &start));
    std::string value = start != nullptr ? start : "";
    H5free_memory(start);
    return value;
  }
  if (H5Tget_size(type) > kLongestTextAttribute) return std::nullopt;
  std::string value(H5Tget_size(type), '\0');
  check(H5Aread(*attribute, type, value.data()));
  value.resize(std::strlen(value.c_str()));
  return value;
}

}  // namespace amphib::hdf5
