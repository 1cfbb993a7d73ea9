// Numbers and text as people read them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace amphib::report {

/// A bound is rounded away from what it bounds, so it stays true.
enum class Rounding { nearest, down, up };

/// "36,692", "44.2" or "0.0123": whole from 100 on, else three significant digits at most.
std::string amount(double value, Rounding rounding = Rounding::nearest);
inline std::string whole(std::uint64_t number) { return amount(static_cast<double>(number)); }
/// A cost or budget, with the digits that the user gave: "1,249.95".
std::string price(double value);
/// "1 provider", "1,000 seed users".
std::string count(std::uint64_t number, const std::string& noun);
/// "91.8%" for 0.918.
std::string percent(double fraction, Rounding rounding = Rounding::nearest);
/// How much more `to` is than `from`, in whole percents: "+33%", "−4%" or "±0%".
std::string change(double from, double to);
/// "99.9%", with as many nines as it takes, and never "100%".
std::string confidence(double probability);
/// "0.42 s", "12 min" or "3.5 h".
std::string duration(double seconds);
/// "1.5 GiB".
std::string bytes(std::uint64_t size);

// Ids and names come from the user's files and may hold anything.

/// With U+FFFD in place of each byte that is not UTF-8.
std::string valid_utf8(std::string_view text);
/// Valid UTF-8 with all control characters but those `kept` spelled out, as in "\n" and "\x1b". JSON stays
/// JSON.
std::string printable(std::string_view text, std::string_view kept = "");
/// For a quoted attribute of XML. Characters that XML cannot hold are spelled out as above.
std::string xml_text(std::string_view text);
/// At most `length` characters of valid UTF-8, the last of them an ellipsis if any were cut.
std::string shortened(std::string_view text, std::size_t length);

}  // namespace amphib::report
