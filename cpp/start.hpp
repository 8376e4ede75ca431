// Potentials to start a repair from. Any with possible slopes will do; a close one makes it quick.
// The guesses are exact wherever the true slope is, as it is across equal demands: an error of
// one there would misplace as many tokens as there are equal demands.
#pragma once

#include "level.hpp"

namespace upmatch {

// The potential from zero with these rises. See `Crew::running_sums`.
template <class Int, class RisesFrom>
Buffer<Int> potential_of(const Level<Int>& level, RisesFrom rises_from, const Crew& crew) {
    Buffer<Int> potential(level.nodes());
    potential[0] = 0;
    crew.running_sums(potential, 0, level.nodes() - 1, rises_from);
    return potential;
}

// The potential whose slope on an edge of N tokens is d[N + shift].
template <class Int>
Buffer<Int> shifted_potential(const Level<Int>& level, const Buffer<Index>& carried, Index shift,
                              const Crew& crew) {
    const auto rise = [&](Index node) {
        return level.edge_length(node) * level.demand(carried[node] + shift);
    };
    return potential_of(level, [&](Index) { return rise; }, crew);
}

// The potential of least slopes that fits these counts of tokens.
template <class Int>
Buffer<Int> flattest_potential(const Level<Int>& level, const Buffer<Index>& carried, const Crew& crew) {
    return shifted_potential(level, carried, 1, crew);
}

// A potential that follows `guess`, as far as its slopes are possible. Each block of nodes calls its own
// copy of `guess`, in order.
template <class Int, class Guess>
Buffer<Int> follow(const Level<Int>& level, const Guess& guess, const Crew& crew) {
    const auto rises_from = [&](Index begin) {
        Guess own = guess;
        const Int first = own(begin);
        return [&level, own, previous = first](Index node) mutable {
            const Int value = own(node + 1);
            return level.possible_rise(node, value - std::exchange(previous, value));
        };
    };
    return potential_of(level, rises_from, crew);
}

// A coarser level's potential, read off at this level's nodes.
template <class Int>
Buffer<Int> interpolate(const Level<Int>& level, const Level<Int>& coarse, const Buffer<Int>& potential,
                        const Buffer<Index>& carried, const Crew& crew) {
    Index next = 0;  // the first coarse node beyond the present position
    Int origin = coarse.position[0], base = 0, slope = coarse.demand(1);
    double extra_slope = 0;
    const auto guess = [=, &level, &coarse, &potential, &carried](Index node) mutable {
        const Int& position = level.position[node];
        if (next < coarse.nodes() && coarse.position[next] <= position) {
            if (next == 0)
                next = Index(std::upper_bound(coarse.position.begin(), coarse.position.end(), position) -
                             coarse.position.begin());
            while (next < coarse.nodes() && coarse.position[next] <= position) ++next;
            origin = coarse.position[next - 1];
            base = potential[next - 1];
            slope = coarse.demand(carried[next - 1] + 1);
            extra_slope = 0;
            if (next < coarse.nodes()) {
                const Int span = coarse.edge_length(next - 1);
                extra_slope = to_double(potential[next] - base - span * slope) / to_double(span);
            }
        }
        const Int offset = position - origin;
        return base + offset * slope + from_double<Int>(extra_slope * to_double(offset));
    };
    return follow(level, guess, crew);
}

// The potential a `share` of the way between two others.
template <class Int>
Buffer<Int> blend(const Level<Int>& level, const Buffer<Int>& from, const Buffer<Int>& to, double share,
                  const Crew& crew) {
    const auto guess = [&](Index node) {
        return from[node] + from_double<Int>(share * to_double(to[node] - from[node]));
    };
    return follow(level, guess, crew);
}

// A solution's potential, grown in step with the penalty. Every gain then keeps its side of the penalty.
//
// Across equal demands the slope cannot grow. So no edge may stray from its tokens by more than the new
// penalty can move, and what it cannot take is passed on to the next.
//
// Before the first tokens the slope is the highest demand at any penalty, often over a long stretch. Passing
// that on would tilt all that follows, so the growth begins after them.
template <class Int>
Buffer<Int> rescale(const Level<Int>& level, const Solution<Int>& from, const Int& penalty) {
    const double growth =
        from.penalty == 0 ? 0 : std::min(1.0, to_double(penalty - from.penalty) / to_double(from.penalty));
    const auto stray = Index(1 + std::min(1.0, std::abs(growth)) * level.suppliers());
    const Index first_tokens = std::min(stray, level.suppliers() / 64);
    const auto origin = Index(std::ranges::upper_bound(from.carried, first_tokens) - from.carried.begin());
    Buffer<Int> potential(level.nodes());
    std::copy_n(from.potential.begin(), origin + 1, potential.begin());
    for (Index node = origin; node + 1 < level.nodes(); ++node) {
        const Int &old = from.potential[node + 1], span = level.edge_length(node);
        const Int growth_here = from_double<Int>(growth * to_double(old - from.potential[origin]));
        const Int rise = old + growth_here - potential[node];
        const Index tokens = from.carried[node];
        potential[node + 1] = potential[node] + std::clamp(rise, span * level.demand(tokens + 1 + stray),
                                                           span * level.demand(tokens - stray));
    }
    return potential;
}

}  // namespace upmatch
