// Excel's .xlsx (ECMA-376): a zip archive of XML. A sheet holds numbers, and positions in a list of shared
// strings. A date is a count of days that only its cell's style tells from any other number.
#include <fmt/chrono.h>

#include <array>
#include <charconv>
#include <cmath>
#include <map>

#include "support/utf8.hpp"
#include "text/containers/containers.hpp"
#include "text/csv_writer.hpp"
#include "text/xml.hpp"

namespace amphib {
namespace {

constexpr std::uint64_t kMostRows = std::uint64_t{1} << 20;  // Excel's own limits
constexpr std::size_t kLongestCell = 4 * 32767;

/// Feeds the next block and returns its size. It is small, because each few bytes of a sheet may stand for a
/// long string.
std::size_t feed_block(XmlReader& reader, ByteStream& bytes) {
  std::array<char, 8192> block{};
  const std::size_t size = bytes.read(block);
  reader.feed({block.data(), size});
  return size;
}

/// What XML cannot hold is written like _x000D_.
std::string unescaped(std::string_view text) {
  constexpr std::size_t kEscapeBytes = 7;
  std::string plain;
  for (std::size_t at = 0;
       (at = text.find("_x")) != std::string_view::npos && at + kEscapeBytes <= text.size();) {
    const char* const last = &text[at + kEscapeBytes - 1];
    std::uint32_t code = 0;
    const bool is_escape =
        std::from_chars(&text[at + 2], last, code, 16).ptr == last && *last == '_' && is_character(code);
    plain += text.substr(0, at);
    append_utf8(plain, is_escape ? code : '_');
    text.remove_prefix(at + (is_escape ? kEscapeBytes : 1));
  }
  return plain.append(text);
}

/// All that is needed from the parts of a workbook other than its sheets.
struct Book {
  std::map<std::string, std::string> part_of_relation;
  std::vector<std::pair<std::string, std::string>>
      names_and_relations;  ///< of the sheets that are not hidden
  std::map<std::string, bool> format_is_date;
  std::vector<bool> style_is_date;
  std::string strings;  ///< end to end
  std::vector<std::size_t> string_starts{0};
  bool counts_from_1904 = false;
  bool awaits_calculation = false;  ///< its writer has put 0 for the result of each formula
};

/// Whether a number format has a code for years, days or hours outside its quotes and brackets.
bool shows_date(std::string_view code) {
  for (std::size_t at = 0; at < code.size(); ++at) {
    if (code[at] == '"' || code[at] == '[') {
      at = std::min(code.find(code[at] == '"' ? '"' : ']', at + 1), code.size());
    } else if (code[at] == '\\' || code[at] == '_' || code[at] == '*') {
      ++at;
    } else if (contains("ydhYDH", code.substr(at, 1))) {
      return true;
    }
  }
  return false;
}

class BookReader : public XmlReader {
 public:
  BookReader(std::string file, Book& book) : XmlReader(std::move(file)), book_(book) {}

 private:
  void open(std::string_view tag, XmlAttributes attributes) override {
    if (tag == "Relationship") {
      const std::string target(attributes["Target"]);
      book_.part_of_relation[std::string(attributes["Id"])] =
          target.starts_with('/') ? target.substr(1) : "xl/" + target;
    } else if (tag == "sheet" && is_one_of(attributes["state"], {"", "visible"})) {
      book_.names_and_relations.emplace_back(attributes["name"], attributes["id"]);
    } else if (tag == "workbookPr") {
      book_.counts_from_1904 = book_.counts_from_1904 || is_one_of(attributes["date1904"], {"1", "true"});
    } else if (tag == "calcPr") {
      book_.awaits_calculation = is_one_of(attributes["fullCalcOnLoad"], {"1", "true"});
    } else if (tag == "numFmt" && parent() == "numFmts") {
      book_.format_is_date[std::string(attributes["numFmtId"])] = shows_date(attributes["formatCode"]);
    } else if (tag == "xf" && parent() == "cellXfs") {
      const std::string format(attributes["numFmtId"]);
      const std::uint64_t built_in = parse_count(format).value_or(0);
      const bool is_east_asian_date =
          (built_in >= 27 && built_in <= 36) || (built_in >= 50 && built_in <= 58);
      book_.style_is_date.push_back((built_in >= 14 && built_in <= 22) || is_east_asian_date ||
                                    book_.format_is_date[format]);
    }
  }

  void close(std::string_view tag, std::string_view text) override {
    if (tag == "t" && parent() != "rPh") book_.strings += unescaped(text);  // rPh says how to pronounce it
    if (tag == "si") book_.string_starts.push_back(book_.strings.size());
  }

  Book& book_;
};

Book read_book(const Archive& zip) {
  Book book;
  for (const char* part :
       {"xl/_rels/workbook.xml.rels", "xl/workbook.xml", "xl/styles.xml", "xl/sharedStrings.xml"}) {
    if (!zip.has(part)) continue;
    const Bytes bytes = zip.open(part);
    BookReader reader(bytes->name(), book);
    while (feed_block(reader, *bytes) > 0) continue;
  }
  return book;
}

/// Less than a day is a time of the clock.
std::string iso_date(double days, bool from_1904) {
  const std::int64_t day_of_1970 = from_1904 ? 24107 : 25569;
  const std::time_t time = std::llround(days * 86400) - day_of_1970 * 86400;
  return fmt::format(fmt::runtime(days < 1            ? "{:%T}"
                                  : time % 86400 == 0 ? "{:%F}"
                                                      : "{:%F %T}"),
                     fmt::gmtime(time));
}

class SheetText : public GeneratedBytes, private XmlReader {
 public:
  SheetText(const Archive& zip, const std::string& title, const std::string& part,
            std::shared_ptr<const Book> book)
      : GeneratedBytes(title, zip.stored_bytes()),
        XmlReader(title),
        sheet_(zip.open(part)),
        book_(std::move(book)) {
    form.delimiter = ',';
  }

