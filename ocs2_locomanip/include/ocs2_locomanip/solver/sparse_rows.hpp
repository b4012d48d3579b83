#pragma once

#include <algorithm>
#include <vector>

#include "ocs2_locomanip/types.hpp"

namespace ocs2_locomanip {

/// One partial derivative. A row may name a column twice; the values add.
struct Entry {
  int column;
  double value;
};

/// The gradient of a scalar function, built entry by entry in storage of a fixed size.
class Row {
 public:
  explicit Row(int capacity = 0) : entries_(capacity) {}

  void clear() { size_ = 0; }
  void add(int column, double value) { entries_[size_++] = {column, value}; }
  const Entry* begin() const { return entries_.data(); }
  const Entry* end() const { return entries_.data() + size_; }

 private:
  std::vector<Entry> entries_;
  int size_ = 0;
};

/// A list of rows, each with one number beside it. Clearing keeps the storage.
class SparseRows {
 public:
  struct View {
    const Entry *first, *last;
    const Entry* begin() const { return first; }
    const Entry* end() const { return last; }
  };

  void reserve(int rows, int entries) {
    ends_.reserve(rows);
    values_.reserve(rows);
    entries_.resize(std::max(entries, count(entries_)));
  }
  void clear() {
    ends_.clear();
    values_.clear();
  }
  void append(const Row& row, double value) {
    const int first = ends_.empty() ? 0 : ends_.back(), last = first + static_cast<int>(row.end() - row.begin());
    if (last > count(entries_)) entries_.resize(2 * last);
    // Field by field: the row was just written so, and a wider read would have to wait.
    Entry* to = entries_.data() + first;
    for (const Entry& entry : row) {
      to->column = entry.column;
      to++->value = entry.value;
    }
    ends_.push_back(last);
    values_.push_back(value);
  }

  int size() const { return count(ends_); }
  double value(int i) const { return values_[i]; }
  const double* values() const { return values_.data(); }
  View row(int i) const { return {entries_.data() + (i == 0 ? 0 : ends_[i - 1]), entries_.data() + ends_[i]}; }

 private:
  std::vector<int> ends_;
  std::vector<double> values_;
  std::vector<Entry> entries_;  ///< with room beyond the last row's end
};

}  // namespace ocs2_locomanip
