// Signed integers of a fixed number of 64-bit limbs, with just the operations that the kernel uses.
// The caller picks a width in which nothing overflows; see `kernel.py`.
#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <type_traits>
#include <utility>

#include "platform.hpp"

namespace upmatch {

// Calls `step(0)` to `step(count - 1)`. For a few there is no loop, which would lose the carry flag.
template <int count, class Step>
UPMATCH_INLINE void unrolled(Step step) {
    if constexpr (count > 4) {
        for (int i = 0; i < count; ++i) step(i);
    } else if constexpr (count > 0) {
        unrolled<count - 1>(step);
        step(count - 1);
    }
}

template <int Limbs>
struct WideInt {
    std::array<uint64_t, Limbs> limb;  // two's complement, least significant first

    WideInt() = default;
    UPMATCH_INLINE WideInt(int64_t value) {
        unrolled<Limbs>([&](int i)
                            UPMATCH_INLINE_LAMBDA { limb[i] = uint64_t(i == 0 ? value : value >> 63); });
    }
    explicit operator uint64_t() const { return limb[0]; }

    UPMATCH_INLINE friend bool operator==(const WideInt& a, const WideInt& b) {
        uint64_t differing = 0;
        unrolled<Limbs>([&](int i) UPMATCH_INLINE_LAMBDA { differing |= a.limb[i] ^ b.limb[i]; });
        return differing == 0;
    }
    UPMATCH_INLINE friend bool operator<(const WideInt& a, const WideInt& b) {
        // With the signs flipped, the order is that of unsigned numbers.
        constexpr uint64_t sign = uint64_t{1} << 63;
        const uint64_t top_a = a.limb.back() ^ sign, top_b = b.limb.back() ^ sign;
        unsigned char borrow = 0;
        unrolled<Limbs - 1>(
            [&](int i) UPMATCH_INLINE_LAMBDA { subtract_with_borrow(a.limb[i], b.limb[i], borrow); });
        subtract_with_borrow(top_a, top_b, borrow);
        return borrow;
    }
    UPMATCH_INLINE friend bool operator>(const WideInt& a, const WideInt& b) { return b < a; }
    UPMATCH_INLINE friend bool operator<=(const WideInt& a, const WideInt& b) { return !(b < a); }
    UPMATCH_INLINE friend bool operator>=(const WideInt& a, const WideInt& b) { return !(a < b); }

    UPMATCH_INLINE friend WideInt operator+(const WideInt& a, const WideInt& b) {
        WideInt sum;
        unsigned char carry = 0;
        unrolled<Limbs>(
            [&](int i) UPMATCH_INLINE_LAMBDA { sum.limb[i] = add_with_carry(a.limb[i], b.limb[i], carry); });
        return sum;
    }
    UPMATCH_INLINE friend WideInt operator-(const WideInt& a, const WideInt& b) {
        WideInt difference;
        unsigned char borrow = 0;
        unrolled<Limbs>([&](int i) UPMATCH_INLINE_LAMBDA {
            difference.limb[i] = subtract_with_borrow(a.limb[i], b.limb[i], borrow);
        });
        return difference;
    }
    UPMATCH_INLINE WideInt& operator+=(const WideInt& other) { return *this = *this + other; }
    UPMATCH_INLINE WideInt& operator-=(const WideInt& other) { return *this = *this - other; }
    UPMATCH_INLINE WideInt operator-() const { return WideInt{0} - *this; }

    UPMATCH_INLINE friend WideInt operator*(const WideInt& a, const WideInt& b) {
        WideInt product{0};
        unrolled<Limbs>([&](int i) UPMATCH_INLINE_LAMBDA {
            if (i > 1 && a.limb[i] == 0) return;
            uint64_t carry = 0;
            unrolled<Limbs>([&](int j) UPMATCH_INLINE_LAMBDA {
                if (i + j < Limbs)
                    product.limb[i + j] = multiply_add(a.limb[i], b.limb[j], product.limb[i + j], carry);
            });
        });
        return product;
    }

