#include "api/divided_tables.hpp"

#include <sys/stat.h>

#include "cluster/failure.hpp"
#include "cluster/messages.hpp"
#include "cluster/text_exchange.hpp"
#include "support/hash.hpp"
#include "support/plain_spelling.hpp"

namespace amphib {
namespace {

constexpr std::int64_t kLeastPartBytes = 1 << 16;
constexpr std::size_t kLeastPartRows = 1 << 10;

// A row travels as its id, a zero byte, and the rest.
std::string text_of(const IdValue& row) {
  return (row.id + '\0').append(reinterpret_cast<const char*>(&row.value), sizeof row.value);
}
std::string text_of(const SegmentMember& row) { return row.user + '\0' + row.segment; }
void add_row(std::string_view text, std::vector<IdValue>& rows) {
  IdValue& row = rows.emplace_back(IdValue{std::string(text.substr(0, text.find('\0')))});
  std::memcpy(&row.value, &text[row.id.size() + 1], sizeof row.value);
}
void add_row(std::string_view text, std::vector<SegmentMember>& rows) {
  const std::size_t end = text.find('\0');
  rows.push_back({std::string(text.substr(0, end)), std::string(text.substr(end + 1))});
}
const std::string& id_of(const IdValue& row) { return row.id; }
const std::string& id_of(const SegmentMember& row) { return row.user; }

// Brings the rows of each id to one rank.
template <class Row>
void deal_by_id(const Communicator& ranks, std::vector<Row>& rows) {
  const TextExchange sent(
      ranks, rows.size(), [&](std::size_t i) { return text_of(rows[i]); },
      [&](std::size_t i) { return hash_bytes(std::as_bytes(std::span(id_of(rows[i])))) % ranks.size(); });
  rows = std::vector<Row>();
  rows.reserve(sent.size());
  sent.for_each([&](std::size_t /*number*/, std::string_view text) { add_row(text, rows); });
}

// Does what the reader does across all rows. False if it would have something to say.
bool reconcile(const Communicator& /*ranks*/, std::vector<IdValue>& rows) {
  const auto key = [](const IdValue& row) {
    return std::tuple(row.id.size(), std::string_view(row.id), row.value);
  };
  std::ranges::sort(rows, {}, key);
  rows.erase(std::ranges::unique(rows, {}, key).begin(), rows.end());
  return std::ranges::adjacent_find(rows, {}, &IdValue::id) == rows.end();
}

bool reconcile(const Communicator& ranks, const std::vector<SegmentMember>& rows) {
  std::set<std::string> names;
  for (const SegmentMember& row : rows) names.insert(row.segment);
  names = union_of(ranks, names);
  std::set<std::string> plain;
  for (const std::string& name : names) plain.insert(plain_spelling(name));
  return plain.size() == names.size();
}

// Tells a file from another of its name. Empty for a short one, or a pipe.
std::string stamp_of(const std::string& path, int parts) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode) ||
      status.st_size < kLeastPartBytes * parts)
    return "";
  return fmt::format("{} {} {}", status.st_size, status.st_mtim.tv_sec, status.st_mtim.tv_nsec);
}

bool is_same_everywhere(const Communicator& ranks, const std::string& text) {
  return std::ranges::count(ranks.all_gather(text), text) == ranks.size();
}

template <class Row>
bool read_in_parts(const Communicator& ranks, const std::string& path, const ReadRows<Row>& read,
                   const Notify& notify, std::vector<Row>& rows) {
  const std::string stamp = stamp_of(path, ranks.size());
  if (!is_same_everywhere(ranks, stamp) || stamp.empty()) return false;
  TablePart part{static_cast<std::size_t>(ranks.rank()), static_cast<std::size_t>(ranks.size())};
  std::vector<std::string> notices;
  const Failure failure =
      Failure::of([&] { rows = read([&](const std::string& notice) { notices.push_back(notice); }, &part); });
  if (ranks.any(failure.happened()) || !is_same_everywhere(ranks, part.spelling + pack(notices)))
    return false;
  deal_by_id(ranks, rows);
  if (ranks.any(!reconcile(ranks, rows) || rows.empty())) return false;
  for (std::size_t i = 0; i < notices.size() && ranks.is_coordinator(); ++i) notify(notices[i]);
  return true;
}

template <class Row>
std::uint64_t read_any(const Communicator& ranks, const std::string& path, const ReadRows<Row>& read,
                       const Notify& notify, std::vector<Row>& rows) {
  if (ranks.size() > 1 && read_in_parts(ranks, path, read, notify, rows)) return ranks.sum(rows.size());
  rows = std::vector<Row>();
  ranks.on_coordinator([&] { rows = read(notify, nullptr); });
  if (ranks.size() == 1) return 0;
  if (const std::uint64_t all = ranks.sum(rows.size()); all >= kLeastPartRows * ranks.size()) {
    deal_by_id(ranks, rows);
    if (!ranks.any(rows.empty())) return all;
  }
  std::vector<std::string> texts;
  for (const Row& row : std::exchange(rows, {})) texts.push_back(text_of(row));
  for (const std::string& packed : ranks.all_gather(pack(texts))) {
    for (const std::string& text : unpack<std::vector<std::string>>(packed)) add_row(text, rows);
  }
  return 0;
}

}  // namespace

std::uint64_t read_divided(const Communicator& ranks, const std::string& path, const ReadRows<IdValue>& read,
                           const Notify& notify, std::vector<IdValue>& rows) {
  return read_any(ranks, path, read, notify, rows);
}

std::uint64_t read_divided(const Communicator& ranks, const std::string& path,
                           const ReadRows<SegmentMember>& read, const Notify& notify,
                           std::vector<SegmentMember>& rows) {
  return read_any(ranks, path, read, notify, rows);
}

}  // namespace amphib
