// The lines of one of LMGC90's files. It reads numbers by their columns, and never looks at their labels.
#pragma once

#include "host/lmgc90/datbox.hpp"

namespace riprap::lmgc90 {

// Where numbers start on most lines, counted from 1.
inline const std::vector<std::size_t> usual_columns{35, 56, 77};
inline const std::vector<std::size_t> law_columns{46, 67};

class Lines {
 public:
  // An absent file is an empty one.
  Lines(Datbox& box, const std::string& name);
  Lines(const Lines&) = delete;
  Lines& operator=(const Lines&) = delete;

  // To the next line that is no comment. False at the end.
  bool next();
  // The next call of next() gives this line again.
  void put_back() { repeats_ = true; }
  // To the next line of this section. False at a keyword, which is put back, and at the end.
  bool next_in_section();
  // Likewise, but it must be there.
  void expect_line(const std::string& what);
  // Goes to this keyword within a body's record, and fails if the record has none.
  void seek(const std::string& keyword);

  // Empty on other lines; "$$$$$$" ends a record.
  [[nodiscard]] std::string_view keyword() const { return text_.starts_with('$') ? (*this)[0] : ""; }
  [[nodiscard]] std::string_view operator[](std::size_t k) const {
    return k < words_.size() ? words_[k] : "";
  }
  // Of five characters at most.
  [[nodiscard]] std::string name(std::size_t k) const { return std::string((*this)[k].substr(0, 5)); }
  [[nodiscard]] std::string_view text() const { return text_; }
  [[nodiscard]] std::size_t size() const { return words_.size(); }
  [[nodiscard]] std::size_t whole(std::size_t k, const std::string& key, std::size_t lowest = 1) const;

  // Those from the word `first` on, as they are written.
  [[nodiscard]] std::vector<double> written(std::size_t first) const;
  // One for each column, as LMGC90 reads them; zero for those beyond the `needed` that the line lacks.
  [[nodiscard]] std::vector<double> numbers(std::size_t first, const std::vector<std::size_t>& columns,
                                            std::size_t needed) const;
  [[nodiscard]] Vec<3> vector(std::size_t first, std::size_t count) const;

  [[nodiscard]] std::size_t line() const { return line_; }
  [[nodiscard]] Origin here(const std::string& key = "") const { return {box_.at(name_, line_).place, key}; }

 private:
  Datbox& box_;
  std::string name_;
  std::string whole_;
  std::string_view rest_;
  std::string_view text_;
  std::vector<std::string_view> words_;
  std::size_t line_ = 0;
  bool repeats_ = false;
};

void read_bodies(Datbox& box);
void read_start(Datbox& box);
// COMMAND.DAT, or the command.py beside the folder.
void read_commands(Datbox& box);

// Null for a body that is not rigid. The line is the one after $bdyty.
Body* body_named(Datbox& box, const Lines& lines);

}  // namespace riprap::lmgc90
