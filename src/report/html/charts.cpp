// Lines are an SVG stretched over the plot, and the labels are HTML placed by percentages. A chart thus fits
// any width with text of a readable size, and needs no script.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "report/html/page.hpp"
#include "report/wording.hpp"

namespace amphib::report::html {
namespace {

constexpr std::size_t most_dots = 16;
constexpr std::size_t most_providers = 12;
constexpr std::size_t most_users = 24;
constexpr std::size_t colours = 12;  // .series0 to .series11 of report.css

// The labels of one side share its height evenly.
double height_of(std::size_t row, std::size_t rows) {
  return 100 * (static_cast<double>(row) + 0.5) / static_cast<double>(rows);
}

template <class Detail>
std::string node(const Detail& detail, std::size_t provider_row) {
  return fmt::format("<li class='series{0}' title='{1}'><bdi>{1}</bdi></li>", provider_row % colours,
                     escape(label(detail)));
}

std::string link(std::size_t provider_row, double from, double to, double probability) {
  return fmt::format(
      "<path class='series{0}' d='M0 {1:.2f}C50 {1:.2f} 50 {2:.2f} 100 {2:.2f}' stroke-width='{3:.1f}'/>",
      provider_row % colours, from, to, 0.5 + 3.5 * probability);
}

// From 0 to a round number, in up to seven round steps.
class Axis {
 public:
  Axis(double largest, bool whole_steps) {
    const double rough = largest > 0 ? largest / 7 : 1;
    const double unit = std::pow(10, std::floor(std::log10(rough)));
    step_ = unit * (rough <= unit ? 1 : rough <= 2 * unit ? 2 : rough <= 5 * unit ? 5 : 10);
    if (whole_steps) step_ = std::max(step_, 1.0);
    steps_ = std::max(1, static_cast<int>(std::ceil(largest / step_ - 1e-9)));
  }

  double percent_of(double value) const { return 100 * value / (steps_ * step_); }

  std::string ticks(const char* name, const char* side) const {
    std::string html;
    for (int i = 0; i <= steps_; ++i) {
      html += fmt::format("<div class='{}' style='{}:{:.2f}%'><span>{}</span></div>", name, side,
                          percent_of(i * step_), amount(i * step_));
    }
    return html;
  }