  /// Reads up to the first cell with content, and adds the bytes of the sheet that this takes to `expanded`.
  bool has_cells(std::uint64_t& expanded) {
    for (std::size_t size = 1; !has_cells_ && size > 0; expanded += size) size = feed_block(*this, *sheet_);
    return has_cells_;
  }

 private:
  bool generate(std::string& text) override {
    text_ = &text;
    return feed_block(*this, *sheet_) > 0;
  }

  void open(std::string_view tag, XmlAttributes attributes) override {
    if (text_ == nullptr) return;
    if (tag == "row") {
      const std::uint64_t row = parse_count(attributes["r"]).value_or(row_ + 1);
      if (row <= row_ || row > kMostRows)
        fail("the rows of the sheet are out of order or too many; save it again");
      text_->append(row - row_ - 1, '\n');
      row_ = row;
      column_ = 0;
      commas_ = 0;
    } else if (tag == "c") {
      std::size_t column = 0;
      for (const char letter : attributes["r"].substr(0, 4)) {
        if (letter >= 'A' && letter <= 'Z') column = 26 * column + (letter - 'A' + 1);
      }
      if (column == 0) column = column_ + 1;
      if (column <= column_ || column > kMaxColumns)
        fail("the cells of a row are out of order or too many; save it again");
      column_ = column;
      type_ = attributes["t"];
      style_ = parse_count(attributes["s"]).value_or(0);
      content_.clear();
      is_formula_ = false;
    }
  }

  void close(std::string_view tag, std::string_view text) override {
    const bool is_content = tag == "v" || (tag == "t" && parent() != "rPh");
    has_cells_ = has_cells_ || (is_content && !text.empty()) || tag == "f";
    if (text_ == nullptr) return;
    if (is_content) content_ += text;
    if (tag == "f") is_formula_ = true;
    if (tag == "row") *text_ += '\n';
    if (tag != "c") return;
    if (is_formula_ && type_ != "str" && (content_.empty() || (book_->awaits_calculation && content_ == "0")))
      fail("a formula in row {} has no stored result; open the workbook and save it", row_);
    if (content_.empty()) return;
    std::string cell = cell_text();
    cell.resize(cell.find_last_not_of("\r\n") + 1);
    if (cell.size() > kLongestCell)
      fail("a cell in row {} is longer than Excel's limit; check the file", row_);
    text_->append(column_ - 1 - commas_, ',');
    commas_ = column_ - 1;
    append_field(*text_, trimmed(cell));
  }

  std::string cell_text() const {
    if (type_ == "b") return content_ == "0" ? "false" : "true";
    if (type_ == "s") {
      const std::vector<std::size_t>& starts = book_->string_starts;
      const std::uint64_t index = parse_count(content_).value_or(starts.size());
      if (index >= starts.size() - 1)
        fail("a cell points to a string that the workbook lacks; save it again");
      return book_->strings.substr(starts[index], starts[index + 1] - starts[index]);
    }
    const std::optional<double> number = is_one_of(type_, {"", "n"}) ? parse_number(content_) : std::nullopt;
    if (!number) return unescaped(content_);  // an error, such as #N/A, is refused where it is used
    constexpr double kDaysTo9999 = 2958466;
    if (style_ < book_->style_is_date.size() && book_->style_is_date[style_] && *number >= 0 &&
        *number < kDaysTo9999)
      return iso_date(*number, book_->counts_from_1904);
    return parse_count(content_) ? content_ : number_text(*number);
  }

  Bytes sheet_;
  std::shared_ptr<const Book> book_;
  std::string* text_ = nullptr;  // null while `has_cells` reads
  std::uint64_t row_ = 0;
  std::size_t column_ = 0;  // from 1
  std::size_t commas_ = 0;
  std::string type_;
  std::uint64_t style_ = 0;
  std::string content_;
  bool is_formula_ = false;
  bool has_cells_ = false;
};

}  // namespace

Bytes open_workbook(const Archive& zip, const std::string& sheet, const Wanted& wanted) {
  const auto book = std::make_shared<const Book>(read_book(zip));
  if (book->names_and_relations.size() > kMaxSheets)
    reject("{} has more sheets than the limit of {}; save the one you need alone", zip.name(), kMaxSheets);
  std::vector<std::string> names;
  std::vector<std::string> parts;
  std::uint64_t expanded = 0;
  for (const auto& [name, relation] : book->names_and_relations) {
    const auto part = book->part_of_relation.find(relation);
    if (part == book->part_of_relation.end()) continue;
    check_expansion(zip.name(), zip.stored_bytes(), expanded);
    if (sheet.empty() && !SheetText(zip, zip.name() + '/' + name, part->second, book).has_cells(expanded))
      continue;
    names.push_back(name);
    parts.push_back(part->second);
  }
  const std::size_t chosen = choose_part(zip.name(), names, "sheet", sheet, wanted);
  return std::make_unique<SheetText>(zip, zip.name() + '/' + names[chosen], parts[chosen], book);
}

}  // namespace amphib
