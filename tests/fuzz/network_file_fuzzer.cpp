// Reads each input as a list of edits to a sound network file, and opens the result. The edits go through
// HDF5, so the file stays valid for that library, and it is Amphib's own checks that meet the damage.
#include <algorithm>
#include <array>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <vector>

#include "builder/builder.hpp"
#include "scratch.hpp"
#include "soundness.hpp"
#include "store/network_file/layout.hpp"

namespace amphib::testing {
namespace {

using hdf5::check;
using hdf5::Handle;

/// The input as a sequence of choices; zeros once it runs out.
struct Choices {
  std::span<const std::uint8_t> bytes;

  std::uint64_t number(int byte_count) {
    std::uint64_t value = 0;
    for (; byte_count > 0 && !bytes.empty(); --byte_count, bytes = bytes.subspan(1))
      value = value << 8 | bytes[0];
    return value;
  }
  std::size_t below(std::size_t bound) { return number(1) % bound; }
  template <class T>
  T one_of(std::initializer_list<T> choices) {
    return choices.begin()[below(choices.size())];
  }
};

std::string sound_file(const std::string& path, const std::string& prefix, const NetworkRules& rules,
                       bool has_links) {
  NetworkDraft draft;
  for (int i = 0; i < 9; ++i) {
    draft.add_arc(prefix + std::to_string(i % 4), prefix + std::to_string(i % 5));
    if (has_links) draft.add_link(prefix + std::to_string(i % 3), prefix + std::to_string(i % 7));
  }
  if (!prefix.empty()) draft.users.names = {{prefix + "1", "Zoë"}};
  Network(std::make_shared<NetworkData>(build_network(std::move(draft), rules, 1, ignore_notice))).save(path);
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

class Editor {
 public:
  Editor(const std::string& path, Choices& input)
      : file_(H5Fopen(path.c_str(), H5F_ACC_RDWR, H5P_DEFAULT)), input_(input) {}

  void edit() { input_.below(4) == 0 ? replace_attribute() : edit_dataset(); }

 private:
  /// Mostly small, as those pass the first checks.
  std::uint64_t any_count() { return input_.below(2) == 1 ? input_.number(8) : input_.below(17); }

  void replace_attribute() {
    const char* name = input_.one_of({"format", "format_version", "users", "arcs", "providers", "links",
                                      "arc_weights", "arc_probability"});
    if (H5Aexists(file_, name) > 0) check(H5Adelete(file_, name));
    const std::size_t kind = input_.below(4);
    if (kind == 0) hdf5::write_attribute(file_, name, any_count());
    if (kind == 1) hdf5::write_attribute(file_, name, static_cast<double>(input_.number(1)) / 8 - 2);
    if (kind == 2) {
      hdf5::write_attribute(file_, name,
                            std::string(input_.one_of({"constant", "per_arc", "weighted_cascade", ""})));
    }
  }

  void edit_dataset() {
    std::size_t wanted = input_.below(17);
    const NetworkData shapes;
    network_file::for_each_dataset(shapes, [&]<class T>(const std::string& name, const Array<T>&) {
      if (wanted-- == 0) rewrite(name, network_file::type_of<T>());
    });
  }

  /// Changes some bytes and perhaps the length, and stores the values again in some way or not at all.
  void rewrite(const std::string& name, const Handle& type) {
    const std::size_t width = H5Tget_size(type);
    std::vector<std::uint8_t> bytes = take_out(name, type);
    if (input_.below(2) == 1) bytes.resize(width * input_.below(17));
    for (std::size_t edits = input_.below(5); edits > 0 && !bytes.empty(); --edits) {
      const auto at = input_.below(bytes.size());
      bytes[at] = static_cast<std::uint8_t>(input_.number(1));
    }

    enum class Storage { plain, compressed, other_type, matrix, unwritten, left_out };
    const auto storage = static_cast<Storage>(input_.below(6));
    if (storage == Storage::left_out) return;
    const std::array<hsize_t, 2> shape{
        storage == Storage::unwritten ? any_count() >> 24 : bytes.size() / width, 1};
    const Handle space(H5Screate_simple(storage == Storage::matrix ? 2 : 1, shape.data(), nullptr));
    const Handle settings(H5Pcreate(H5P_DATASET_CREATE));
    if (storage == Storage::compressed && shape[0] > 0) {
      check(H5Pset_chunk(settings, 1, shape.data()));
      check(H5Pset_deflate(settings, 1));
    }
    const hid_t stored =
        storage == Storage::other_type
            ? input_.one_of({H5T_STD_I8LE, H5T_STD_I64LE, H5T_STD_U32BE, H5T_IEEE_F64LE, H5T_C_S1})
            : hid_t{type};
    const Handle parents(H5Pcreate(H5P_LINK_CREATE));
    check(H5Pset_create_intermediate_group(parents, 1));
    const Handle dataset(H5Dcreate2(file_, name.c_str(), stored, space, parents, settings, H5P_DEFAULT));
    // Where the types do not convert this fails, and leaves one more kind of damage.
    if (storage != Storage::unwritten && !bytes.empty())
      H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, bytes.data());
  }

  std::vector<std::uint8_t> take_out(const std::string& name, const Handle& type) {
    if (!hdf5::exists(file_, name)) return {};
    const Handle dataset(H5Dopen2(file_, name.c_str(), H5P_DEFAULT));
    const hssize_t length = H5Sget_simple_extent_npoints(Handle(H5Dget_space(dataset)));
    std::vector<std::uint8_t> bytes(length < 1000 ? length * H5Tget_size(type) : 0);
    if (!bytes.empty()) H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, bytes.data());
    check(H5Ldelete(file_, name.c_str(), H5P_DEFAULT));
    return bytes;
  }

  Handle file_;
  Choices& input_;
};

}  // namespace
}  // namespace amphib::testing

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace amphib;
  static const testing::Scratch scratch;
  static const std::array<std::string, 3> originals{
      testing::sound_file(scratch.path, "", {}, false),
      testing::sound_file(scratch.path, "", {.arc_probability = "0.1"}, true),
      testing::sound_file(scratch.path, "id",
                          {.arc_probability = "trivalency", .link_probability = "uniform"}, true)};

  testing::Choices input{{data, size}};
  std::ofstream(scratch.path, std::ios::binary) << originals[input.below(3)];
  const bool truncated = input.below(16) == 1;
  {
    testing::Editor editor(scratch.path, input);
    for (int edits = 0; edits < 8 && input.bytes.size() > 2; ++edits) editor.edit();
  }
  if (truncated) std::filesystem::resize_file(scratch.path, input.number(2) % originals[0].size());

  try {
    testing::require_sound(Network::open(scratch.path, {.threads = 1}).data());
  } catch (const InputError&) {
    return 0;
  }
  return 0;
}
