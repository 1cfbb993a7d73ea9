#include "files/endings.hpp"
#include "options/reject.hpp"
#include "report/document.hpp"
#include "report/html/sections.hpp"
#include "store/result_hdf5.hpp"
#include "text/words.hpp"

namespace amphib::report {

void check_result_name(const std::string& path) {
  if (!is_one_of(ending_of(path), {".json", ".csv", ".h5", ".html"}))
    reject("'{}' names no format; end it in .json, .csv, .h5 or .html, or give - for JSON on standard output",
           path);
}

template <class Answer>
std::string result_content(const std::string& path, const Answer& answer) {
  check_result_name(path);
  if (ending_of(path) == ".csv") return csv(answer);
  if (ending_of(path) == ".html") return html::page(answer);
  // Going through the text gives HDF5 the same valid UTF-8 as JSON.
  return ending_of(path) == ".h5" ? result_hdf5_image(Document::parse(json(answer))) : json(answer);
}

template std::string result_content(const std::string&, const Result&);
template std::string result_content(const std::string&, const Sweep&);

}  // namespace amphib::report
