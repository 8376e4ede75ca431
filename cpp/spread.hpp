// From a repaired core back to the whole level: a flow on every arc, and a potential on every node.
#pragma once

#include "core.hpp"

namespace upmatch {

template <class Int>
void write_flow(const Level<Int>& level, const Core<Int>& core, Buffer<Index>& flow) {
    for (const auto& undo : core.links) {
        const auto& upgrade = core.links[undo.twin];
        if (undo.to < upgrade.to) continue;
        for (Index i = undo.last; i <= upgrade.last; ++i) {
            const Index arc = core.arcs[i];
            flow[arc] = i < undo.member ? level.arcs[arc].capacity : i == undo.member ? undo.room : 0;
        }
    }
}

// Gives each edge from `begin` to `end` its least rise, and its share of `slack` out of the `room`
// that they have above that. The shares are rounded so that they add up exactly.
template <class Int>
void spread_rise(const Level<Int>& level, Solution<Int>& solution, Index begin, Index end, Int slack,
                 Int room) {
    const double share = end - begin > 1 && room > 0 ? to_double(slack) / to_double(room) : 0;
    Int potential = solution.potential[begin];
    for (Index node = begin; node < end; ++node) {
        const Int span = level.edge_length(node), &slope = level.demand(solution.carried[node] + 1);
        const Int own_room = span * (level.demand(solution.carried[node]) - slope);
        room -= own_room;
        const Int fair = slack - from_double<Int>(share * to_double(room));
        const Int extra = std::clamp(fair, std::max<Int>(0, slack - room), std::min(own_room, slack));
        slack -= extra;
        solution.potential[node + 1] = potential += span * slope + extra;
    }
}

// Fills in the potential for the written flow. Returns whether the plateaus held: their slopes must still fit
// the tokens that they now carry.
template <class Int>
bool spread(const Level<Int>& level, const Core<Int>& core, const Buffer<Int>& start,
            Solution<Int>& solution) {
    solution.potential[0] = 0;

    // Beyond the core nothing moves, and the middle of each slope's range favours neither choice.
    const auto spread_outside = [&](Index begin, Index end) {
        const Int room =
            level.marginal(begin, end, solution.carried, 0) - level.marginal(begin, end, solution.carried, 1);
        spread_rise(level, solution, begin, end, room >> 1, room);
    };
    spread_outside(0, core.first_node);
    bool held = true;
    Index node = core.first_node;
    for (Index index = 0; index < core.size(); ++index) {
        const auto& edge = core.edges[index];
        for (; node < edge.begin; ++node) {
            const Int rise = start[node + 1] - start[node];
            held &= level.marginal(node, node + 1, solution.carried, 1) <= rise &&
                    rise <= level.marginal(node, node + 1, solution.carried, 0);
            solution.potential[node + 1] = solution.potential[node] + rise;
        }
        if (index + 1 == core.size()) break;
        const auto &left = core.nodes[index], &right = core.nodes[index + 1];
        spread_rise(level, solution, edge.begin, edge.end, right.potential - left.potential - left.least,
                    left.most - left.least);
        node = edge.end;
    }
    spread_outside(node, level.nodes() - 1);
    return held;
}

}  // namespace upmatch
