// amphib._core: the library's calls, one to one. A result crosses as its JSON document, so a new field needs
// no binding. amphib/_core.pyi gives the types.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <array>

#include "amphib/columns.hpp"
#include "amphib/evaluate.hpp"
#include "amphib/files.hpp"
#include "amphib/prepare.hpp"
#include "amphib/probabilities.hpp"
#include "amphib/sample.hpp"
#include "amphib/solve.hpp"
#include "python/call.hpp"
#include "python/keywords.hpp"
#include "support/version.hpp"

namespace amphib::python {
namespace {

namespace nb = nanobind;
using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

// The named tuples of the package.
using Numbers = nb::ndarray<const std::int64_t, nb::ndim<1>, nb::device::cpu>;
using Values = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using Column = std::pair<Numbers, std::vector<std::string>>;
using Rows = std::tuple<Column, Column, std::optional<Values>, bool, bool>;
using Actions = std::tuple<Column, Column, Values, std::optional<Column>>;
using Names = std::vector<std::pair<std::string, std::string>>;

/// Most builds of HDF5 are not safe for two threads at once.
template <class Work>
auto with_hdf5(const Work& work) {
  static std::mutex hdf5;
  const std::lock_guard lock(hdf5);
  return work();
}

/// A message may quote a file's bytes, which need not be UTF-8.
nb::object lenient_text(const std::string& text) {
  return nb::steal(PyUnicode_DecodeUTF8(text.data(), static_cast<Py_ssize_t>(text.size()), "replace"));
}

void translate_error(const std::exception_ptr& thrown, void* /*payload*/) {
  const auto raise = [](const char* name, const Error& error) {
    PyErr_SetObject(nb::module_::import_("amphib._errors").attr(name).ptr(),
                    lenient_text(error.text(Spelling::keywords)).ptr());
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
  auto* kept = new std::vector<T>(std::move(values));
  const nb::capsule owner(kept, [](void* vector) noexcept { delete static_cast<std::vector<T>*>(vector); });
  return nb::ndarray<nb::numpy, T, nb::ndim<1>>(kept->data(), {kept->size()}, owner);
}

IdColumn column_of(const Column& column) {
  const auto& [numbers, labels] = column;
  return {numbers.data(), numbers.shape(0), numbers.stride(0), labels};
}

std::optional<RowColumns> columns_of(const std::optional<Rows>& rows) {
  if (!rows) return std::nullopt;
  const auto& [from, to, values, are_probabilities, is_oriented] = *rows;
  if (values && values->shape(0) != from.first.shape(0)) throw InputError("the columns differ in length");
  return RowColumns{column_of(from), column_of(to), values ? values->data() : nullptr, are_probabilities,
                    is_oriented};
}

Network build(const Call& call, const Keywords& keywords, const std::optional<Rows>& arcs,
              const std::optional<Rows>& links, const std::optional<Column>& users, const Names& user_names,
              const Names& provider_names) {
  const auto [files, rules, load] = network_request(keywords);
  const Network whole =
      !arcs && !links && user_names.empty() && provider_names.empty()
          ? Network::read(files, rules, call.context())
          : network_from_columns({columns_of(arcs), columns_of(links), users ? column_of(*users) : IdColumn(),
                                  user_names, provider_names, files},
                                 rules, call.context());
  return load.layout == Layout::partitioned ? partitioned(whole, call.context()) : whole;
}

std::vector<Action> actions_of(const Actions& columns) {
  const auto id = [](const Column& column, std::size_t row) {
    const auto& [numbers, labels] = column;
    return labels.empty() ? std::to_string(numbers(row)) : labels.at(numbers(row));
  };
  const auto& [users, items, times, providers] = columns;
  std::vector<Action> actions(times.shape(0));
  for (std::size_t row = 0; row < actions.size(); ++row) {
    actions[row] = {id(users, row), id(items, row), times(row), providers ? id(*providers, row) : ""};
  }
  return actions;
}

auto learn_from(const Call& call, const Network& network, const Keywords& keywords,
                const std::optional<Actions>& rows) {
  const auto [options, file] = learn_request(keywords);
  const Learnt learnt = file.path.empty() ? learn(network, rows ? actions_of(*rows) : std::vector<Action>(),
                                                  options, call.context())
                                          : learn(network, file, options, call.context());
  return std::tuple(learnt.network, json_text(learnt), summary_text(learnt, Spelling::keywords));
}

auto tuples_of(std::vector<Row> rows) {
  std::vector<std::tuple<std::string, std::string, std::optional<double>>> tuples;
  tuples.reserve(rows.size());
  for (Row& row : rows) tuples.emplace_back(std::move(row.from), std::move(row.to), row.value);
  return tuples;
}

auto tuple_of(NetworkSize size) { return std::tuple(size.users, size.arcs, size.providers, size.links); }

auto prepare_file(const Call& call, const Keywords& keywords) {
  const PrepareRequest request = prepare_request(keywords);
  return tuple_of(with_hdf5([&] {
    return prepare(request.network.files, request.output, request.network.rules, request.options,
                   call.context());
  }));
}

void bind_call(nb::module_& module) {
  nb::class_<Call>(module, "Call")
      .def(nb::init<std::optional<MPI_Fint>, int>(), nb::arg("communicator").none(), nb::arg("threads"))
      .def("stop", &Call::stop)
      .def("take_notices",
           [](Call& call) {
             nb::list notices;
             for (const std::string& notice : call.take_notices()) notices.append(lenient_text(notice));
             return notices;
           })
      .def("progress", [](Call& call) {
        const Progress now = call.progress();
        return std::tuple(now.phase, now.fraction, now.spread, now.ratio);
      });
  nb::class_<Keywords>(module, "Keywords")
      .def(nb::init<decltype(Keywords::scalars), decltype(Keywords::id_lists),
                    decltype(Keywords::id_values)>());
  module.def("mpi_library", [] {
    std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> version{};
    int length = 0;
    MPI_Get_library_version(version.data(), &length);
    return lenient_text(version.data());
  });
}

void bind_network(nb::module_& module) {
  nb::class_<Network>(module, "Network")
      .def("size", [](const Network& network) { return tuple_of(network.size()); })
      .def("user_ids", &user_ids, WithoutGil())
      .def("provider_ids", &provider_ids, WithoutGil())
      .def(
          "arcs", [](const Network& network) { return tuples_of(arcs_of(network)); }, WithoutGil())
      .def(
          "links", [](const Network& network) { return tuples_of(links_of(network)); }, WithoutGil())
      .def(
          "save",
          [](const Network& network, const Call& call, const std::string& path) {
            with_hdf5([&] { network.save(path, call.context()); });
          },
          WithoutGil());
  module.def(
      "open",
      [](const Call& call, const Keywords& keywords, const std::string& path) {
        const NetworkRequest request = network_request(keywords);
        const Network stored = with_hdf5([&] { return open_network(path, request.load, call.context()); });
        return with_probabilities(stored, request.rules, call.context());
      },
      WithoutGil());
  module.def("prepare", &prepare_file, WithoutGil());
  module.def("build", &build, nb::arg("call"), nb::arg("keywords"), nb::arg("arcs").none(),
             nb::arg("links").none(), nb::arg("users").none(), nb::arg("user_names"),
             nb::arg("provider_names"), WithoutGil());
}

template <class Answer>
nb::class_<Answer> bind_answer(nb::module_& module, const char* name) {
  return nb::class_<Answer>(module, name)
      .def("set_origin",
           [](Answer& answer, const std::string& command, const Keywords& network_keywords) {
             const NetworkRules rules = network_request(network_keywords).rules;
             answer.run.command = command;
             answer.run.probabilities = {rules.arc_probability, rules.link_probability};
             if (rules.arc_probability == "trivalency" || rules.link_probability == "uniform")
               answer.run.probabilities.seed = rules.seed;
           })
      .def("summary",
           [](const Answer& answer) { return lenient_text(summary_text(answer, Spelling::keywords)); })
      .def("content", [](const Answer& answer, const std::string& file_name) {
        std::string content;
        {
          const nb::gil_scoped_release released;
          const auto render = [&] { return file_content(answer, file_name); };
          content = file_name.ends_with(".h5") ? with_hdf5(render) : render();
        }
        return nb::bytes(content.data(), content.size());
      });
}

void bind_solvers(nb::module_& module) {
  bind_answer<Result>(module, "Result")
      .def("per_user", [](const Result& result) { return to_numpy(result.per_user); })
      .def(
          "save_per_user",
          [](const Result& result, const Call& call, const Network& network, const std::string& path) {
            save_per_user(network, result, path, call.context());
          },
          WithoutGil());
  bind_answer<Sweep>(module, "Sweep");
  module.def(
      "solve",
      [](const Call& call, const Network& network, const Keywords& keywords) {
        return solve(network, solve_request(keywords), call.context());
      },
      WithoutGil());
  module.def(
      "sweep",
      [](const Call& call, const Network& network, const Keywords& keywords) {
        const auto [options, budgets] = sweep_request(keywords);
        return budgets.run(network, options, call.context());
      },
      WithoutGil());
  module.def(
      "evaluate",
      [](const Call& call, const Network& network, const Keywords& keywords) {
        const auto [options, plans] = evaluate_request(keywords);
        return compare(network, plans, options, call.context());
      },
      WithoutGil());
  module.def(
      "forecast",
      [](const Call& call, const Network& network, const Keywords& keywords) {
        const Forecast expected = forecast(network, solve_request(keywords), call.context());
        return std::pair(json_text(expected), summary_text(expected, Spelling::keywords));
      },
      WithoutGil());
  module.def("learn", &learn_from, nb::arg("call"), nb::arg("network"), nb::arg("keywords"),
             nb::arg("actions").none(), WithoutGil());
  module.def("sample", [](const Call& call, const Network& network, const Keywords& keywords) {
    RRSets sets;
    {
      const nb::gil_scoped_release released;
      const auto [options, count] = sample_request(keywords);
      sets = sample(network, count, options, call.context());
    }
    return std::pair(to_numpy(std::move(sets.offsets)), to_numpy(std::move(sets.members)));
  });
}

IdKind kind_of(const std::string& side) { return side == "providers" ? IdKind::provider : IdKind::user; }

void bind_files(nb::module_& module) {
  module.def("write_file", [](const std::string& path, const nb::bytes& content) {
    const std::string bytes(content.c_str(), content.size());
    const nb::gil_scoped_release released;
    write_file(path, bytes);
  });
  module.def(
      "load_plan",
      [](const Call& call, const std::string& path, const Keywords& keywords) {
        const Campaign campaign = solve_request(keywords).campaign;
        const Plan plan = with_hdf5([&] { return load_plan(path, campaign, call.context()); });
        return std::pair(plan.providers, plan.users);
      },
      WithoutGil());
  module.def(
      "load_ids",
      [](const Call& call, const std::string& path, const std::string& side) {
        return load_ids(path, kind_of(side), call.context());
      },
      WithoutGil());
  module.def(
      "load_segments",
      [](const Call& call, const std::string& path, const std::string& columns) {
        Names members;
        for (auto& [user, segment] : load_segments(path, call.context(), columns))
          members.emplace_back(std::move(user), std::move(segment));
        return members;
      },
      WithoutGil());
  module.def(
      "load_id_values",
      [](const Call& call, const std::string& path, const std::string& side, const std::string& meaning,
         const std::string& columns) {
        IdValues values;
        for (auto& [id, value] : load_id_values(path, kind_of(side), meaning, call.context(), columns)) {
          values.emplace_back(std::move(id), value);
        }
        return values;
      },
      WithoutGil());
}

}  // namespace
}  // namespace amphib::python

NB_MODULE(_core, module) {
  using namespace amphib::python;
  nb::set_leak_warnings(false);  // a call that Ctrl-C left behind may hold objects at exit
  nb::register_exception_translator(translate_error);
  module.attr("version") = AMPHIB_VERSION;
  bind_call(module);
  bind_network(module);
  bind_solvers(module);
  bind_files(module);
}
