// Plateaus: long stretches on which the potential has one slope, because the demands there are equal.
// Holding that slope fixed relaxes the problem. It is a guess, checked after the repair, so comparing
// slopes as doubles is enough.
#pragma once

#include "level.hpp"

namespace upmatch {

// For each of the given nodes, whether the way to the next lies `margin` or more nodes inside a plateau.
template <class Int>
std::vector<bool> find_plateaus(const Level<Int>& level, const Buffer<Int>& potential,
                                const Buffer<Index>& nodes, Index margin) {
    std::vector<bool> inside(nodes.size());
    if (!level.has_plateaus) return inside;
    const auto slope_after = [&](Index i) {
        const Index from = nodes[i], to = nodes[i + 1];
        return to_double(potential[to] - potential[from]) /
               to_double(level.position[to] - level.position[from]);
    };
    for (Index begin = 0, end; begin + 1 < length(nodes); begin = end) {
        const double slope = slope_after(begin);
        for (end = begin + 1; end + 1 < length(nodes) && std::abs(slope_after(end) - slope) <= 1e-14 * slope;)
            ++end;
        if ((end - begin) / 4 > margin)
            std::fill(inside.begin() + begin + margin, inside.begin() + end - margin, true);
    }
    return inside;
}

}  // namespace upmatch
