#include "api/divided_tables.hpp"

#include <filesystem>

#include "cluster/failure.hpp"
#include "cluster/messages.hpp"
#include "cluster/text_exchange.hpp"
#include "network/id_table.hpp"
#include "support/hash.hpp"
#include "support/plain_spelling.hpp"

namespace amphib {
namespace {

constexpr std::uintmax_t kLeastPartBytes = 1 << 16;
constexpr std::size_t kLeastPartRows = 1 << 10;
constexpr std::size_t kRowsPerMessage = 1 << 12;

const std::string& id_of(const std::string& row) { return row; }
const std::string& id_of(const IdValue& row) { return row.id; }
const std::string& id_of(const SegmentMember& row) { return row.user; }

template <class Row>
void append(const std::string& packed, std::vector<Row>& rows) {
  std::ranges::move(unpack<std::vector<Row>>(packed), std::back_inserter(rows));
}

// Brings the rows of each id to one rank.
template <class Row>
void deal_by_id(const Communicator& ranks, std::vector<Row>& rows) {
  std::vector<std::vector<Row>> waiting(ranks.size());
  std::vector<std::pair<std::size_t, std::string>> messages;
  const auto post = [&](std::size_t rank) {
    messages.emplace_back(rank, pack(std::exchange(waiting[rank], {})));
  };
  ranks.hold_failure([&] {
    for (Row& row : std::exchange(rows, {})) {
      const std::size_t rank = hash_bytes(std::as_bytes(std::span(id_of(row)))) % waiting.size();
      waiting[rank].push_back(std::move(row));
      if (waiting[rank].size() == kRowsPerMessage) post(rank);
    }
    for (std::size_t rank = 0; rank < waiting.size(); ++rank) post(rank);
  });
  const TextExchange sent(
      ranks, messages.size(), [&](std::size_t i) { return std::string_view(messages[i].second); },
      [&](std::size_t i) { return messages[i].first; });
  messages.clear();
  sent.for_each([&](std::size_t /*number*/, std::string_view packed) { append(std::string(packed), rows); });
  rows.shrink_to_fit();
}

// Does what the reader does across all rows. False if it would have something to say.
bool reconcile(const Communicator& /*ranks*/, std::vector<std::string>& ids) {
  std::ranges::sort(ids, id_less);
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
  return true;
}

bool reconcile(const Communicator& /*ranks*/, std::vector<IdValue>& rows) {
  const auto key = [](const IdValue& row) {
    return std::tuple(row.id.size(), std::string_view(row.id), row.value);
  };
  std::ranges::sort(rows, {}, key);
  const auto is_repeat = [&](const IdValue& a, const IdValue& b) { return key(a) == key(b); };
  rows.erase(std::unique(rows.begin(), rows.end(), is_repeat), rows.end());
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
  std::error_code error;
  const std::uintmax_t bytes = std::filesystem::file_size(path, error);
  if (error || bytes < kLeastPartBytes * parts) return "";
  return fmt::format("{} {}", bytes,
                     std::filesystem::last_write_time(path, error).time_since_epoch().count());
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

}  // namespace

template <class Row>
std::uint64_t read_divided(const Communicator& ranks, const std::string& path, const ReadRows<Row>& read,
                           const Notify& notify, std::vector<Row>& rows) {
  if (ranks.size() > 1 && read_in_parts(ranks, path, read, notify, rows)) return ranks.sum(rows.size());
  rows = std::vector<Row>();
  ranks.on_coordinator([&] { rows = read(notify, nullptr); });
  if (ranks.size() == 1) return 0;
  if (const std::uint64_t all = ranks.sum(rows.size()); all >= kLeastPartRows * ranks.size()) {
    deal_by_id(ranks, rows);
    if (!ranks.any(rows.empty())) return all;
  }
  for (const std::string& packed : ranks.all_gather(pack(std::exchange(rows, {})))) append(packed, rows);
  return 0;
}

template std::uint64_t read_divided(const Communicator&, const std::string&, const ReadRows<std::string>&,
                                    const Notify&, std::vector<std::string>&);
template std::uint64_t read_divided(const Communicator&, const std::string&, const ReadRows<IdValue>&,
                                    const Notify&, std::vector<IdValue>&);
template std::uint64_t read_divided(const Communicator&, const std::string&, const ReadRows<SegmentMember>&,
                                    const Notify&, std::vector<SegmentMember>&);

}  // namespace amphib