 private:
  double step_;
  int steps_;
};

std::string draw(const std::vector<Point>& points, const Axis& x, const Axis& y, const std::string& x_title) {
  std::string line;
  std::string bound;
  std::string way_back;
  std::string dots;
  for (const Point& point : points) {
    const auto at = [&](double height) {
      return fmt::format("{:.2f},{:.2f} ", x.percent_of(point.x), 100 - y.percent_of(height));
    };
    line += at(point.y);
    std::string tip = fmt::format("{} {}: reach {}", x_title, price(point.x), amount(point.y));
    if (point.bound) {
      bound += at(*point.bound);
      way_back.insert(0, at(point.y));
      tip += ", best possible at most " + amount(*point.bound, Rounding::up);
    }
    const auto mark = [&](const char* name, double height) {
      dots += fmt::format("<i class='{}' style='left:{:.2f}%;bottom:{:.2f}%' title='{}'></i>", name,
                          x.percent_of(point.x), y.percent_of(height), tip);
    };
    const bool is_last = &point == &points.back();
    if (is_last && point.bound) mark("dot hollow", *point.bound);
    if (is_last || points.size() <= most_dots) mark("dot", point.y);
  }
  return fmt::format(
      "<svg viewBox='0 0 100 100' preserveAspectRatio='none'><polygon points='{0}{1}'/>"
      "<polyline class='bound' points='{0}'/><polyline points='{2}'/></svg>{3}",
      bound, way_back, line, dots);
}

}  // namespace

std::string line_chart(const std::vector<Series>& series, const std::string& x_title,
                       const std::string& y_title) {
  std::vector<Point> all;
  for (const Series& one : series) all.insert(all.end(), one.points.begin(), one.points.end());
  if (all.size() < 2) return "";
  const auto top = [](const Point& point) { return std::max(point.y, point.bound.value_or(0)); };
  const double widest = std::ranges::max(all, {}, &Point::x).x;
  const Axis x(widest, widest >= 1);
  const Axis y(top(std::ranges::max(all, {}, top)), false);

  std::string legend;
  std::string lines;
  for (std::size_t i = 0; i < series.size(); ++i) {
    const std::size_t colour = (series.size() - 1 - i) % colours;  // the last has the main colour
    legend += fmt::format("<span class='series{}'><i></i>{}</span>", colour,
                          series.size() == 1 ? "Expected" : series[i].name);
    lines +=
        fmt::format("<div class='series series{}'>{}</div>\n", colour, draw(series[i].points, x, y, x_title));
  }
  if (all.back().bound)
    legend += fmt::format("<span><i class='{}'></i>Upper bound on any plan</span>",
                          all.front().bound ? "bound" : "ring");
  return fmt::format(
      "<figure class='chart'><div class='legend'><b>{}</b>{}</div>\n"
      "<div class='plot' role='img' aria-label='Reach rises from {} to {}'>{}{}\n{}</div>"
      "<figcaption>{}</figcaption></figure>\n",
      y_title, legend, amount(all.front().y), amount(all.back().y), y.ticks("y", "bottom"),
      x.ticks("x", "left"), lines, x_title);
}

std::string range_chart(const std::vector<Band>& bands, std::optional<double> target,
                        const std::string& x_title) {
  const Axis x(std::max(std::ranges::max(bands, {}, &Band::upper).upper, target.value_or(0)), false);
  std::string html = x.ticks("x", "left");
  for (const auto& [words, lower, middle, upper] : bands) {
    html += fmt::format(
        "<p>{}</p><div class='band'><i style='left:{:.2f}%;right:{:.2f}%'></i><u "
        "style='left:{:.2f}%'></u></div>\n",
        words, x.percent_of(lower), 100 - x.percent_of(upper), x.percent_of(middle));
  }
  if (target)
    html += fmt::format("<div class='target' style='left:{:.2f}%'><span>Target</span></div>",
                        x.percent_of(*target));
  return fmt::format(
      "<figure class='chart ranges'><div class='plot'>{}</div><figcaption>{}</figcaption></figure>\n", html,
      x_title);
}

std::string link_picture(const Explanation& explanation) {
  std::vector<ProviderDetail> providers = by_contribution(explanation.providers);
  providers.resize(std::min(providers.size(), most_providers));
  std::map<std::string, std::size_t> row_of;
  for (std::size_t row = 0; row < providers.size(); ++row) row_of[providers[row].id] = row;

  std::vector<UserDetail> users;
  for (UserDetail& user : by_contribution(explanation.users)) {
    std::erase_if(user.providers, [&](const IdValue& link) { return !row_of.contains(link.id); });
    if (!user.providers.empty() && users.size() < most_users) users.push_back(std::move(user));
  }
  if (users.empty()) return "";
  // Users stand beside their main provider, which keeps the strongest lines from crossing.
  const auto main_row = [&](const UserDetail& user) { return row_of.at(user.providers.front().id); };
  std::ranges::stable_sort(users, {}, main_row);

  std::string left;
  std::string lines;
  std::string right;
  for (std::size_t row = 0; row < providers.size(); ++row) left += node(providers[row], row);
  for (std::size_t row = 0; row < users.size(); ++row) {
    right += node(users[row], main_row(users[row]));
    for (const IdValue& provider : users[row].providers) {
      const std::size_t from = row_of.at(provider.id);
      lines += link(from, height_of(from, providers.size()), height_of(row, users.size()), provider.value);
    }
  }
  const auto heading = [](std::size_t shown, std::size_t all, const std::string& noun) {
    return shown == all ? count(all, noun) : fmt::format("Top {} of {}", shown, count(all, noun));
  };
  return fmt::format(
      "<figure class='links'><b>{}</b><b></b><b>{}</b>\n<ul>{}</ul>\n"
      "<div><svg viewBox='0 0 100 100' preserveAspectRatio='none' aria-hidden='true'>{}</svg></div>\n"
      "<ul>{}</ul></figure>\n",
      heading(providers.size(), explanation.providers.size(), "provider"),
      heading(users.size(), explanation.users.size(), "seed user"), left, lines, right);
}

}  // namespace amphib::report::html
