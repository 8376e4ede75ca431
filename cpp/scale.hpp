// The numbers in which a repair counts.
//
// A repair only corrects a start, and its corrections are small beside the penalty. So where the problem
// needs wide integers, 64 bits below the penalty still do: exactly if that is short, and else as a guess.
// They take half the memory or less, and memory is what a repair waits for.
#pragma once

#include <algorithm>

#include "wide_int.hpp"

namespace upmatch {

template <class Int>
struct FullScale {
    using Cost = Int;
    static constexpr bool is_narrow = false;
    static constexpr int dropped = 0;

    const Int& narrow(const Int& value) const { return value; }
    const Int& widen(const Int& cost) const { return cost; }
    static void check(const Cost&) {}
};

// Thrown when a repair in 64 bits needs larger numbers.
struct TooNarrow {};

template <class Int>
struct NarrowScale {
    using Cost = int64_t;
    static constexpr bool is_narrow = true;
    // Potentials and distances stay below 2^58, so a cost that is cut off at 2^60 is never that of a path.
    static constexpr int penalty_bits = 56, checked_bits = 58, cost_bits = 60;

    int dropped;  // binary places, which are rounded down
    Int most, least;

    explicit NarrowScale(const Int& penalty)
        : dropped(std::max(0, bit_length(penalty) - penalty_bits)),
          most(Int(1) << std::min(cost_bits + dropped, 64 * limbs_in<Int> - 3)),
          least(-most) {}

    UPMATCH_INLINE Cost narrow(const Int& value) const {
        return Cost(bits_from(std::clamp(value, least, most), dropped));
    }
    Int widen(Cost cost) const { return cost < 0 ? -(Int(-cost) << dropped) : Int(cost) << dropped; }
    static void check(Cost value) {
        if (std::abs(value) >> checked_bits) throw TooNarrow();
    }
};

}  // namespace upmatch
