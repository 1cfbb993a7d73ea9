#include "api/outputs.hpp"

#include <fmt/ranges.h>

#include <filesystem>
#include <set>

#include "cluster/failure.hpp"
#include "files/atomic_file.hpp"
#include "files/paths.hpp"
#include "options/record.hpp"
#include "options/reject.hpp"
#include "report/result_file.hpp"
#include "store/network_file/layout.hpp"
#include "store/network_file/writer.hpp"
#include "store/result_hdf5.hpp"
#include "text/csv_writer.hpp"
#include "text/words.hpp"

namespace amphib {
namespace {
namespace fs = std::filesystem;
using Kind = Output::Kind;

Kind kind_of(Command command, Option option, const std::string& path) {
  if (option == Option::per_user) return Kind::per_user;
  if (option == Option::link_output || is_among(command, Command::link_checkins | Command::link_random))
    return Kind::links;
  if (is_among(command, Command::prepare | Command::generate)) return Kind::network;
  if (command == Command::info) return Kind::statistics;
  if (command != Command::learn) return Kind::result;
  return ending_of(path) == ".h5" ? Kind::network : ending_of(path) == ".json" ? Kind::findings : Kind::arcs;
}

void check_name(const Output& output) {
  const std::string ending = ending_of(output.path);
  if (output.kind == Kind::result) report::check_result_name(output.path);
  if (output.kind == Kind::per_user) report::check_per_user_name(output.path);
  if (output.kind == Kind::statistics && ending != ".json")
    throw InputError("info writes JSON only; end the name in .json, or give - for standard output");
  if ((output.kind == Kind::arcs || output.kind == Kind::links) &&
      is_one_of(ending, {".h5", ".json", ".html", ".gz", ".bz2", ".zst", ".zip"}))
    reject("{} would hold plain text, not {}; end its name in .tsv or .csv", output.path, ending);
}

/// By the start of a text file that Amphib wrote.
bool is_of_kind(std::string_view start, Kind kind) {
  if (kind == Kind::statistics) return contains(start, R"("statistics": {)");
  if (kind == Kind::findings) return contains(start, R"("log": {)");
  if (kind == Kind::per_user)
    return has_columns(start, {"user", "chance"}) || contains(start, "<creator>Amphib");
  if (kind == Kind::arcs) return has_columns(start, {"source", "target", "probability"});
  if (kind != Kind::result) return kind == Kind::links && has_columns(start, {"provider", "user"});
  if (start.starts_with('<')) return contains(start, "Amphib");
  if (!start.starts_with('{'))
    return has_columns(start, {"kind", "id"}) || has_columns(start, {"user_budget", "spread"});
  return (contains(start, R"("users")") || contains(start, R"("providers")")) &&
         !is_of_kind(start, Kind::statistics) && !is_of_kind(start, Kind::findings);
}

/// Whether the file that is there can be told to be something else. A damaged one may be replaced.
bool holds_another_kind(const Output& output) {
  const std::string start = start_of_file(output.path, 4096);
  if (start.starts_with("\x89HDF")) {
    try {
      return hdf5::read_text_attribute(hdf5::open_file(output.path), "format") !=
             (output.kind == Kind::network ? network_file::kFormat : kResultFormat);
    } catch (const hdf5::Failed&) {
      return false;
    }
  }
  const std::string header = start.substr(0, start.find('\n'));
  if (header.find_first_of("<{[,;\t") == std::string::npos)
    return output.kind == Kind::network && contains(header, " ");
  return !is_of_kind(start, output.kind);
}

void check_is_no_input(const Output& output, const Request& request) {
  for (const Record* record : records_for(request.command)) {
    // The new plan holds all that a warm start takes from the old one.
    if (!record->is(Trait::input) || (record->id == Option::warm_start && output.kind == Kind::result))
      continue;
    if (is_among_files(output.path, fmt::to_string(fmt::join(request.texts(record->id), "\n"))))
      reject("{} would replace an input of this command; choose another name",
             Setting{output.option, output.path});
  }
}

}  // namespace

std::vector<Output> outputs_of(const Request& request) {
  std::vector<Output> outputs;
  for (const Record* record : records_for(request.command)) {
    if (!record->is(Trait::output)) continue;
    for (const std::string& path : request.texts(record->id)) {
      if (path == "-" && record->is(Trait::repeatable)) continue;
      const Output output{record->id, path, kind_of(request.command, record->id, path)};
      try {
        check_name(output);
      } catch (const InputError& error) {
        reject("{}: {}", record->id, error.message());
      }
      outputs.push_back(output);
      for (std::size_t n = 1; output.kind == Kind::network && n <= request.learn.scenarios; ++n) {
        const std::string ending = fmt::format("{}{}", n, fs::path(path).extension().string());
        outputs.push_back({record->id, fs::path(path).replace_extension(ending), Kind::network, n});
      }
    }
  }
  return outputs;
}

bool prints_json(const Request& request) {
  return std::ranges::count(request.texts(Option::output), "-") > 0;
}

void check_outputs(const Request& request) {
  std::set<fs::path> places;
  for (const Output& output : outputs_of(request)) {
    const std::string path = output.path == "-" && output.kind == Kind::links ? "/dev/stdout" : output.path;
    std::error_code failed;
    const fs::path place = fs::weakly_canonical(fs::absolute(path, failed), failed);
    if (!places.insert(failed ? fs::path(path) : place).second)
      reject("{} is named for two outputs; choose another name for one", output.path);
    check_is_no_input(output, request);
    output.kind == Kind::network ? network_file::check_writable(path) : check_writable(path);
    if (!is_stream(path) && holds_another_kind(output))
      reject("{} would replace a file of another kind; choose another name, or delete it first",
             Setting{output.option, path});
  }
}

void deliver(const Request& request, const std::function<void(const Output&)>& write,
             const std::function<void(const std::vector<std::string>&)>& conclude) {
  Failure first;
  const auto succeeds = [&](const std::function<void()>& work) {
    const Failure failure = Failure::of(work);
    if (!first.happened()) first = failure;
    return !failure.happened();
  };
  std::vector<std::string> written;
  for (const Output& output : outputs_of(request)) {
    if (succeeds([&] { write(output); })) written.push_back(output.path);
  }
  succeeds([&] { conclude(written); });
  first.throw_if_happened();
}

}  // namespace amphib
