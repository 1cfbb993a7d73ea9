// A title above lists of ids. Such lines have no width by which it would stand out, so its words must tell.
#pragma once

#include "formats/layer_sink.hpp"

namespace amphib {

/// Moves past the title, with a notice, if there is one.
bool skip_list_title(LineReader& lines, const LayerSink& sink);

}  // namespace amphib
