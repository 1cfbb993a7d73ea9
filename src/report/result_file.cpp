#include "report/result_file.hpp"

#include "amphib/error.hpp"
#include "files/endings.hpp"
#include "report/document.hpp"
#include "report/html/sections.hpp"
#include "report/learning.hpp"
#include "store/result_hdf5.hpp"
#include "text/csv_writer.hpp"
#include "text/words.hpp"

namespace amphib::report {
namespace {

std::string one_line(const Document& node) {
  return node.dump(-1, ' ', false, Document::error_handler_t::replace);
}

// Indented, but with each row of a table and each list of ids on one line, so that the figures of a plan
// with a thousand users still fit on the first screen.
void append(std::string& text, const Document& node, const std::string& indent) {
  const auto is_nested = [](const Document& child) { return child.is_structured(); };
  if (!node.is_structured() || std::none_of(node.begin(), node.end(), is_nested)) {
    text += one_line(node);
    return;
  }
  const char* separator = node.is_object() ? "{\n" : "[\n";
  for (const auto& item : node.items()) {
    text += std::exchange(separator, ",\n") + indent + "  ";
    if (node.is_object()) text += one_line(item.key()) + ": ";
    append(text, item.value(), indent + "  ");
  }
  text += "\n" + indent + (node.is_object() ? "}" : "]");
}

std::string spelled(const Document& tree) {
  std::string text;
  append(text, tree, "");
  return text + "\n";
}

template <class Answer>
std::string content(const std::string& path, const Answer& answer) {
  check_result_name(path);
  if (ending_of(path) == ".csv") return csv(answer);
  if (ending_of(path) == ".html") return html::page(answer);
  // Going through the text gives HDF5 the same valid UTF-8 as JSON.
  return ending_of(path) == ".h5" ? result_hdf5_image(Document::parse(json(answer))) : json(answer);
}

}  // namespace

std::string json(const Result& result) { return spelled(document(result)); }
std::string json(const Sweep& sweep) { return spelled(document(sweep)); }
std::string json(const Forecast& forecast) { return spelled(document(forecast)); }
std::string json(const NetworkStatistics& network) { return document(network).dump(2) + "\n"; }

void check_result_name(const std::string& path) {
  if (is_one_of(ending_of(path), {".json", ".csv", ".h5", ".html"})) return;
  throw InputError(
      "'" + path +
      "' names no format; end it in .json, .csv, .h5 or .html, or give - for JSON on standard output");
}

std::string result_content(const std::string& path, const Result& result) { return content(path, result); }
std::string result_content(const std::string& path, const Sweep& sweep) { return content(path, sweep); }

bool starts_as_result(std::string_view start) {
  if (start.starts_with('<')) return contains(start, "Amphib");
  if (!start.starts_with('{'))
    return has_columns(start, {"kind", "id"}) || has_columns(start, {"user_budget", "spread"});
  return (contains(start, R"("users")") || contains(start, R"("providers")")) &&
         !starts_as_statistics(start) && !starts_as_findings(start);
}

bool starts_as_statistics(std::string_view start) { return contains(start, R"("statistics": {)"); }

}  // namespace amphib::report
