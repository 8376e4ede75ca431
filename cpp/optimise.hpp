// From any potential to an optimal solution of one level at one price: select a core, repair it,
// spread its potential, and check every supplier. A fixed supplier that fails makes the core grow.
#pragma once

#include <numeric>

#include "repair.hpp"
#include "spread.hpp"
#include "start.hpp"

namespace upmatch {

// The flow that a gain calls for. At a tie any will do, and the present one stays.
template <class Int>
Index wanted_flow(const Arc& arc, const Int& gain, const Int& price, Index present) {
    return gain > price ? arc.capacity : gain < price ? 0 : present;
}

// Sets each arc's flow by its gain. Returns how firm each choice is, from 0 (a tie) to 1. The measure
// is relative, so that suppliers who gain nothing are far from a tie even at a small price.
template <class Int>
Buffer<float> choose_upgrades(const Level<Int>& level, Solution<Int>& solution) {
    Buffer<float> firmness(level.arcs.size());
    for (Index a = 0; a < length(level.arcs); ++a) {
        const Int gain = gain_of(level.arcs[a], solution.potential),
                  price = level.price_of(a, solution.price);
        solution.flow[a] = wanted_flow(level.arcs[a], gain, price, solution.flow[a]);
        firmness[a] = price == 0 ? 1 : float(std::abs(to_double(gain - price)) / to_double(gain + price));
    }
    solution.carried = level.carried(solution.flow);
    return firmness;
}

// Where few suppliers are near a tie, a guessed potential chooses nearly all upgrades well, yet its
// slopes may be off by many tokens, each of which costs the repair a pass over the line. The potential
// of the tokens as chosen has no such error. It is taken if it chooses nearly the same upgrades.
template <class Int>
void smooth(const Level<Int>& level, Solution<Int>& solution) {
    const auto choose = [&](const Buffer<Int>& potential) {
        int64_t flips = 0;
        for (Index a = 0; a < length(level.arcs); ++a) {
            const Arc& arc = level.arcs[a];
            const Index flow = wanted_flow(arc, gain_of(arc, potential), level.price_of(a, solution.price),
                                           solution.flow[a]);
            flips += std::abs(flow - std::exchange(solution.flow[a], flow));
        }
        return flips;
    };
    choose(solution.potential);
    Buffer<Int> smoothed = flattest_potential(level, level.carried(solution.flow));
    if (choose(smoothed) < std::sqrt(level.suppliers()) / 2) solution.potential = std::move(smoothed);
}

// About `size` of the least firm arcs, and those that have flipped before.
inline Buffer<Index> select_core(const Buffer<Arc>& arcs, const Buffer<float>& firmness,
                                 const std::vector<bool>& unsteady, int64_t size) {
    constexpr int64_t sampled_in_core = 256;
    float threshold = 1;
    if (size < length(arcs)) {
        const int64_t stride = size / sampled_in_core | 1;
        Buffer<float> sample;
        for (size_t a = 0; a < arcs.size(); a += stride) sample.push_back(firmness[a]);
        std::nth_element(sample.begin(), sample.begin() + size / stride, sample.end());
        // One upgrade more or less moves the price by about 1 / n of itself, and a gain nearer than that is a
        // tie.
        const float tie = 4.0f / float(arcs.size());
        threshold = std::min(std::max(sample[size / stride], tie), std::nextafter(1.0f, 0.0f));
    }
    Buffer<Index> core;
    core.reserve(arcs.size());
    for (Index a = 0; a < length(arcs); ++a)
        if ((firmness[a] <= threshold || unsteady[a]) && arcs[a].low != arcs[a].high) core.push_back(a);
    return core;
}

// `solution` comes with a price, a potential and any flow. `expected_core` is a guess of `needed_core`.
template <class Int>
void optimise(const Level<Int>& level, Solution<Int>& solution, double expected_core, const Poll& poll) {
    const Index arcs = length(level.arcs);
    std::vector<bool> unsteady(arcs);
    solution.needed_core = 0;
    double size = 1.15 * expected_core + 4 * std::sqrt(arcs) + 32;
    for (Index plateau_margin = 8;;) {
        const Buffer<float> firmness = choose_upgrades(level, solution);
        const Buffer<Index> first_flow = solution.flow;
        const Buffer<Index> chosen = select_core(level.arcs, firmness, unsteady, int64_t(size));
        Core<Int> core(level, solution, chosen, plateau_margin);
        Repair<Int>(core, poll).run();
        write_flow(level, core, solution.flow);
        core.links = Buffer<typename Core<Int>::Link>();  // lowers the peak of memory
        solution.carried = level.carried(solution.flow);
        Buffer<Int> start = std::exchange(solution.potential, Buffer<Int>(level.nodes()));
        const bool plateaus_held = spread(level, core, start, solution);

        float firmest_flipped = -1;
        for (const Index a : chosen)
            if (solution.flow[a] != first_flow[a])
                firmest_flipped = std::max(firmest_flipped, firmness[a]), unsteady[a] = true;
        Index needed = 0, wrong = 0;
        for (Index a = 0; a < arcs; ++a) {
            const Int gain = gain_of(level.arcs[a], solution.potential),
                      price = level.price_of(a, solution.price);
            if (solution.flow[a] != wanted_flow(level.arcs[a], gain, price, solution.flow[a]))
                ++wrong, unsteady[a] = true;
            needed += firmness[a] <= firmest_flipped;
        }
        solution.needed_core = std::max(solution.needed_core, needed);
        if (wrong == 0 && plateaus_held) break;
        // A core that was far too small has bent the potential, and the start was the better guess.
        if (wrong > std::sqrt(arcs)) solution.potential = std::move(start);
        if (wrong > 0) size *= 2.5;
        if (!plateaus_held) plateau_margin *= 4;
        poll();
    }
    solution.count = std::accumulate(solution.flow.begin(), solution.flow.end(), int64_t{0});
}

}  // namespace upmatch
