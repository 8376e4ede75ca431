// The problem as a flow on a line, at one level of detail.
//
// The nodes are the distinct costs, rising. Each supplier puts one token on the line: at its regular
// cost, or at its upgraded cost for a penalty. With N tokens at or left of it, the edge after a node
// costs its length times d[N+1] + ... + d[n], where the demands d fall. That is convex in N.
//
// A choice of upgrades is optimal exactly when the nodes have a potential such that
//   - its slope on each edge lies between d[N+1] and d[N], and
//   - a supplier is upgraded if its gain, the potential's rise from its upgraded to its regular cost,
//     is above its penalty, and is not upgraded if it is below.
#pragma once

#include <algorithm>
#include <array>
#include <functional>
#include <numeric>
#include <span>

#include "crew.hpp"
#include "sort.hpp"

namespace upmatch {

// Equal suppliers, merged. `low` and `high` are the nodes of their upgraded and regular cost.
struct Arc {
    Index low, high, capacity;
};

template <class Int>
struct Level {
    Buffer<Int> position;  // of each node
    Buffer<Arc> arcs;
    Buffer<Int> item_penalty;  // on top of the common penalty, for each arc; empty if there are none
    Buffer<Int> demands;       // falling, one for each supplier
    bool has_plateaus;         // whether some demand is repeated many times
    Index rows;                // suppliers on the finest level, and else their averages (`coarsen.hpp`)

    UPMATCH_INLINE Index nodes() const { return length(position); }
    Index suppliers() const { return length(demands); }
    UPMATCH_INLINE Int edge_length(Index node) const { return position[node + 1] - position[node]; }
    UPMATCH_INLINE Int penalty_of(Index arc, const Int& penalty) const {
        return item_penalty.empty() ? penalty : penalty + item_penalty[arc];
    }

    // d[rank], counted from 1. Repeating the ends beyond them keeps every slope, and so the
    // potential, bounded while a repair moves tokens that are not there yet.
    UPMATCH_INLINE const Int& demand(Index rank) const {
        return demands[std::clamp(rank, 1, suppliers()) - 1];
    }

    // What the edges from `begin` to `end` save by the token that brings each to `carried + shift`.
    Int marginal(Index begin, Index end, const Buffer<Index>& carried, Index shift) const {
        Int sum = 0;
        for (Index node = begin; node < end; ++node) sum += edge_length(node) * demand(carried[node] + shift);
        return sum;
    }

    // The same for `count` shifts from `first` on and `step` apart, in one pass.
    template <size_t count>
    std::array<Int, count> marginals(Index begin, Index end, const Buffer<Index>& carried, Index first,
                                     Index step) const {
        std::array<Int, count> sums{};
        if (carried[begin] + first < 1 || carried[end - 1] + first + Index(count - 1) * step > suppliers()) {
            for (size_t i = 0; i < count; ++i)
                sums[i] = marginal(begin, end, carried, first + Index(i) * step);
            return sums;
        }
        for (Index node = begin; node < end; ++node) {
            const Int span = edge_length(node), *slopes = &demands[carried[node] + first - 1];
            for (size_t i = 0; i < count; ++i) sums[i] += span * slopes[i * step];
        }
        return sums;
    }

    void set_demands(Buffer<Int> falling) {
        constexpr size_t many = 24;
        demands = std::move(falling);
        has_plateaus = false;
        for (size_t i = many; i < demands.size(); i += many) has_plateaus |= demands[i] == demands[i - many];
    }

    // The rise of a potential over an edge, brought within what some count of tokens allows.
    Int possible_rise(Index node, const Int& rise) const {
        const Int span = edge_length(node);
        return std::clamp(rise, span * demands.back(), span * demands.front());
    }

    // The rise of a potential over an edge, brought within what so many tokens allow.
    Int fitting_rise(Index node, Index tokens, const Int& rise) const {
        const Int span = edge_length(node);
        return std::clamp(rise, span * demand(tokens + 1), span * demand(tokens));
    }

    // The middle of the rises that so many tokens allow, which favours neither choice.
    Int middle_rise(Index node, Index tokens) const {
        return (edge_length(node) * (demand(tokens) + demand(tokens + 1))) >> 1;
    }

    // N for the edge after each node, when `flow` suppliers of each arc are upgraded.
    Buffer<Index> carried(const Buffer<Index>& flow) const {
        Buffer<Index> tokens(nodes(), 0);
        for (Index a = 0; a < length(arcs); ++a) {
            prefetch_ends(a, tokens);
            tokens[arcs[a].low] += flow[a];
            tokens[arcs[a].high] += arcs[a].capacity - flow[a];
        }
        std::partial_sum(tokens.begin(), tokens.end(), tokens.begin());
        return tokens;
    }

    // Turns `carried(before)` into `carried(after)`, where only the `changed` arcs differ.
    void recount(Buffer<Index>& tokens, const Buffer<Index>& before, const Buffer<Index>& after,
                 const Buffer<Index>& changed, const Crew& crew) const {
        const auto node_of = [&](Index end) {
            return end & 1 ? arcs[changed[end / 2]].high : arcs[changed[end / 2]].low;
        };
        const Buffer<Index> ends = sorted_order<int64_t>(2 * length(changed), node_of, crew);
        for (Index i = 0, gained = 0; i + 1 < length(ends); ++i) {
            const Index arc = changed[ends[i] / 2], added = after[arc] - before[arc];
            if ((gained += ends[i] & 1 ? -added : added) == 0) continue;
            for (Index node = node_of(ends[i]), end = node_of(ends[i + 1]); node < end; ++node)
                tokens[node] += gained;
        }
    }

    // For a pass over the arcs: asks early for what a later arc's ends have in `values`.
    template <class T>
    UPMATCH_INLINE void prefetch_ends(Index arc, const Buffer<T>& values) const {
        constexpr Index ahead = 24;
        const Arc& later = arcs[std::min(arc + ahead, length(arcs) - 1)];
        prefetch(uintptr_t(&values[later.low]));
        prefetch(uintptr_t(&values[later.high]));
    }
};

template <class Int>
UPMATCH_INLINE Int gain_of(const Arc& arc, const Buffer<Int>& potential) {
    return potential[arc.high] - potential[arc.low];
}

inline int64_t upgrades_in(const Buffer<Index>& flow) {
    return std::accumulate(flow.begin(), flow.end(), int64_t{0});
}

// An optimal choice on one level at one penalty, with the potential that proves it.
template <class Int>
struct Solution {
    Index level = 0;
    Int penalty = 0;
    Buffer<Int> potential;  // of each node, from zero
    Buffer<Index> flow;     // upgraded suppliers on each arc
    Buffer<Index> carried;  // see `Level::carried`
    int64_t count = 0;      // of upgrades
    Index needed_core = 0;  // how large a core would just have done
    int64_t work = 0;       // of the repairs; see `Search::work`
};

}  // namespace upmatch
