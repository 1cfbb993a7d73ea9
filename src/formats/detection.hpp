#pragma once

#include <string_view>

#include "formats/evidence.hpp"

namespace amphib {

struct Format {
  enum class Layers { graph, links, both };

  std::string_view name;
  bool (*recognises)(const Evidence&);
  void (*read)(LineReader, LayerSink&);
  Layers layers;
  std::string_view description;  ///< for the notice that it was detected, if there is to be one
};

/// The format that the user named. Throws InputError, listing the choices, if the layer has no such format.
const Format& format_named(std::string_view name, const LayerSink& sink);

/// Goes by the first lines, and by the file's name only where they leave a doubt. Throws InputError, with
/// a cure, for a shape that is not read or that could be several things.
const Format& detect_format(LineReader& lines, const LayerSink& sink);

}  // namespace amphib
