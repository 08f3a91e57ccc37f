// Random numbers keyed by seed, draw (or replicate) and person, so that no
// result depends on threads, chunk sizes or workers. The generator is Blackman
// and Vigna's xoroshiro128+, started by Steele, Lea and Flood's SplitMix64.
#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>

#include "core/isa.h"

namespace irt::IRT_ISA {

// `Bits` and `Real` are uint64_t and double, or vectors of them.
template <class Bits, class Real>
class RandomStream {
 public:
  RandomStream(std::uint64_t seed, Bits draw, std::uint64_t person)
      : first_(mix(mix(mix(seed) + draw * kGolden) + person * kGolden)),
        second_(mix(first_ + kGolden)) {}

  // Strictly between 0 and 1, so a category of probability 0 is never drawn.
  Real uniform() {
    const Bits from_one_to_two = (next() >> 12U) | 0x3FF0000000000001U;
    Real value;
    std::memcpy(&value, &from_one_to_two, sizeof(value));
    return value - 1.0;
  }

  // Standard normal, by Box and Muller's method. For scalars only.
  Real normal() {
    constexpr double kTwoPi = 6.283185307179586;
    const Real radius = std::sqrt(-2.0 * std::log(uniform()));
    return radius * std::cos(kTwoPi * uniform());
  }

 private:
  static constexpr std::uint64_t kGolden = 0x9E3779B97F4A7C15U;

  template <class T>
  static T mix(T z) {
    z = (z ^ (z >> 30U)) * 0xBF58476D1CE4E5B9U;
    z = (z ^ (z >> 27U)) * 0x94D049BB133111EBU;
    return z ^ (z >> 31U);
  }

  static Bits rotate(Bits x, unsigned by) {
    return (x << by) | (x >> (64U - by));
  }

  Bits next() {
    const Bits result = first_ + second_;
    const Bits both = first_ ^ second_;
    first_ = rotate(first_, 24U) ^ both ^ (both << 16U);
    second_ = rotate(both, 37U);
    return result;
  }

  Bits first_;
  Bits second_;
};

using Random = RandomStream<std::uint64_t, double>;

}  // namespace irt::IRT_ISA
