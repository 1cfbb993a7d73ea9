// amphib._core: the library's calls, one to one. A result crosses as its JSON document, so a new field needs
// no binding. amphib/_core.pyi gives the types.
#include <pthread.h>

#include <array>

#include "amphib/columns.hpp"
#include "amphib/files.hpp"
#include "amphib/sample.hpp"
#include "amphib/solve.hpp"
#include "api/making.hpp"
#include "files/paths.hpp"
#include "python/bindings.hpp"
#include "report/result_file.hpp"
#include "support/version.hpp"

namespace amphib::python {
namespace {

// The named tuples of the package.
using Values = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using LayerRows = std::tuple<Column, Column, std::optional<Values>, bool, bool, std::string>;
using Names = std::vector<std::pair<std::string, std::string>>;

/// Most builds of HDF5 are not safe for two threads at once. A fork waits for it too, or the child would
/// inherit it locked.
std::mutex hdf5_mutex;

template <class Work>
auto with_hdf5(const Work& work) {
  const std::lock_guard lock(hdf5_mutex);
  return work();
}

void translate_error(const std::exception_ptr& thrown, void* /*payload*/) {
  const auto raise = [](const char* name, const Error& error) {
    // A message may quote a file's bytes, which need not be UTF-8.
    const nb::object message = nb::cast(report::valid_utf8(error.text(Spelling::keywords)));
    PyErr_SetObject(nb::module_::import_("amphib._errors").attr(name).ptr(), message.ptr());
  };
  try {
    std::rethrow_exception(thrown);
  } catch (const InputError& error) {
    raise("InputError", error);
  } catch (const Interrupted&) {
    PyErr_SetNone(PyExc_KeyboardInterrupt);
  } catch (const Error& error) {
    raise("RunError", error);
  }
}

template <class T>
auto to_numpy(std::vector<T> values) {
  const nb::gil_scoped_acquire held;
  auto* kept = new std::vector<T>(std::move(values));
  const nb::capsule owner(kept, [](void* vector) noexcept { delete static_cast<std::vector<T>*>(vector); });
  return nb::ndarray<nb::numpy, T, nb::ndim<1>>(kept->data(), {kept->size()}, owner);
}

IdColumn column_of(const Column& column) {
  const auto& [numbers, labels] = column;
  return {numbers.data(), numbers.shape(0), numbers.stride(0), labels};
}

std::optional<RowColumns> columns_of(const std::optional<LayerRows>& rows) {
  if (!rows) return std::nullopt;
  const auto& [from, to, values, are_probabilities, is_oriented, table] = *rows;
  if (values && values->shape(0) != from.first.shape(0)) throw InputError("the columns differ in length");
  return RowColumns{column_of(from),   column_of(to), values ? values->data() : nullptr,
                    are_probabilities, is_oriented,   table};
}

Source build(const Call& call, const Keywords& keywords, const std::optional<LayerRows>& arcs,
             const std::optional<LayerRows>& links, const std::optional<Column>& users,
             const Names& user_names, const Names& provider_names, bool is_in_memory) {
  if (!is_in_memory) return with_hdf5([&] { return read_source(keywords, call.context(), nullptr); });
  return read_source(keywords, call.context(),
                     [&](const Request& request, const NetworkRules& rules, const Context& context) {
                       return network_from_columns(
                           {columns_of(arcs), columns_of(links), users ? column_of(*users) : IdColumn(),
                            user_names, provider_names, request.files},
                           rules, context);
                     });
}

/// A plan or a campaign may be an HDF5 file.
Settled settled(Command command, const Call& call, const Keywords& keywords, const Source* source = nullptr) {
  return with_hdf5([&] { return Settled(command, keywords, call.context(), source); });
}

auto learn_from(const Call& call, const Source& source, const Keywords& keywords, std::string table) {
  const Settled ready = settled(Command::learn, call, keywords);
  ActionFile actions = ready.request.actions;
  actions.table = std::move(table);
  if (actions.path.empty()) actions.path = "actions";
  const Learnt learnt = learn(source.network, actions, ready.request.learn, ready.context);
  // Their probabilities are the point of them, so no plan's rules replace them.
  const auto kept = [](const Network& fitted) {
    return described(fitted, {{"without", "arc-probability,link-probability,undirected,reverse"}});
  };
  std::vector networks{kept(learnt.network)};
  for (const Network& scenario : learnt.scenarios) networks.push_back(kept(scenario));
  return std::tuple(networks, json_text(learnt), summary_text(learnt, Spelling::keywords));
}

auto tuples_of(std::vector<Row> rows) {
  std::vector<std::tuple<std::string, std::string, std::optional<double>>> tuples;
  tuples.reserve(rows.size());
  for (Row& row : rows) tuples.emplace_back(std::move(row.from), std::move(row.to), row.value);
  return tuples;
}

auto tuple_of(NetworkSize size) { return std::tuple(size.users, size.arcs, size.providers, size.links); }

auto prepare_file(const Call& call, const Keywords& keywords) {
  const Settled ready = settled(Command::prepare, call, keywords);
  return tuple_of(with_hdf5([&] { return prepare(ready.request, ready.context); }));
}

/// A dict for each record, in the order of the table.
nb::list option_records() {
  constexpr std::array kinds = {"text", "toggle", "whole", "number", "numbers", "choice", "measure"};
  constexpr std::array tables = {"", "ids", "values", "segments", "plan", "plan"};
  nb::list records;
  for (const Record& record : all_records()) {
    std::vector<std::string> commands;
    for (auto command = Command::solve; command <= Command::sample;
         command = Command(static_cast<unsigned>(command) << 1)) {
      if (is_among(command, record.commands)) commands.emplace_back(name_of(command));
    }
    nb::dict entry;
    entry["keyword"] = record.key();
    entry["flag"] = (record.letter != 0 ? std::string{'-', record.letter, ',', ' '} : "") + record.flag();
    entry["value"] = record.value_name();
    entry["kind"] = record.rows ? tables[record.rows(SolveOptions()).index()]
                                : kinds[static_cast<int>(record.field.kind)];
    entry["side"] = record.is(Trait::providers) ? "providers" : "users";
    entry["commands"] = commands;
    entry["heading"] = std::string(record.heading);
    entry["help"] = spelled(record.description(), Spelling::flags);
    entry["python_help"] = spelled(record.description(), Spelling::keywords);
    entry["is_keyword"] = !record.is(Trait::no_keyword);
    entry["is_of_network"] = record.is(Trait::network);
    entry["is_for_text"] = record.is(Trait::text_network);
    entry["travels_with_plan"] = record.travels == Travels::with_plan;
    records.append(entry);
  }
  return records;
}

void bind_call(nb::module_& module) {
  nb::class_<Call>(module, "Call")
      .def(nb::init<std::optional<MPI_Fint>, int>(), nb::arg("communicator").none(), nb::arg("threads"))
      .def("stop", &Call::stop)
      .def("take_notices", &Call::take_notices)
      .def("progress", [](Call& call) {
        const Progress now = call.progress();
        return std::tuple(now.phase, now.fraction, now.spread, now.ratio);
      });
  nb::class_<Keywords>(module, "Keywords")
      .def(nb::init<decltype(Keywords::settings), decltype(Keywords::tables), decltype(Keywords::documents),
                    Texts, bool, Texts, std::string, decltype(Keywords::scenarios)>());
  module.def("option_records", &option_records);
  module.def("mpi_library", [] {
    std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> version{};
    int length = 0;
    MPI_Get_library_version(version.data(), &length);
    return report::valid_utf8(version.data());
  });
}

std::map<std::string, std::string> rules_of(const Source& source) {
  std::map<std::string, std::string> rules;
  for (const auto& [option, text] : source.settings) {
    if (const Record* record = find_record(Command::network, option); !record->is_path())
      rules[record->key()] = text;
  }
  return rules;
}

void bind_network(nb::module_& module) {
  nb::class_<Source> network(module, "Network");
  const auto bind = [&](const char* name, auto call) { network.def(name, call, WithoutGil()); };
  bind("size", [](const Source& source) { return tuple_of(source.network.size()); });
  bind("user_ids", [](const Source& source) { return with_hdf5([&] { return user_ids(source.network); }); });
  bind("provider_ids", [](const Source& source) { return provider_ids(source.network); });
  bind("arcs", [](const Source& source) { return tuples_of(arcs_of(source.network)); });
  bind("links", [](const Source& source) { return tuples_of(links_of(source.network)); });
  bind("rules", &rules_of);
  bind("described", [](const Source& source, const std::map<std::string, std::string>& rules) {
    return described(source.network, rules);
  });
  bind("save", [](const Source& source, const Call& call, const std::string& path) {
    with_hdf5([&] { source.network.save(path, call.context()); });
  });
  module.def("is_hdf5", &is_hdf5);
  module.def("prepare", &prepare_file, WithoutGil());
  module.def("build", &build, nb::arg("call"), nb::arg("keywords"), nb::arg("arcs").none(),
             nb::arg("links").none(), nb::arg("users").none(), nb::arg("user_names"),
             nb::arg("provider_names"), nb::arg("is_in_memory"), WithoutGil());
}

/// Binds `name(call, network, keywords)`, which gives what `work` makes of the settled request.
template <class Work>
void bind_command(nb::module_& module, const char* name, Command command, Work work) {
  module.def(
      name,
      [=](const Call& call, const Source& source, const Keywords& keywords) {
        return work(settled(command, call, keywords, &source));
      },
      WithoutGil());
}

/// The JSON document and the summary.
template <class Answer>
auto texts_of(Answer& answer, const Settled& ready) {
  ready.origin.add_to(answer);
  answer.run.command = ready.command;
  return std::pair(report::json(answer), report::valid_utf8(summary_text(answer, Spelling::keywords)));
}

auto with_chances(Result result, const Settled& ready) {
  if (ready.request.has(Option::per_user) && result.run.stopped_by != "signal")
    save_per_user(*ready.network, result, ready.request.text(Option::per_user), ready.context);
  auto texts = texts_of(result, ready);
  return std::pair(std::move(texts), to_numpy(std::move(result.per_user)));
}

void save_result(const std::string& json, const std::string& path) {
  const auto write = [&](const auto& answer) { with_hdf5([&] { save(answer, path); }); };
  std::visit(write, report::parse_result(json, "the result"));
}

void bind_solvers(nb::module_& module) {
  using Ready = const Settled&;
  bind_command(module, "solve", Command::solve, [](Ready ready) {
    return with_chances(solve(*ready.network, ready.request.solve, ready.context), ready);
  });
  bind_command(module, "sweep", Command::sweep, [](Ready ready) {
    Sweep cells = sweep(*ready.network, ready.request, ready.context);
    return texts_of(cells, ready);
  });
  bind_command(module, "evaluate", Command::evaluate, [](Ready ready) {
    const Request& request = ready.request;
    return with_chances(compare(*ready.network, request.plans, request.evaluate, ready.context), ready);
  });
  bind_command(module, "forecast", Command::solve, [](Ready ready) {
    const Forecast expected = forecast(*ready.network, ready.request.solve, ready.context);
    return std::pair(json_text(expected), summary_text(expected, Spelling::keywords));
  });
  bind_command(module, "sample", Command::sample, [](Ready ready) {
    const Campaign& campaign = ready.request.solve.campaign;
    RRSets sets =
        sample(*ready.network, ready.request.sample_count,
               {campaign.model, campaign.audience, ready.request.seed(), campaign.steps}, ready.context);
    return std::pair(to_numpy(std::move(sets.offsets)), to_numpy(std::move(sets.members)));
  });
  module.def("learn", &learn_from, WithoutGil());
  module.def("save_result", &save_result, WithoutGil());
  module.def("write_file", &write_file, WithoutGil());
}

}  // namespace
}  // namespace amphib::python

NB_MODULE(_core, module) {
  using namespace amphib::python;
  nb::set_leak_warnings(false);  // a call that Ctrl-C left behind may hold objects at exit
  pthread_atfork([] { hdf5_mutex.lock(); }, [] { hdf5_mutex.unlock(); }, [] { hdf5_mutex.unlock(); });
  nb::register_exception_translator(translate_error);
  module.attr("version") = AMPHIB_VERSION;
  bind_call(module);
  bind_network(module);
  bind_solvers(module);
  bind_tables(module);
}
