// A writer and a reader with the same calls, so that a checkpoint's fields are listed once.
#pragma once

#include <functional>

#include "host/files/hdf5_file.hpp"
#include "host/util/series.hpp"
#include "host/util/text.hpp"
#include "kernels/core/vec.hpp"

namespace riprap {

// A number, or a Vec, as a row of numbers.
template <class T>
struct Flat {
  using Number = T;
  static constexpr std::size_t size = 1;
  static auto* first(auto& value) { return &value; }
};

template <int N>
struct Flat<Vec<N>> {
  using Number = double;
  static constexpr std::size_t size = N;
  static auto* first(auto& value) { return &value[0]; }
};

template <std::size_t N>
struct Flat<std::array<Index, N>> {
  using Number = Index;
  static constexpr std::size_t size = N;
  static auto* first(auto& value) { return value.data(); }
};

template <class Items, class Member>
using FlatMember = Flat<std::remove_cvref_t<std::invoke_result_t<Member, typename Items::value_type&>>>;

class ArchiveWriter {
 public:
  explicit ArchiveWriter(Hdf5File& file) : file_(file) {}

  template <class T>
  void value(const std::string& name, const T& number) {
    const auto* first = Flat<T>::first(number);
    file_.write(name, std::vector(first, first + Flat<T>::size));
  }

  void value(const std::string& name, const std::string& text) {
    file_.write(name, std::vector<char>(text.begin(), text.end()));
  }

  template <class T>
  void value(const std::string& name, const std::vector<T>& list) {
    file_.write(name, list);
  }

  void value(const std::string& name, const Series& series) {
    std::string names;
    for (const std::string& column : series.names) names += column + "\n";
    value(name + "/names", names);
    std::vector<double> numbers;
    for (const std::vector<double>& row : series.rows) numbers.insert(numbers.end(), row.begin(), row.end());
    file_.write(name + "/rows", numbers, series.names.size());
  }

  // The length of a list whose items are stored one by one.
  template <class Items>
  void length(const std::string& name, const Items& items) {
    file_.write(name, std::vector<char>(items.size()));
  }

  // One member of every item, as one array.
  template <class Items, class Member>
  void column(const std::string& name, const Items& items, Member member) {
    using Shape = FlatMember<Items, Member>;
    std::vector<typename Shape::Number> numbers;
    numbers.reserve(items.size() * Shape::size);
    for (const auto& item : items) {
      const auto* first = Shape::first(std::invoke(member, item));
      numbers.insert(numbers.end(), first, first + Shape::size);
    }
    file_.write(name, numbers, Shape::size);
  }

 private:
  Hdf5File& file_;
};

class ArchiveReader {
 public:
  // Of the arrays with a row for each grain or contact, it reads only the block.
  explicit ArchiveReader(const Hdf5File& file, const BlockOfRows& block = {}) : file_(file), block_(block) {}

  template <class T>
  void value(const std::string& name, T& number) const {
    const auto numbers = file_.read<typename Flat<T>::Number>(name);
    if (numbers.size() != Flat<T>::size) wrong_size(name);
    if constexpr (std::is_same_v<T, std::int64_t>) {
      // All of these are counts, and must have room to grow.
      if (numbers[0] < 0 || numbers[0] > std::int64_t{1} << 62) file_.fail("'" + name + "' is damaged");
    }
    std::copy(numbers.begin(), numbers.end(), Flat<T>::first(number));
  }

  void value(const std::string& name, std::string& text) const {
    const std::vector<char> letters = file_.read<char>(name);
    text.assign(letters.begin(), letters.end());
  }

  template <class T>
  void value(const std::string& name, std::vector<T>& list) const {
    list = file_.read<T>(name, name == "history/bands" || name == "grains/id" ? block_ : BlockOfRows{});
  }

  void value(const std::string& name, Series& series) const {
    std::string names;
    value(name + "/names", names);
    series.names = split(names, '\n');
    series.names.pop_back();
    const std::vector<double> numbers = file_.read<double>(name + "/rows");
    const std::size_t width = series.names.size();
    if (width == 0 ? !numbers.empty() : numbers.size() % width != 0) wrong_size(name);
    for (std::size_t first = 0; first < numbers.size(); first += width) {
      series.rows.emplace_back(&numbers[first], &numbers[first] + width);
    }
  }

  template <class Items>
  void length(const std::string& name, Items& items) const {
    items.resize(file_.read<char>(name).size());
  }

  // The first column of a list sets its length.
  template <class Items, class Member>
  void column(const std::string& name, Items& items, Member member) const {
    using Shape = FlatMember<Items, Member>;
    const bool of_grains =
        name.starts_with("grains/") || name.starts_with("pairs/") || name.starts_with("points/");
    const auto numbers = file_.read<typename Shape::Number>(name, of_grains ? block_ : BlockOfRows{});
    if (items.empty()) items.resize(numbers.size() / Shape::size);
    if (numbers.size() != items.size() * Shape::size) wrong_size(name);
    for (std::size_t i = 0; i < items.size(); ++i) {
      std::copy_n(&numbers[i * Shape::size], Shape::size, Shape::first(std::invoke(member, items[i])));
    }
  }

 private:
  [[noreturn]] void wrong_size(const std::string& name) const {
    file_.fail("'" + name + "' has the wrong size");
  }

  const Hdf5File& file_;
  BlockOfRows block_;
};

// Members of members have no pointer.
#define NESTED(path) ([](auto& item) -> auto& { return item.path; })

inline constexpr auto itself = [](auto& item) -> auto& {
  return item;
};

void list_grains(auto& archive, const std::string& at, auto& grains) {
  archive.column(at + "position", grains, NESTED(position));
  archive.column(at + "velocity", grains, NESTED(velocity));
  archive.column(at + "spin", grains, NESTED(spin));
  archive.column(at + "rotation", grains, NESTED(rotation));
  archive.column(at + "radius", grains, NESTED(radius));
  archive.column(at + "inverse_mass", grains, NESTED(inverse_mass));
  archive.column(at + "material", grains, NESTED(material));
  archive.column(at + "anchor", grains, NESTED(anchor));
}

// The checkpoint of every model holds its clock alike.
void list_clock(auto& archive, auto& clock) {
  archive.value("clock/stage", clock.stage);
  archive.value("clock/stage_step", clock.stage_step);
  archive.value("clock/stage_starts", clock.stage_starts);
}

}  // namespace riprap
