// Plateaus: long stretches on which the potential has one slope, because the demands there are equal.
//
// Holding that slope fixed relaxes the problem. It is a guess, checked after the repair, so comparing
// slopes as doubles is enough. Only near its ends is a plateau left free to shrink.
#pragma once

#include "level.hpp"

namespace upmatch {

class Plateaus {
public:
    // `margin` is how many of the core's nodes stay free at each end of a plateau.
    explicit Plateaus(Index margin) : margin_(margin) {}

    // For each of the given nodes, whether the way to the next is held fixed.
    template <class Int>
    std::vector<bool> fixed_ways(const Level<Int>& level, const Buffer<Int>& potential,
                                 const Buffer<Index>& nodes) const {
        std::vector<bool> fixed(nodes.size());
        if (!level.has_plateaus) return fixed;
        const auto slope_after = [&](Index i) {
            const Index from = nodes[i], to = nodes[i + 1];
            return to_double(potential[to] - potential[from]) /
                   to_double(level.position[to] - level.position[from]);
        };
        for (Index begin = 0, end; begin + 1 < length(nodes); begin = end) {
            const double slope = slope_after(begin);
            end = begin + 1;
            while (end + 1 < length(nodes) && std::abs(slope_after(end) - slope) <= 1e-14 * slope) ++end;
            if ((end - begin) / 4 > margin_)
                std::fill(fixed.begin() + begin + margin_, fixed.begin() + end - margin_, true);
        }
        for (const auto& [from, to] : freed_) {
            const auto first = std::upper_bound(nodes.begin(), nodes.end(), from) - nodes.begin();
            const auto last = std::lower_bound(nodes.begin(), nodes.end(), to) - nodes.begin();
            std::fill(fixed.begin() + first - (first > 0), fixed.begin() + last, false);
        }
        return fixed;
    }

    // Frees these edges of the level, whose slopes no longer fit their tokens, and as many again around them.
    // The margins of other plateaus grow only a little, since a search floods all that is free.
    void free_around(const Buffer<Index>& edges) {
        constexpr Index most_margin = 32;
        constexpr int most_doublings = 28;
        const int doublings = std::min(failures_++, most_doublings);
        for (Index begin = 0, end; begin < length(edges); begin = end) {
            end = begin + 1;
            while (end < length(edges) && edges[end] == edges[end - 1] + 1) ++end;
            const int64_t around = int64_t(end - begin + 4) << doublings;
            freed_.emplace_back(edges[begin] - around, edges[end - 1] + 1 + around);
        }
        margin_ = std::min(most_margin, 4 * margin_);
    }

private:
    Index margin_;
    int failures_ = 0;
    std::vector<std::pair<int64_t, int64_t>> freed_;  // ranges of the level's nodes
};

}  // namespace upmatch
