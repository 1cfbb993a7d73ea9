

#include <archive.h>
#include <archive_entry.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <clocale>
#include <exception>
#include <utility>

#include "text/containers/containers.hpp"
#include "text/encoding.hpp"

namespace amphib {
namespace {

constexpr std::size_t kSuppliedBytes = std::size_t{1} << 16;
constexpr std::size_t kPartsShown = 12;

/// A zip archive's paths are in code page 437, unless they are UTF-8.
std::string decoded_path(std::string_view path) {
  const Array<char> text = as_utf8(bytes_in_memory("a path", path), "CP437")->ByteStream::whole();
  return {text.begin(), text.end()};
}

/// One pass over an archive. Its bytes are those of the current entry.
class Pass : public ByteStream {
 public:
  Pass(std::string name, Bytes source, std::string_view format)
      : ByteStream(std::move(name)), source_(std::move(source)), format_(format) {
    if (!handle_) throw std::bad_alloc();
    if (format == "zip") {
      // Its directory stands at the end.
      whole_ = source_->whole();
      archive_read_support_format_zip_seekable(handle_.get());
      check(archive_read_open_memory(handle_.get(), whole_.data(), whole_.size()));
      return;
    }
    if (format == "xz") archive_read_support_filter_xz(handle_.get());
    (format == "xz" ? archive_read_support_format_raw : archive_read_support_format_tar)(handle_.get());
    check(archive_read_open(handle_.get(), this, nullptr, supply, nullptr));
  }

  /// Moves to the next file, and gives its path.
  std::optional<std::string> next() {
    // libarchive spells paths for the thread's locale, and has none for an accent in the C locale.
    static const locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    while (true) {
      if (++entries_ > kMaxArchiveFiles)
        reject("{} holds more files than the limit of {}; unpack it", name(), kMaxArchiveFiles);
      archive_entry* entry = nullptr;
      const locale_t before = uselocale(utf8);
      const int code = archive_read_next_header(handle_.get(), &entry);
      const char* spelled =
          code == ARCHIVE_OK || code == ARCHIVE_WARN ? archive_entry_pathname(entry) : nullptr;
      uselocale(before);
      if (code == ARCHIVE_EOF) return std::nullopt;
      if (code != ARCHIVE_WARN) check(code);
      if (spelled == nullptr || archive_entry_filetype(entry) != AE_IFREG) continue;
      stated_size_ =
          archive_entry_size_is_set(entry) != 0 ? std::optional(archive_entry_size(entry)) : std::nullopt;
      encrypted_ = archive_entry_is_encrypted(entry) != 0;
      const std::string path = is_utf8(spelled) ? spelled : decoded_path(spelled);
      return path.substr(path.starts_with("./") ? 2 : 0);
    }
  }

  /// Before a file is read: what it claims may already be too much.
  void check_entry(std::uint64_t stored) const {
    if (encrypted_) reject("{} is encrypted; unpack it with its password", name());
    check_expansion(name(), stored, stated_size_.value_or(0));
  }

  /// The checksum of a compressed archive stands behind its last file.
  void read_to_end() {
    while (source_->read(block_) > 0) continue;
  }

  std::uint64_t stored_bytes() const override { return source_->stored_bytes(); }

  Bytes reopen() const override {
    Bytes again = format_ == "xz" ? source_->reopen() : nullptr;
    return again ? open_xz(std::move(again), {}) : nullptr;
  }

 private:
  /// An exception must not unwind through libarchive, which is C.
  static la_ssize_t supply(archive* /*handle*/, void* self, const void** block) {
    auto& pass = *static_cast<Pass*>(self);
    *block = pass.block_.data();
    try {
      return static_cast<la_ssize_t>(pass.source_->read(pass.block_));
    } catch (...) {
      pass.failure_ = std::current_exception();
      return ARCHIVE_FATAL;
    }
  }

  std::size_t produce(std::span<char> into) override {
    const la_ssize_t count =
        archive_read_data(handle_.get(), into.data(), std::min(into.size(), 16 * kSuppliedBytes));
    check(count);
    given_ += count;
    if (given_ > stated_size_.value_or(given_)) check(ARCHIVE_FATAL);
    return count;
  }

  void check(la_ssize_t code) const {
    if (failure_) std::rethrow_exception(failure_);
    if (code >= 0) return;
    const char* reason = archive_error_string(handle_.get());
    reject("{}: the {} data is damaged or truncated{}; download or copy the file again", name(), format_,
           reason == nullptr ? "" : " (" + excerpt(reason) + ")");
  }

