// Choosing upgrades by their gains under a potential.
//
// An arc's ends lie anywhere on the line, so reading its gain misses the cache, and that is most of the
// cost of a small core. A `Choice` reads every gain once. Under a later potential it reads only those
// that are near enough to their penalty to have crossed it.
#pragma once

#include <cmath>

#include "level.hpp"

namespace upmatch {

// The flow that a gain calls for. At a tie any will do, and the present one stays.
template <class Int>
Index wanted_flow(const Arc& arc, const Int& gain, const Int& penalty, Index present) {
    return (gain > penalty) * arc.capacity + (gain == penalty) * present;  // a branch would be a coin toss
}

// Gives a solution this flow, and counts its tokens. One that has a flow already counts only the changes.
template <class Int>
void adopt(const Level<Int>& level, Solution<Int>& solution, const Buffer<Index>& flow, const Crew& crew) {
    if (solution.flow.empty()) {
        solution.carried = level.carried(flow);
        solution.flow = crew.copy(flow);
        return;
    }
    const Buffer<Index> changed =
        crew.filter(length(flow), [&](Index a) { return flow[a] != solution.flow[a]; });
    level.recount(solution.carried, solution.flow, flow, changed, crew);
    for (const Index a : changed) solution.flow[a] = flow[a];
}

// The most by which any gain differs between two potentials, or a little more.
template <class Int>
double largest_drift(const Buffer<Int>& before, const Buffer<Int>& after, const Crew& crew) {
    const auto range_of = [&](Index begin, Index end) {
        Int low = 0, high = 0;
        for (Index node = begin; node < end; ++node) {
            const Int change = after[node] - before[node];
            low = std::min(low, change), high = std::max(high, change);
        }
        return std::pair(low, high);
    };
    Int least = 0, most = 0;
    for (const auto& [low, high] : crew.map_blocks(length(before), range_of))
        least = std::min(least, low), most = std::max(most, high);
    return 1.001 * to_double(most - least);  // far above the rounding of a float
}

template <class Int>
class Choice {
public:
    Buffer<Index> flow;
    // Of each arc, from 0 (a tie) to 1. The measure is relative, so that suppliers who gain nothing are far
    // from a tie even at a small penalty.
    Buffer<float> firmness;

    Choice(const Level<Int>& level, const Solution<Int>& start, const Crew& crew)
        : flow(level.arcs.size()),
          firmness(level.arcs.size()),
          level_(level),
          penalty_(start.penalty),
          crew_(crew) {
        crew.blocks(length(level.arcs), [&](Index begin, Index end) {
            for (Index a = begin; a < end; ++a) {
                level.prefetch_ends(a, start.potential);
                const Int gain = gain_of(level.arcs[a], start.potential),
                          penalty = level.penalty_of(a, penalty_);
                flow[a] = wanted_flow(level.arcs[a], gain, penalty, start.flow.empty() ? 0 : start.flow[a]);
                firmness[a] =
                    penalty == 0 ? 1 : float(std::abs(to_double(gain - penalty)) / to_double(gain + penalty));
            }
        });
    }

    // About `size` of the least firm arcs, and those for which `is_added` holds.
    template <class IsAdded>
    Buffer<Index> least_firm(int64_t size, IsAdded is_added) const {
        constexpr int64_t sampled_in_core = 256;
        const Buffer<Arc>& arcs = level_.arcs;
        float threshold = 1;
        if (size < length(arcs)) {
            const int64_t stride = size / sampled_in_core | 1;
            Buffer<float> sample;
            for (size_t a = 0; a < arcs.size(); a += stride) sample.push_back(firmness[a]);
            std::nth_element(sample.begin(), sample.begin() + size / stride, sample.end());
            // One upgrade more or less moves the penalty by about 1 / n of itself, and a gain nearer than
            // that is a tie.
            const float tie = 4.0f / float(arcs.size());
            threshold = std::min(std::max(sample[size / stride], tie), std::nextafter(1.0f, 0.0f));
        }
        return no_firmer_than(threshold, is_added);
    }

    // The arcs of this firmness or less, and those for which `is_added` holds, if they save anything.
    template <class IsAdded>
    Buffer<Index> no_firmer_than(float threshold, IsAdded is_added) const {
        const Buffer<Arc>& arcs = level_.arcs;
        return crew_.filter(length(arcs), [&](Index a) {
            return (firmness[a] <= threshold || is_added(a)) && arcs[a].low != arcs[a].high;
        });
    }

    // The arcs whose `present` flow does not fit the potential `after`. `before` made this choice.
    Buffer<Index> misfits(const Buffer<Index>& present, const Buffer<Int>& before,
                          const Buffer<Int>& after) const {
        // No gain is negative, so one of firmness f is at least f times its penalty away from that penalty.
        const double drift = largest_drift(before, after, crew_), common_penalty = to_double(penalty_);
        return crew_.filter(length(level_.arcs), [&](Index a) {
            const double penalty =
                common_penalty + (level_.item_penalty.empty() ? 0 : to_double(level_.item_penalty[a]));
            if (present[a] == flow[a] && firmness[a] * penalty > drift) return false;
            const Arc& arc = level_.arcs[a];
            return wanted_flow(arc, gain_of(arc, after), level_.penalty_of(a, penalty_), present[a]) !=
                   present[a];
        });
    }

private:
    const Level<Int>& level_;
    Int penalty_;
    const Crew& crew_;
};

}  // namespace upmatch
