// Named views of the vectors in an R list. Sources and statistics take their
// inputs this way, so that adding one changes no binding.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "core/span.h"

namespace irt {

// A field that is absent reads as empty.
template <class T>
class Named {
 public:
  void set(const std::string& name, const T& value) { values_[name] = value; }

  const T& operator[](const std::string& name) const {
    const auto found = values_.find(name);
    return found == values_.end() ? absent_ : found->second;
  }

 private:
  std::map<std::string, T> values_;
  T absent_{};
};

// The fields of a nested list are named "outer.inner".
struct Fields {
  Named<std::string> text;
  Named<Span<const int>> integers;
  Named<Span<const double>> reals;
  Named<MatrixSpan<const int>> integer_matrices;
  Named<MatrixSpan<const double>> matrices;
  Named<std::vector<Span<const double>>> real_lists;
};

}  // namespace irt
