// Signed integers of a fixed number of 64-bit limbs, with just the operations that the kernel uses.
// The caller picks a width in which nothing overflows; see `kernel.py`.
#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <compare>
#include <cstdint>

namespace upmatch {

using Int128 = __int128;
using UInt128 = unsigned __int128;

template <int Limbs>
struct WideInt {
    std::array<uint64_t, Limbs> limb;  // two's complement, least significant first

    WideInt() = default;
    WideInt(int64_t value) {
        limb.fill(value < 0 ? ~uint64_t{0} : 0);
        limb[0] = static_cast<uint64_t>(value);
    }
    explicit operator uint64_t() const { return limb[0]; }

    friend bool operator==(const WideInt&, const WideInt&) = default;
    friend std::strong_ordering operator<=>(const WideInt& a, const WideInt& b) {
        if (a.limb.back() != b.limb.back()) return int64_t(a.limb.back()) <=> int64_t(b.limb.back());
        for (int i = Limbs - 2; i > 0; --i)
            if (a.limb[i] != b.limb[i]) return a.limb[i] <=> b.limb[i];
        return a.limb[0] <=> b.limb[0];
    }

    WideInt& operator+=(const WideInt& other) {
        UInt128 carry = 0;
        for (int i = 0; i < Limbs; ++i, carry >>= 64)
            limb[i] = uint64_t(carry += UInt128{limb[i]} + other.limb[i]);
        return *this;
    }
    WideInt& operator-=(const WideInt& other) {
        Int128 borrow = 0;
        for (int i = 0; i < Limbs; ++i, borrow >>= 64)
            limb[i] = uint64_t(borrow += Int128{limb[i]} - other.limb[i]);
        return *this;
    }
    friend WideInt operator+(WideInt a, const WideInt& b) { return a += b; }
    friend WideInt operator-(WideInt a, const WideInt& b) { return a -= b; }
    WideInt operator-() const { return WideInt{0} - *this; }

    friend WideInt operator*(const WideInt& a, const WideInt& b) {
        WideInt product{0};
        for (int i = 0; i < Limbs; ++i) {
            if (a.limb[i] == 0) continue;
            UInt128 carry = 0;
            for (int j = 0; i + j < Limbs; ++j, carry >>= 64)
                product.limb[i + j] = uint64_t(carry += UInt128{a.limb[i]} * b.limb[j] + product.limb[i + j]);
        }
        return product;
    }

    // Shifts are for values of zero or more.
    WideInt operator>>(int shift) const { return shifted(shift); }
    WideInt operator<<(int shift) const { return shifted(-shift); }

private:
    WideInt shifted(int right) const {
        const auto at = [&](int i) { return i >= 0 && i < Limbs ? limb[i] : 0; };
        WideInt result;
        for (int i = 0, from = right >> 6; i < Limbs; ++i, ++from)
            result.limb[i] = uint64_t((UInt128{at(from + 1)} << 64 | at(from)) >> (right & 63));
        return result;
    }
};

// The bit length of a value of zero or more.
template <class Int>
int bit_length(const Int& value) {
    const auto limbs = std::bit_cast<std::array<uint64_t, sizeof(Int) / 8>>(value);
    int top = int(limbs.size()) - 1;
    while (top > 0 && limbs[top] == 0) --top;
    return 64 * top + int(std::bit_width(limbs[top]));
}

// Doubles only ever steer a guess, so these two need not round correctly.
template <class Int>
double to_double(const Int& value) {
    if constexpr (sizeof(Int) == 8) {
        return double(value);
    } else {
        const auto limbs = std::bit_cast<std::array<uint64_t, sizeof(Int) / 8>>(value < 0 ? -value : value);
        double magnitude = 0;
        for (size_t i = limbs.size(); i-- > 0;) magnitude = magnitude * 0x1p64 + double(limbs[i]);
        return value < 0 ? -magnitude : magnitude;
    }
}

template <class Int>
Int from_double(double value) {
    if (sizeof(Int) == 8 || std::abs(value) < 0x1p62) return Int(int64_t(value));
    int exponent;
    const double mantissa = std::frexp(std::abs(value), &exponent);
    const Int magnitude = Int(int64_t(mantissa * 0x1p62)) << (exponent - 62);
    return value < 0 ? -magnitude : magnitude;
}

}  // namespace upmatch
