// A sample of the suppliers, in which each stands for a lot of them.
//
// Suppliers that are alike stand side by side (`order.hpp`), and the sample takes one from each run of `lot`.
// Which one varies from run to run, since upgrades often follow a regular pattern.
#pragma once

#include "buffer.hpp"

namespace upmatch {

struct Sample {
    Index lot = 1;  // a power of two

    // How many of so many suppliers of this arc are in the sample.
    Index of(Index arc, Index suppliers) const {
        if (lot == 1) return suppliers;
        const uint64_t run = uint64_t(arc / lot) + 1;
        const auto jitter = Index(run * run * 0x9e3779b97f4a7c15 >> 36);  // Fibonacci hashing
        return (suppliers + (arc + jitter) % lot) / lot;
    }

    // The token that stands for the lot which brings an edge to this shift: the middle one.
    Index middle_token(Index shift) const { return shift * lot - lot / 2; }
};

}  // namespace upmatch