    // Shifts are for values of zero or more.
    UPMATCH_INLINE WideInt operator>>(int shift) const { return shifted(shift); }
    UPMATCH_INLINE WideInt operator<<(int shift) const { return shifted(-shift); }

private:
    WideInt shifted(int right) const {
        const auto at = [&](int i)
                            UPMATCH_INLINE_LAMBDA { return unsigned(i) < unsigned(Limbs) ? limb[i] : 0; };
        const int from = right >> 6, bits = right & 63;
        WideInt result;
        unrolled<Limbs>([&](int i) UPMATCH_INLINE_LAMBDA {
            result.limb[i] = at(from + i) >> bits | at(from + i + 1) << 1 << (63 - bits);
        });
        return result;
    }
};

template <int Bits>
using Integer =
    std::conditional_t<Bits == 64, int64_t, std::conditional_t<Bits == 128, Int128, WideInt<Bits / 64>>>;

template <class Int>
constexpr int limbs_in = sizeof(Int) / 8;

template <class To, class From>
UPMATCH_INLINE To same_bits(const From& from) {
    static_assert(sizeof(To) == sizeof(From));
    To to;
    std::memcpy(static_cast<void*>(&to), &from, sizeof(To));
    return to;
}

template <class Int>
UPMATCH_INLINE auto limbs_of(const Int& value) {
    return same_bits<std::array<uint64_t, limbs_in<Int>>>(value);
}

template <class Int>
UPMATCH_INLINE Int largest() {
    std::array<uint64_t, limbs_in<Int>> limbs;
    unrolled<limbs_in<Int>>(
        [&](int i) UPMATCH_INLINE_LAMBDA { limbs[i] = ~uint64_t{0} >> (i + 1 == limbs_in<Int>); });
    return same_bits<Int>(limbs);
}

// For numbers of which only differences matter, and which may drift without bound.
inline int64_t wrapping_add(int64_t a, int64_t b) { return int64_t(uint64_t(a) + uint64_t(b)); }
inline int64_t wrapping_subtract(int64_t a, int64_t b) { return int64_t(uint64_t(a) - uint64_t(b)); }
inline Int128 wrapping_add(Int128 a, Int128 b) { return Int128(WrappingInt128(a) + WrappingInt128(b)); }
inline Int128 wrapping_subtract(Int128 a, Int128 b) { return Int128(WrappingInt128(a) - WrappingInt128(b)); }
template <int Limbs>
UPMATCH_INLINE WideInt<Limbs> wrapping_add(const WideInt<Limbs>& a, const WideInt<Limbs>& b) {
    return a + b;
}
template <int Limbs>
UPMATCH_INLINE WideInt<Limbs> wrapping_subtract(const WideInt<Limbs>& a, const WideInt<Limbs>& b) {
    return a - b;
}

// The bit length of a value of zero or more.
template <class Int>
int bit_length(const Int& value) {
    const auto limbs = limbs_of(value);
    int top = limbs_in<Int> - 1;
    while (top > 0 && limbs[top] == 0) --top;
    return 64 * top + int(std::bit_width(limbs[top]));
}

// The 64 bits from the place `first` on, which is within the value. Past its end the sign goes on.
template <class Int>
UPMATCH_INLINE uint64_t bits_from(const Int& value, int first) {
    const auto limbs = limbs_of(value);
    const int limb = first / 64, place = first % 64;
    const uint64_t above = limb + 1 < limbs_in<Int> ? limbs[limb + 1] : uint64_t(int64_t(limbs.back()) >> 63);
    return limbs[limb] >> place | above << 1 << (63 - place);
}

// Doubles only ever steer a guess, so these two need not round correctly.
template <class Int>
UPMATCH_INLINE double to_double(const Int& value) {
    // Each limb is read as signed, and lends its sign to the next. That needs no branch.
    const auto limbs = limbs_of(value);
    double sum = double(int64_t(limbs.back()));
    unrolled<limbs_in<Int> - 1>([&](int step) UPMATCH_INLINE_LAMBDA {
        const int i = limbs_in<Int> - 2 - step;
        sum = (sum + double(int64_t(limbs[i] >> 63))) * 0x1p64 + double(int64_t(limbs[i]));
    });
    return sum;
}

template <class Int>
Int from_double(double value) {
    if (sizeof(Int) == 8 || std::abs(value) < 0x1p62) return Int(int64_t(value));
    const auto bits = same_bits<uint64_t>(value);
    constexpr uint64_t leading_one = uint64_t{1} << 52;
    const Int magnitude = Int(int64_t(bits % leading_one + leading_one)) << (int(bits >> 52 & 0x7ff) - 1075);
    return value < 0 ? -magnitude : magnitude;
}

}  // namespace upmatch