  Bytes source_;
  std::string_view format_;
  Array<char> whole_;
  Buffer<char> block_ = Buffer<char>(kSuppliedBytes);
  std::exception_ptr failure_;
  std::unique_ptr<archive, int (*)(archive*)> handle_{archive_read_new(), archive_read_free};
  std::size_t entries_ = 0;
  std::optional<la_int64_t> stated_size_;
  la_int64_t given_ = 0;
  bool encrypted_ = false;
};

std::string_view base_name(std::string_view path) { return path.substr(path.rfind('/') + 1); }

/// What comes with a data set, and what systems add to archives. KONECT's "meta." and "ent." describe "out.".
bool is_accessory(const std::string& path) {
  const std::string name = lowercase(base_name(path));
  const auto starts = [&](std::string_view start) { return name.starts_with(start); };
  const auto ends = [&](std::string_view end) { return name.ends_with(end); };
  return path.starts_with("__MACOSX/") ||
         std::ranges::any_of(words_of(". readme license licence copying citation meta. ent. thumbs.db"),
                             starts) ||
         std::ranges::any_of(words_of(".html .pdf .png .jpg .bib .md5"), ends);
}

/// The path may go on into the file, if that is an archive or a workbook itself.
Bytes open_chosen_file(const Archive& archive, const std::string& named, const Wanted& wanted) {
  std::vector<std::string> files = archive.files();
  for (const std::string& file : files) {
    if (!named.starts_with(file + '/')) continue;
    Bytes bytes = archive.open(file);
    bytes->member = named.substr(file.size() + 1);
    return bytes;
  }
  if (named.empty() && !std::ranges::all_of(files, is_accessory)) std::erase_if(files, is_accessory);
  return archive.open(files[choose_part(archive.name(), files, "file", named, wanted)]);
}

}  // namespace

Archive::Archive(Bytes packed, std::string_view format) : source_(packed->reopen()), format_(format) {
  if (!source_ || format == "zip") {
    Array<char> held = packed->whole();
    stored_ = packed->stored_bytes();
    source_ = bytes_in_memory(packed->name(), std::move(held), stored_);
  }
  Pass pass(name(), source_->reopen(), format);
  while (const std::optional<std::string> file = pass.next()) {
    if (++copies_[*file] == 1) files_.push_back(*file);
  }
  if (format == "zip") return;
  pass.read_to_end();
  stored_ = pass.stored_bytes();
}

Bytes Archive::open(const std::string& file) const {
  auto pass = std::make_unique<Pass>(name() + '/' + file, source_->reopen(), format_);
  std::size_t seen = 0;
  while (const std::optional<std::string> path = pass->next()) {
    if (path != file || ++seen < copies_.at(file)) continue;
    pass->check_entry(stored_);
    return pass;
  }
  reject("{} lacks its part {}, so it is damaged; save it again", name(), excerpt(file));
}

std::size_t choose_part(const std::string& owner, const std::vector<std::string>& parts,
                        std::string_view kind, const std::string& named, const Wanted& wanted) {
  if (parts.empty()) reject("{} holds no {} with data; check that it is the right file", owner, kind);
  if (named.empty() && parts.size() == 1) return 0;
  if (const auto exact = std::ranges::find(parts, named); exact != parts.end()) return exact - parts.begin();

  const auto fits = [&](const std::string& part) {
    const std::string name = lowercase(base_name(part));
    if (!named.empty()) return name == lowercase(named);
    return !wanted.part.empty() &&
           (name.substr(0, name.find('.')) == wanted.part || name.ends_with(fmt::format(".{}", wanted.part)));
  };
  if (std::ranges::count_if(parts, fits) == 1) {
    const auto part = std::ranges::find_if(parts, fits);
    if (named.empty()) {
      wanted.notify(
          fmt::format("{0}: took the {1} {2}; for another, give {0}/NAME", owner, kind, excerpt(*part)));
    }
    return part - parts.begin();
  }
  const std::span shown(parts.data(), std::min(parts.size(), kPartsShown));
  reject(
      "{} has {}: {}{}. Name one, as in '{}/{}'", owner,
      named.empty() ? fmt::format("several {}s", kind) : fmt::format("no {} {}, only", kind, excerpt(named)),
      fmt::join(shown, ", "), shown.size() < parts.size() ? ", ..." : "", owner, parts.front());
}

Bytes open_xz(Bytes packed, const Wanted& /*wanted*/) {
  std::string member = std::move(packed->member);
  std::string name = packed->name();
  auto pass = std::make_unique<Pass>(std::move(name), std::move(packed), "xz");
  pass->next();
  pass->member = std::move(member);
  return pass;
}

Bytes open_tar(Bytes packed, const Wanted& wanted) {
  const std::string named = packed->member;
  return open_chosen_file(Archive(std::move(packed), "tar"), named, wanted);
}

Bytes open_zip(Bytes packed, const Wanted& wanted) {
  const std::string named = packed->member;
  const Archive zip(std::move(packed), "zip");
  if (zip.has("xl/workbook.xml")) return open_workbook(zip, named, wanted);
  if (zip.has("format.npy") && zip.has("shape.npy") && named.empty()) return open_sparse_matrix(zip);
  if (zip.has("xl/workbook.bin") || (zip.has("mimetype") && zip.has("content.xml")))
    reject("{} is an OpenDocument or binary Excel workbook. Save it as .xlsx or as CSV", zip.name());
  if (std::ranges::any_of(zip.files(), [](const std::string& file) { return file.ends_with("/data.pkl"); }))
    reject("{} is a PyTorch pickle, which is never opened. Save its edge_index with numpy.save", zip.name());
  return open_chosen_file(zip, named, wanted);
}

}  // namespace amphib
