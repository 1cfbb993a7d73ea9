// Shapes that are not read, but that an edge list would be made of if nothing stopped it.
#pragma once

#include "formats/evidence.hpp"

namespace amphib {

bool is_table_of_nodes(const Evidence& file);
/// Rows are headed by the names of the columns, but not every cell is a number.
bool is_broken_matrix(const Evidence& file);
bool is_square_of_numbers(const Evidence& file);
bool is_python_text(const Evidence& file);
bool is_graph6(const Evidence& file);
bool is_harwell_boeing(const Evidence& file);
/// LaTeX, and trees drawn with lines.
bool is_drawing(const Evidence& file);

}  // namespace amphib
