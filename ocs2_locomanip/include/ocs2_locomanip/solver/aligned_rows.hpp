#pragma once

#include <cstdlib>
#include <memory>
#include <new>

namespace ocs2_locomanip {

/// Room for a row-major matrix whose rows start on cache lines and are padded to whole ones, so that loops need no
/// remainder. Rows lie as close as their current width allows: memory that no solve needs is never touched.
class AlignedRows {
 public:
  static constexpr int kLine = 8;  ///< numbers
  static constexpr int padded(int size) { return (size + kLine - 1) / kLine * kLine; }

  AlignedRows(int mostRows, int mostColumns)
      : data_(static_cast<double*>(
            std::aligned_alloc(kLine * sizeof(double), sizeof(double) * mostRows * padded(mostColumns)))) {
    if (!data_) throw std::bad_alloc();
  }

  /// Leaves the contents undefined.
  void setWidth(int columns) { stride_ = padded(columns); }
  int stride() const { return stride_; }
  double* operator[](int row) { return data_.get() + row * stride_; }
  const double* operator[](int row) const { return data_.get() + row * stride_; }

 private:
  struct Free {
    void operator()(double* data) const { std::free(data); }
  };
  std::unique_ptr<double, Free> data_;
  int stride_ = 0;
};

}  // namespace ocs2_locomanip
