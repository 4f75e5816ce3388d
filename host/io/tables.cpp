#include "host/io/tables.hpp"

#include <fmt/format.h>

namespace riprap {

namespace {

// ",vx,vy,vz"; a 2D spin has no axis.
template <int N>
std::string headers(const std::string& prefix) {
  if (N == 1) return "," + prefix.substr(0, prefix.size() - 1);
  std::string text;
  for (std::size_t axis = 0; axis < N; ++axis) text += "," + prefix + axis_names[axis];
  return text;
}

// Adding zero turns -0 into 0.
void append_number(std::string& text, double value) {
  fmt::format_to(std::back_inserter(text), ",{}", value + 0.0);
}

template <int N>
void append_number(std::string& text, const Vec<N>& v) {
  for (const double value : v.entries) append_number(text, value);
}

template <class... Values>
void append_line(std::string& text, const Values&... values) {
  (append_number(text, values), ...);
  text += '\n';
}

}  // namespace

std::string series_csv(const Series& series, std::size_t first_row) {
  std::string text = first_row == 0 ? fmt::format("{}\n", fmt::join(series.names, ",")) : "";
  for (std::size_t row = first_row; row < series.rows.size(); ++row) {
    std::string line;
    for (const double value : series.rows[row]) append_number(line, std::isnan(value) ? undefined : value);
    text.append(line, 1) += '\n';
  }
  return text;
}

template <int D>
std::string grains_csv(const Sample<D>& sample) {
  std::string text =
      "id" + headers<D>("") + ",radius" + headers<D>("v") + headers<spin_size<D>>("spin_") + "\n";
  for (const Grain<D>& grain : sample.state.grains) {
    text += std::to_string(grain.id);
    append_line(text, grain.position, grain.radius, full_velocity(sample.state, grain), grain.spin);
  }
  return text;
}

template <int D>
std::string contacts_csv(const Sample<D>& sample) {
  std::string text = "a,b,normal_force,tangential_force,gap" + headers<D>("") + headers<D>("n") +
                     headers<D>("f") + ",rolling_torque\n";
  for (const Link<D>& link : sample.links) {
    text += std::to_string(link.a) + ",";
    text += link.on_wall ? sample.model.scene.walls[link.b - sample.state.grains.size()].name
                         : std::to_string(link.b);
    append_line(text, link.force.normal(), norm(link.force.slide), link.at.gap, sample.point_of(link),
                link.at.normal, link.force.on_a(link.at.normal), link.at.radius * norm(link.force.roll));
  }
  return text;
}

template std::string grains_csv(const Sample<2>&);
template std::string grains_csv(const Sample<3>&);
template std::string contacts_csv(const Sample<2>&);
template std::string contacts_csv(const Sample<3>&);

}  // namespace riprap
