#include "report/result_file.hpp"

#include "amphib/error.hpp"
#include "files/atomic_file.hpp"
#include "files/endings.hpp"
#include "report/csv.hpp"
#include "report/document.hpp"
#include "report/html/page.hpp"
#include "report/json.hpp"
#include "store/result_hdf5.hpp"

namespace amphib::report {
namespace {

enum class Format { json, csv, hdf5, html };

Format format_of(const std::string& path) {
  const std::string ending = ending_of(path);
  if (ending == ".json") return Format::json;
  if (ending == ".csv") return Format::csv;
  if (ending == ".h5") return Format::hdf5;
  if (ending == ".html") return Format::html;
  throw InputError("'" + path +
                   "' names no format; end it in .json, .csv, .h5 or .html, or give - for JSON on "
                   "standard output");
}

template <class Answer>
std::string content(Format format, const Answer& answer) {
  if (format == Format::csv) return csv(answer);
  if (format == Format::html) return html::page(answer);
  // Going through the text gives HDF5 the same valid UTF-8 as JSON.
  if (format == Format::hdf5) return result_hdf5_image(Document::parse(json(answer)));
  return json(answer);
}

}  // namespace

void check_result_name(const std::string& path) { format_of(path); }

std::string result_content(const std::string& path, const Result& result) {
  return content(format_of(path), result);
}

std::string result_content(const std::string& path, const Sweep& sweep) {
  return content(format_of(path), sweep);
}

void write_result(const std::string& path, const Result& result) {
  write_atomically(path, content(format_of(path), result));
}

void write_result(const std::string& path, const Sweep& sweep) {
  write_atomically(path, content(format_of(path), sweep));
}

}  // namespace amphib::report
