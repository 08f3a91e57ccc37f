// A growing array of plain values, for those that hold vectors. std::vector
// cannot: its code is compiled for the portable instruction set, where GCC
// mishandles the wider types.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <memory>
#include <utility>

#include "core/isa.h"

namespace irt::IRT_ISA {

template <class T>
class Buffer {
 public:
  Buffer() = default;
  Buffer(const Buffer& other) { *this = other; }
  Buffer(Buffer&&) noexcept = default;
  Buffer& operator=(Buffer&&) noexcept = default;
  ~Buffer() = default;

  Buffer& operator=(const Buffer& other) {
    if (this != &other) {
      make_room(other.capacity());
      copy(other, *this);
    }
    return *this;
  }

  // Makes room for `size` values and keeps the old ones. New ones are zero.
  void make_room(std::size_t size) {
    if (size > capacity()) {
      Buffer larger;
      larger.capacity_ = std::max(size, 2 * capacity());
      larger.values_.reset(new T[larger.capacity_]);
      larger.zero(larger.capacity_);
      copy(*this, larger);
      *this = std::move(larger);
    }
  }

  // Makes the first `size` values zero.
  void assign_zeros(std::size_t size) {
    make_room(size);
    zero(size);
  }

  T& operator[](std::size_t i) { return values_[i]; }
  const T& operator[](std::size_t i) const { return values_[i]; }
  T* data() { return values_.get(); }
  const T* data() const { return values_.get(); }

 private:
  std::size_t capacity() const { return values_ ? capacity_ : 0; }

  void zero(std::size_t size) {
    if (size > 0) {
      std::memset(static_cast<void*>(data()), 0, size * sizeof(T));
    }
  }

  static void copy(const Buffer& from, Buffer& to) {
    if (from.capacity() > 0) {
      std::memcpy(to.data(), from.data(), from.capacity() * sizeof(T));
    }
  }

  std::unique_ptr<T[]> values_;
  std::size_t capacity_ = 0;
};

}  // namespace irt::IRT_ISA
