// A sum of up to 2^28 numbers of zero or more, which may not fit into one `Int`.
#pragma once

#include "buffer.hpp"
#include "wide_int.hpp"

namespace upmatch {

// It is high * 2^32 + low.
template <class Int>
struct LongSum {
    Int high = 0;
    int64_t low = 0;

    void add(const Int& term, Index times = 1) {
        const uint64_t small = uint64_t(uint32_t(uint64_t(term))) * uint64_t(times);
        high += (term >> 32) * Int(times) + Int(int64_t(small >> 32));
        low += uint32_t(small);
    }
    LongSum& operator+=(const LongSum& other) {
        high += other.high;
        low += other.low;
        return *this;
    }
};

}  // namespace upmatch
