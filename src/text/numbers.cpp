#include "text/numbers.hpp"

#include <algorithm>
#include <cmath>
#include <string>

#include "text/headings.hpp"

namespace amphib {
namespace {

/// A sign comes before those that it starts or ends with.
constexpr std::string_view kCurrencies =
    "US$ CA$ AU$ NZ$ HK$ MX$ R$ A$ C$ S$ $ € £ ¥ ₹ ₩ ₽ ₺ ₪ ₱ ₫ ₦ ฿ 円 元 "
    "zł Kč Ft kr. kr Rs. Rs Rp USD EUR GBP JPY CNY INR CHF CAD AUD NZD BRL MXN "
    "SEK NOK DKK PLN CZK HUF RON TRY ZAR SGD HKD KRW IDR AED";

bool strip_end(std::string_view& text, std::string_view end) {
  if (!text.ends_with(end)) return false;
  text = trimmed(text.substr(0, text.size() - end.size()));
  return true;
}

/// The number if `mark` starts its decimals. Any other mark must part thousands, or India's lakhs.
std::optional<double> with_decimal_mark(std::string_view text, char mark) {
  const std::string_view other = mark == '.' ? "," : ".";
  const std::string_view decimals = text.substr(std::min(text.find(mark), text.size()));
  std::string_view whole = text.substr(0, text.size() - decimals.size());
  if (contains(decimals, other)) return std::nullopt;
  for (const std::string_view gap :
       std::initializer_list<std::string_view>{other, "'", "’", " ", "\u00A0", "\u202F"}) {
    if (!contains(whole, gap)) continue;
    std::string plain(decimals);
    for (std::size_t at = 0; (at = whole.rfind(gap)) != std::string_view::npos; whole = whole.substr(0, at)) {
      const std::string_view group = whole.substr(at + gap.size());
      const bool is_lakh = group.size() == 2 && gap == "," && plain.size() > decimals.size();
      if ((group.size() != 3 && !is_lakh) || !parse_count(group)) return std::nullopt;
      plain.insert(0, group);
    }
    const std::string_view lead = whole.substr(whole.starts_with('-') ? 1 : 0);
    if (lead.size() > 3 || !parse_count(lead) || lead.starts_with('0')) return std::nullopt;
    return parse_number(std::string(whole) + plain);
  }
  return parse_number(text);
}

/// A cell, read with either decimal mark.
struct Amount {
  explicit Amount(std::string_view text) {
    if (!text.empty() && !(is_digit(text.front()) && is_digit(text.back())))
      text = without_unit(trimmed(text));
    with_point = with_decimal_mark(text, '.');
    with_comma = parse_count(text) ? with_point : with_decimal_mark(text, ',');
  }

  std::string_view without_unit(std::string_view text) {
    for (std::string_view signs = kCurrencies; !signs.empty();) {
      const std::string_view sign = take_word(signs);
      if (text.starts_with(sign)) {
        text = trimmed(text.substr(sign.size()));
      } else if (!strip_end(text, sign)) {
        continue;
      }
      currency = sign;
      break;
    }
    if (text == "-" && !currency.empty()) return "0";  // as accountants write it
    for (const std::string_view no_cents : {",-", ".-", ",–", ".–", "/-"}) strip_end(text, no_cents);
    is_percent = strip_end(text, "%");
    for (const auto& [suffix, factor] :
         {std::pair{"k", 1e3}, {"K", 1e3}, {"M", 1e6}, {"B", 1e9}, {"bn", 1e9}}) {
      if (scale == 1 && strip_end(text, suffix)) scale = factor;
    }
    return text;
  }

  std::optional<double> with_point;
  std::optional<double> with_comma;
  std::string_view currency;
  bool is_percent = false;
  double scale = 1;
};

}  // namespace

bool is_amount(std::string_view text) {
  if (std::ranges::none_of(text, is_digit)) return false;
  const Amount amount(text);
  return amount.with_point || amount.with_comma;
}

NumberSpelling::NumberSpelling(std::string_view heading, bool is_generated)
    : is_generated_(is_generated),
      is_in_percent_(contains(heading, "%") || heading_has(heading, "percent percentage pct")) {}

void NumberSpelling::see(std::string_view cell) {
  if (mark_ != 0 && !cell.ends_with('%')) return;
  const Amount amount(cell);
  if (mark_ == 0 && amount.with_point.has_value() != amount.with_comma.has_value())
    mark_ = amount.with_point ? '.' : ',';
  is_in_doubt_ = mark_ == 0 && (is_in_doubt_ || amount.with_point != amount.with_comma);
  has_percent_ |= amount.is_percent;
}

double NumberSpelling::read(std::string_view cell, std::size_t column, const LineReader& lines,
                            std::uint64_t line) {
  const auto refuse = [&](std::string_view why) {
    lines.fail_at(line, "{} in column {} {}", excerpt(cell), column + 1, why);
  };
  see(cell);
  const Amount amount(cell);
  if (!std::isfinite(amount.scale * amount.with_point.value_or(amount.with_comma.value_or(NAN))))
    refuse("is not a number. Write it like 0.35, 35% or 1e-3");
  const bool has_point_by_custom =
      contains(cell, ",") ? is_one_of(amount.currency, {"$", "US$", "£", "¥", "₹", "Rs.", "Rs", "円"})
                          : is_generated_ && amount.currency.empty();
  if (mark_ == 0 && amount.with_point != amount.with_comma && !has_point_by_custom) {
    refuse(
        fmt::format("has a mark that may part decimals or thousands, and no other number shows which. Write "
                    "it as {} or as {:.4f}",
                    number_text(amount.scale * std::max(amount.with_point, amount.with_comma).value_or(0)),
                    amount.scale * std::min(amount.with_point, amount.with_comma).value_or(0)));
  }
  const std::optional<double> number = mark_ == ',' ? amount.with_comma : amount.with_point;
  if (!number)
    refuse(fmt::format("does not have '{}' for its decimal mark, as others have. Write all alike", mark_));
  if (currency_.empty()) currency_ = amount.currency;
  if (!amount.currency.empty() && amount.currency != currency_)
    refuse(fmt::format("is not in {}, as an earlier one is. Give all in one currency", currency_));
  has_bare_ |= !amount.is_percent && !is_in_percent_ && number != 0.0;
  if (has_percent_ && has_bare_) refuse("stands among numbers with and without %. Write all alike");
  return number.value_or(0) * amount.scale / (amount.is_percent || is_in_percent_ ? 100 : 1);
}

}  // namespace amphib
