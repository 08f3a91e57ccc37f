// Elementary functions on vectors, to near double precision. The C library's
// take one lane at a time.
#pragma once

#include "core/engine/vec.h"

namespace irt::IRT_ISA {

// log(2) in two parts, the first exact when multiplied by an exponent.
constexpr double kLog2High = 0x1.62e42fee00000p-1;
constexpr double kLog2Low = 0x1.a39ef35793c76p-33;

// Adding this rounds to an integer, and leaves that in the low bits.
constexpr double kRounder = 0x1.8p52;

inline Bits bits_of(Vec x) { return reinterpret_cast<Bits>(x.lanes); }
inline Vec from_bits(Bits bits) { return reinterpret_cast<Doubles>(bits); }

// 0 below -708, and constant above 709, so that it is always finite.
inline Vec exp(Vec x) {
  const Vec clamped = min(max(x, -708.0), 709.0);
  const Vec rounded = mul_add(clamped, 1.4426950408889634, kRounder);
  const Vec power = rounded - kRounder;
  const Vec rest =
      mul_add(power, -kLog2Low, mul_add(power, -kLog2High, clamped));
  double coefficient = 1.0 / 6227020800.0;  // 1 / 13!
  Vec series = coefficient;
#pragma GCC unroll 13
  for (int degree = 13; degree > 0; --degree) {
    coefficient *= degree;
    series = mul_add(series, rest, coefficient);
  }
  const Vec two_to_power = from_bits((bits_of(rounded) + 1023U) << 52U);
  return if_less(x, -708.0, 0.0, series * two_to_power);
}

// For x of at least kTiny.
inline Vec log(Vec x) {
  // The offset splits x into a power of 2 and a factor in [sqrt(1/2), sqrt(2)).
  const Bits exponent = (bits_of(x) + 0x00095F619980C433U) >> 52U;
  const Vec factor = from_bits(bits_of(x) - ((exponent - 1023U) << 52U));
  const Vec power = from_bits(exponent + bits_of(kRounder)) - (kRounder + 1023);
  const Vec z = (factor - 1.0) / (factor + 1.0);
  Vec series = 0.0;
#pragma GCC unroll 11
  for (int degree = 21; degree > 0; degree -= 2) {
    series = mul_add(series, z * z, 2.0 / degree);
  }
  return mul_add(power, kLog2High, mul_add(power, kLog2Low, z * series));
}

// erfc(z) = t exp(f(t) - z^2) with t = 2 / (2 + z), where f is so smooth that a
// short Chebyshev series holds it. The series is fitted to std::erfc at start.
class NormalTail {
 public:
  NormalTail() {
    for (int node = 0; node < kTerms; ++node) {
      const double angle = std::acos(-1.0) * (node + 0.5) / kTerms;
      const double t = kMiddle + kHalfWidth * std::cos(angle);
      const double z = 2.0 / t - 2.0;
      const double f = std::log(std::erfc(z) / t) + z * z;
      for (int j = 0; j < kTerms; ++j) {
        coefficients_[j] += 2.0 / kTerms * f * std::cos(j * angle);
      }
    }
  }

  // P(Z > x), for x of at least 0.
  Vec operator()(Vec x) const {
    const Vec z = x * std::sqrt(0.5);
    const Vec t = 2.0 / (2.0 + min(z, kLargestZ));
    const Vec y = (t - kMiddle) * (2.0 / kHalfWidth);
    Vec next = 0.0;
    Vec after_next = 0.0;
    for (int j = kTerms - 1; j > 0; --j) {
      const Vec current = mul_add(y, next, coefficients_[j] - after_next);
      after_next = next;
      next = current;
    }
    const Vec f = 0.5 * mul_add(y, next, coefficients_[0]) - after_next;
    return 0.5 * t * exp(f - z * z);
  }

 private:
  static constexpr int kTerms = 24;
  static constexpr double kLargestZ = 26.0;
  static constexpr double kHalfWidth = 0.5 * (1.0 - 2.0 / (2.0 + kLargestZ));
  static constexpr double kMiddle = 1.0 - kHalfWidth;

  std::array<double, kTerms> coefficients_{};
};

}  // namespace irt::IRT_ISA
