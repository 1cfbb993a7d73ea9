// The sampler, the index and greedy, on one thread. The network is the file that AMPHIB_NETWORK names,
// or else a generated one.
#include <benchmark/benchmark.h>
#include <unistd.h>

#include <filesystem>

#include "api/run.hpp"
#include "data_prep/generator.hpp"
#include "options/names.hpp"
#include "paper/find_users.hpp"

namespace amphib {
namespace {

constexpr std::size_t kSets = 1 << 18;
const Context kOneThread{.threads = 1};

Network load() {
  if (const char* path = std::getenv("AMPHIB_NETWORK")) return Network::open(path, kOneThread);
  const auto path =
      std::filesystem::temp_directory_path() / ("amphib-kernels-" + std::to_string(getpid()) + ".h5");
  data_prep::generate(Communicator(), {.size = {1'000'000, 10'000'000, 0, 0}}, {}, path);
  Network network = Network::open(path, kOneThread);
  std::filesystem::remove(path);
  return network;
}

// The graph alone, with probabilities of one kind. Per-arc values vary around the weighted cascade's.
Network with_weights(ArcWeights weights) {
  static const Network loaded = load();
  NetworkData data{loaded.data().graph, {}, loaded.data().users};
  Graph& graph = data.graph;
  graph.weights = weights;
  graph.constant = 0.02 * static_cast<double>(graph.user_count()) / static_cast<double>(graph.sources.size());
  if (weights == ArcWeights::per_arc) {
    Buffer<float> values(graph.sources.size());
    for (std::size_t user = 0; user < graph.user_count(); ++user) {
      for (std::uint64_t arc = graph.offsets[user]; arc < graph.offsets[user + 1]; ++arc) {
        values[arc] = static_cast<float>((0.8 + 0.2 * to_unit(mix(arc))) /
                                         static_cast<double>(graph.in_degree(id_at<UserId>(user))));
      }
    }
    graph.probabilities = std::move(values);
  }
  return Network(std::make_shared<NetworkData>(std::move(data)));
}

void count(benchmark::State& state, std::uint64_t members) {
  state.SetItemsProcessed(state.iterations() * static_cast<std::int64_t>(kSets));
  state.counters["members"] = {static_cast<double>(members), benchmark::Counter::kIsRate};
}

void draw_sets(benchmark::State& state, Model model, ArcWeights weights) {
  const Network network = with_weights(weights);
  Run run(network, SolveOptions{.campaign = {.model = model}}, kOneThread);
  Sampler sampler(run.source.diffusion);
  std::uint64_t members = 0;
  for (std::uint64_t key = 0; state.KeepRunning(); ++key) {
    sampler.run(Partition(mix(key), run.ranks), {0, kSets}, nullptr,
                [&](const Sampler::Batch& batch) { members += batch.members.size(); });
  }
  count(state, members);
}

void draw_and_index(benchmark::State& state) {
  const Network network = with_weights(ArcWeights::weighted_cascade);
  Run run(network, SolveOptions(), kOneThread);
  std::uint64_t members = 0;
  while (state.KeepRunning()) {
    RRSetPool pool(run.source, 1, {});
    pool.grow_to(kSets);
    members += static_cast<std::uint64_t>(pool.work());
  }
  count(state, members);
}

void greedy(benchmark::State& state) {
  const Network network = with_weights(ArcWeights::weighted_cascade);
  Run run(network, SolveOptions(), kOneThread);
  const Instance instance = instance_of(run.offers, {.users = static_cast<double>(state.range(0))});
  RRSetPool pool(run.source, 1, {});
  pool.grow_to(kSets);
  while (state.KeepRunning()) benchmark::DoNotOptimize(choose_users(instance, pool, {}).spread);
}

// One call of FindUser, from the smallest pool up. The arguments are the rule, the seeds and 1 / ε.
void stopping_rule(benchmark::State& state) {
  const Network network = with_weights(ArcWeights::weighted_cascade);
  const auto rule = static_cast<SampleRule>(state.range(0));
  const auto seeds = static_cast<double>(state.range(1));
  const Accuracy accuracy{1 / static_cast<double>(state.range(2)), -std::log(SolveOptions().delta)};
  while (state.KeepRunning()) {
    Run run(network, SolveOptions(), kOneThread);
    const Instance instance = instance_of(run.offers, {.users = seeds});
    RRSetPool pool(run.source, 1, {.counts_lone = false});
    pool.grow_to(PoolSizes::kSmallest);
    UserFinder(instance, pool, rule, accuracy, accuracy.log_inverse_delta).find({});
    state.counters = {{"seeds", seeds},
                      {"epsilon", accuracy.epsilon},
                      {"pool", static_cast<double>(pool.size())},
                      {"drawn", static_cast<double>(run.control.info().rr_sets)}};
  }
  state.SetLabel(std::string(name_of(rule)));
}

constexpr auto kIc = Model::independent_cascade;
constexpr auto kLt = Model::linear_threshold;
BENCHMARK_CAPTURE(draw_sets, ic_weighted_cascade, kIc, ArcWeights::weighted_cascade)
    ->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(draw_sets, ic_constant, kIc, ArcWeights::constant)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(draw_sets, ic_per_arc, kIc, ArcWeights::per_arc)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(draw_sets, lt_weighted_cascade, kLt, ArcWeights::weighted_cascade)
    ->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(draw_sets, lt_per_arc, kLt, ArcWeights::per_arc)->Unit(benchmark::kMillisecond);
BENCHMARK(draw_and_index)->Unit(benchmark::kMillisecond);
BENCHMARK(greedy)->Arg(50)->Arg(1000)->Unit(benchmark::kMillisecond);
BENCHMARK(stopping_rule)
    ->ArgsProduct({{0, 1, 2, 3}, {50, 1000}, {2, 10, 20}})
    ->Iterations(1)
    ->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace amphib
