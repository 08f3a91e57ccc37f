// Views of memory that someone else owns, usually R.
#pragma once

#include <cstddef>
#include <vector>

namespace irt {

template <class T>
class Span {
 public:
  Span() = default;
  Span(T* data, std::size_t size) : data_(data), size_(size) {}
  template <class U>
  Span(const std::vector<U>& values) : Span(values.data(), values.size()) {}

  T& operator[](std::size_t i) const { return data_[i]; }
  T* begin() const { return data_; }
  T* end() const { return data_ + size_; }
  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }

 private:
  T* data_ = nullptr;
  std::size_t size_ = 0;
};

// Column-major, as in R. Offsets are 64-bit: a view may pass 2^31 elements.
template <class T>
class MatrixSpan {
 public:
  MatrixSpan() = default;
  MatrixSpan(T* data, std::size_t n_rows, std::size_t n_cols)
      : data_(data), n_rows_(n_rows), n_cols_(n_cols) {}

  T& operator()(std::size_t row, std::size_t col) const {
    return data_[col * n_rows_ + row];
  }
  T* column(std::size_t col) const { return data_ + col * n_rows_; }
  std::size_t n_rows() const { return n_rows_; }
  std::size_t n_cols() const { return n_cols_; }
  bool empty() const { return n_rows_ * n_cols_ == 0; }

 private:
  T* data_ = nullptr;
  std::size_t n_rows_ = 0;
  std::size_t n_cols_ = 0;
};

}  // namespace irt
