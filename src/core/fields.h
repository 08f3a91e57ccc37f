// Named views of the vectors in an R list. Sources and statistics take their
// inputs this way, so that adding one changes no binding.
#pragma once

#include <map>
#include <memory>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "core/linalg.h"

namespace irt {

// Fields are never copied and never move, so a reference to one lasts as long
// as its owner.
template <class T>
class Named {
 public:
  Named() = default;
  Named(Named&&) noexcept = default;
  Named& operator=(Named&&) noexcept = default;

  template <class Value>
  void set(const std::string& name, Value&& value) {
    values_[name] = std::make_unique<T>(std::forward<Value>(value));
  }

  T& operator[](const std::string& name) const {
    const auto found = values_.find(name);
    if (found == values_.end()) {
      throw std::invalid_argument("the field `" + name +
                                  "` is missing, or has another type");
    }
    return *found->second;
  }

  // For a field that may be left out, and then reads as empty.
  T& optional(const std::string& name) const {
    static T absent{};
    const auto found = values_.find(name);
    return found == values_.end() ? absent : *found->second;
  }

 private:
  std::map<std::string, std::unique_ptr<T>> values_;
};

// Where each vector of a list lies. A Stan fit has one for every chain and
// person, and an arma::vec for each would take ten times the room.
struct RealList {
  std::vector<const double*> values;
  std::vector<std::size_t> sizes;
};

// The fields of a nested list are named "outer.inner".
struct Fields {
  Named<const std::string> text;
  Named<const IntVector> integers;
  Named<const arma::vec> reals;
  Named<const IntMatrix> integer_matrices;
  Named<const arma::mat> matrices;
  Named<const PackedScores> packed;
  Named<const RealList> real_lists;
};

}  // namespace irt
