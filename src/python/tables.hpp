// The engine's table reader, for tables in memory. amphib/_tables.py only turns objects into columns.
#pragma once

#include <nanobind/nanobind.h>

namespace amphib::python {

void bind_tables(nanobind::module_& module);

}  // namespace amphib::python
