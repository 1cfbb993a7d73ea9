#include "amphib/prepare.hpp"

#include <algorithm>
#include <filesystem>

#include "api/prepare.hpp"
#include "api/talking.hpp"
#include "builder/builder.hpp"
#include "cluster/memory.hpp"
#include "files/paths.hpp"
#include "formats/network_text.hpp"
#include "options/reject.hpp"
#include "store/network_file/writer.hpp"
#include "support/host_name.hpp"

namespace amphib {
namespace {
namespace fs = std::filesystem;

constexpr std::uint64_t kMebibyte = 1 << 20;
// Code, libraries and small buffers, as measured on an input of a few rows.
constexpr std::uint64_t kProgramBytesAlone = 18 * kMebibyte;
constexpr std::uint64_t kProgramBytesUnderMpi = 24 * kMebibyte;
constexpr std::uint64_t kLeastWork = 2 * kMebibyte;
constexpr std::uint64_t kLeastRoom = 2 * kMebibyte;

/// An eighth of a host's memory is for work in progress. Its first rank gets over half of the rest, as it
/// alone reads a file that cannot be shared.
ScratchBudget plan_budget(const Communicator& ranks, const PrepareOptions& options) {
  const Communicator host = ranks.host();
  const std::uint64_t neighbours = host.size();
  const std::uint64_t programs =
      neighbours * (ranks.size() == 1 ? kProgramBytesAlone : kProgramBytesUnderMpi);
  const std::uint64_t free = host.broadcast_value(
      std::min(available_memory_bytes() / neighbours, available_address_bytes()) / 10 * 9 * neighbours);
  const bool is_given = options.memory_bytes && *options.memory_bytes <= programs + free;
  const std::uint64_t limit = is_given ? *options.memory_bytes : programs + free;

  ScratchBudget budget{.threads = ranks.threads(),
                       .limit = is_given ? mention(Option::memory_limit) : "the host or its cgroup",
                       .cure = is_given ? "raise it" : "give the job more memory"};
  if (neighbours > 1) budget.cure += ", or use fewer ranks on a host";
  const std::uint64_t least = programs + neighbours * (kLeastWork + kLeastRoom);
  ranks.agree([&] {
    if (limit >= least) return;
    throw RunError(
        fmt::format("preparing needs at least {} MiB on a host with {} rank{}, and {} allows {} MiB; {}",
                    least / kMebibyte, neighbours, neighbours == 1 ? "" : "s", budget.limit,
                    limit / kMebibyte, budget.cure));
  });
  const std::uint64_t work = std::clamp((limit - programs) / (8 * neighbours), kLeastWork, budget.work);
  budget.work = static_cast<std::uint64_t>(ranks.min(static_cast<double>(work)));
  const std::uint64_t rest = limit - programs - neighbours * budget.work;
  const std::uint64_t share = rest / (2 * neighbours);
  budget.room = host.is_coordinator() ? rest - (neighbours - 1) * share : share;
  return budget;
}

std::string scratch_folder(const std::string& chosen, const fs::path& output) {
  if (chosen.empty()) {
    std::error_code error;
    const fs::path beside = output.has_parent_path() ? output.parent_path() : ".";
    return open_unnamed(beside) ? beside : fs::temp_directory_path(error);
  }
  if (open_unnamed(chosen)) return chosen;
  const std::string reason = last_system_error();
  reject("{}: no file can be made in the folder {} on {} ({})", Option::scratch, chosen, host_name(), reason);
}

}  // namespace

NetworkSize convert_network(const Communicator& ranks, const NetworkFiles& files, const NetworkRules& rules,
                            const std::string& path, Scratch& scratch, const Context& context) {
  const Notify notify = notices_of(context);
  NetworkDraft draft(scratch);
  begin_phase(ranks, context, "reading");
  read_into(ranks, draft, files, rules, {notify, context.encoding});
  begin_phase(ranks, context, "sorting");
  network_file::Writer file(ranks, path, context.on_progress);
  build_parts(ranks, draft, rules, file, notify);
  return file.commit();
}

NetworkSize prepare(const NetworkFiles& files, const std::string& path, const NetworkRules& rules,
                    const PrepareOptions& options, const Context& context) {
  const Communicator ranks(context);
  const std::uint64_t peak_before = peak_memory_bytes();
  ranks.on_coordinator([&] {
    for (const std::string& names : {files.graph, files.links, files.user_names, files.provider_names}) {
      if (is_among_files(path, names))
        reject("the network file {} would replace its input; choose another name", path);
    }
  });
  NetworkSize size;
  network_file::on_ranks_that_can_write(ranks, path, [&](const Communicator& writers) {
    std::string folder;
    writers.agree([&] { folder = scratch_folder(options.scratch, path); });
    Scratch scratch(plan_budget(writers, options), folder);
    scratch.on_step = [&] {
      if (context.stop_requested != nullptr && *context.stop_requested)
        throw Interrupted("stopped before " + path + " was written");
    };
    size = convert_network(writers, files, rules, path, scratch, context);
  });

  if (const std::uint64_t taken = peak_memory_bytes() - peak_before;
      taken > options.memory_bytes.value_or(taken)) {
    ranks.notice(fmt::format(
        "this took {} MiB, more than {}. Some input, such as JSON, is held whole while it is read; a "
        "plain edge list is not",
        taken / kMebibyte, Option::memory_limit));
  }
  return ranks.broadcast_value(size);
}

}  // namespace amphib
