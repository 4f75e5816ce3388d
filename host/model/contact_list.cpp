#include "host/model/contact_list.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>

namespace riprap {

namespace {

// Stably, with their rows of history.
template <class Item, class Before>
void sort_with_rows(std::vector<Item>& items, double* rows, std::size_t width, const Before& before) {
  std::vector<Index> order(items.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](Index x, Index y) { return before(items[x], items[y]); });
  const std::vector<Item> old_items = items;
  const std::vector<double> old_rows(rows, rows + items.size() * width);
  for (std::size_t k = 0; k < order.size(); ++k) {
    items[k] = old_items[order[k]];
    std::copy_n(old_rows.data() + order[k] * width, width, rows + k * width);
  }
}

}  // namespace

template <int D>
std::vector<double> ContactList<D>::history_in_rows_of(Index width) const {
  std::vector<double> rows(size() * width);
  for (std::size_t k = 0; k < size() && width > 0 && history_size > 0; ++k)
    std::copy_n(history_of(k), std::min(width, history_size), &rows[k * width]);
  return rows;
}

template <int D>
ContactList<D> ContactList<D>::points_where(bool on_mesh) const {
  ContactList chosen{{}, {}, history_size};
  for (std::size_t k = 0; k < points.size(); ++k) {
    if (points[k].is_on_mesh() != on_mesh) continue;
    chosen.points.push_back(points[k]);
    const double* row = history_of(balls.size() + k);
    chosen.history.insert(chosen.history.end(), row, row + history_size);
  }
  return chosen;
}

template <int D>
ContactList<D> ContactList<D>::as_balls() const {
  ContactList all = *this;
  all.keep_if([&](std::size_t k) { return k < balls.size() || !points[k - balls.size()].is_on_mesh(); });
  for (const ContactPoint<D>& point : all.points)
    all.balls.push_back(ball_contact(point.a, point.b, point.force));
  all.points.clear();
  all.sort();
  return all;
}

template <int D>
void ContactList<D>::append(const ContactList& more) {
  if (more.history_size > history_size) {
    history = history_in_rows_of(more.history_size);
    history_size = more.history_size;
  }
  const std::vector<double> rows = more.history_in_rows_of(history_size);
  const auto of_points = rows.begin() + std::ssize(more.balls) * history_size;
  history.insert(history.begin() + std::ssize(balls) * history_size, rows.begin(), of_points);
  history.insert(history.end(), of_points, rows.end());
  balls.insert(balls.end(), more.balls.begin(), more.balls.end());
  points.insert(points.end(), more.points.begin(), more.points.end());
}

template <int D>
void ContactList<D>::sort() {
  const auto by_ids = [](const BallContact<D>& x, const BallContact<D>& y) {
    return std::tie(x.a, x.b) < std::tie(y.a, y.b);
  };
  // The largest samples have no history, and no memory to spare for a copy.
  if (history_size == 0) {
    std::sort(balls.begin(), balls.end(), by_ids);
  } else {
    sort_with_rows(balls, history.data(), history_size, by_ids);
  }
  const auto place = [](const ContactPoint<D>& point) { return point.is_on_mesh() ? no_index : point.a; };
  sort_with_rows(points, history.data() + balls.size() * history_size, history_size,
                 [&](const ContactPoint<D>& x, const ContactPoint<D>& y) { return place(x) < place(y); });
}

template <int D>
void ContactList<D>::keep(const std::vector<bool>& kept) {
  std::size_t next = 0;
  std::size_t rows = 0;
  const auto compact = [&](auto& items) {
    std::size_t count = 0;
    for (std::size_t k = 0; k < items.size(); ++k, ++next) {
      if (!kept[next]) continue;
      items[count++] = items[k];
      for (std::size_t i = 0; i < history_size; ++i)
        history[rows * history_size + i] = history[next * history_size + i];
      ++rows;
    }
    items.resize(count);
  };
  compact(balls);
  compact(points);
  history.resize(rows * history_size);
}

template struct ContactList<2>;
template struct ContactList<3>;

}  // namespace riprap
