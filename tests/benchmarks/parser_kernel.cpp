// Text to rows, and rows to a network, on one thread and without the disk.
#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <iterator>

#include "builder/builder.hpp"
#include "formats/network_text.hpp"
#include "support/random.hpp"

namespace amphib {
namespace {

constexpr std::uint32_t kRowsPerUser = 12;

/// `pattern` is filled with two random users and a probability.
std::string random_rows(const char* pattern, std::int64_t rows) {
  const auto users = static_cast<std::uint32_t>(rows / kRowsPerUser);
  std::string text;
  for (std::int64_t row = 0; row < rows; ++row) {
    const std::uint64_t key = mix(row);
    fmt::format_to(std::back_inserter(text), fmt::runtime(pattern), to_below(draw(key, 0), users),
                   to_below(draw(key, 1), users), to_unit(draw(key, 2)));
  }
  return text;
}

NetworkDraft draft_of(std::string text) {
  const auto open = [&](const std::string& name) { return bytes_in_memory(name, std::move(text)); };
  return read_draft({.graph = "rows"}, {}, 1, ignore_notice, open);
}

void parse_rows(benchmark::State& state, const char* pattern) {
  const std::string text = random_rows(pattern, state.range(0));
  while (state.KeepRunning()) {
    state.PauseTiming();
    std::string copy = text;
    state.ResumeTiming();
    benchmark::DoNotOptimize(draft_of(std::move(copy)).arcs.size());
  }
  state.SetItemsProcessed(state.iterations() * state.range(0));
  state.SetBytesProcessed(state.iterations() * static_cast<std::int64_t>(text.size()));
}

void build_from_rows(benchmark::State& state, const char* pattern) {
  const std::string text = random_rows(pattern, state.range(0));
  while (state.KeepRunning()) {
    state.PauseTiming();
    NetworkDraft draft = draft_of(text);
    state.ResumeTiming();
    benchmark::DoNotOptimize(build_network(std::move(draft), {}, 1, ignore_notice).size());
  }
  state.SetItemsProcessed(state.iterations() * state.range(0));
}

/// Two sizes, so that a cost that grows faster than the rows shows.
void sizes(benchmark::internal::Benchmark* kernel) {
  kernel->Arg(200'000)->Arg(2'000'000)->Unit(benchmark::kMillisecond);
}

BENCHMARK_CAPTURE(parse_rows, integers, "{}\t{}\n")->Apply(sizes);
BENCHMARK_CAPTURE(parse_rows, probabilities, "{}\t{}\t{:.4f}\n")->Apply(sizes);
BENCHMARK_CAPTURE(parse_rows, names, "user{},user{}\n")->Apply(sizes);
BENCHMARK_CAPTURE(parse_rows, quoted_names, "\"user {}\",\"user {}\"\n")->Apply(sizes);
BENCHMARK_CAPTURE(build_from_rows, integers, "{}\t{}\n")->Apply(sizes);
BENCHMARK_CAPTURE(build_from_rows, names, "user{},user{}\n")->Apply(sizes);

}  // namespace
}  // namespace amphib
