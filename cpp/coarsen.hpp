// Building the levels. Suppliers are ordered so that neighbours are alike (`order.hpp`); averaging neighbours
// in pairs, and the sorted demands likewise, then gives a half-size problem with nearly the same potential.
#pragma once

#include <cmath>
#include <span>

#include "level.hpp"

namespace upmatch {

template <class Int>
struct Rows {
    Buffer<Int> cost, upgraded_cost, item_penalty;
};

// Fills in the level's nodes. Returns the node of each upgraded and regular cost, alternating.
template <class Int>
Buffer<Index> number_nodes(std::span<const Int> cost, std::span<const Int> upgraded_cost, Level<Int>& level,
                           const Crew& crew) {
    const Index ends = 2 * length(cost);
    const Int* const columns[] = {upgraded_cost.data(), cost.data()};
    const auto value_of = [&](Index end) -> const Int& { return columns[end & 1][end >> 1]; };
    const Buffer<Index> order = sorted_order<Int>(ends, value_of, crew);
    Buffer<Int> sorted = crew.tabulate<Int>(ends, [&](Index i) { return value_of(order[i]); });
    const Buffer<Index> firsts =
        crew.filter(ends, [&](Index i) { return i == 0 || sorted[i] != sorted[i - 1]; });
    level.position =
        length(firsts) == ends
            ? std::move(sorted)
            : crew.tabulate<Int>(length(firsts), [&](Index node) { return sorted[firsts[node]]; });
    Buffer<Index> node_of(ends);
    crew.blocks(ends, [&](Index begin, Index end) {
        auto node = Index(std::upper_bound(firsts.begin(), firsts.end(), begin) - firsts.begin()) - 1;
        for (Index i = begin; i < end; ++i) {
            node += node + 1 < length(firsts) && firsts[node + 1] == i;
            node_of[order[i]] = node;
        }
    });
    return node_of;
}

// Fills in the level's arcs from suppliers in this order. Equal neighbours are merged.
template <class Int, class SupplierAt>
void make_arcs(Level<Int>& level, const Buffer<Index>& node_of, std::span<const Int> item_penalty,
               SupplierAt supplier_at, const Crew& crew) {
    const Index count = length(node_of) / 2;
    Buffer<Arc> singles = crew.tabulate<Arc>(
        count, [&](Index i) { return Arc{node_of[2 * supplier_at(i)], node_of[2 * supplier_at(i) + 1], 1}; });
    const Buffer<Index> firsts = crew.filter(count, [&](Index i) {
        return i == 0 || singles[i].low != singles[i - 1].low || singles[i].high != singles[i - 1].high ||
               (!item_penalty.empty() && item_penalty[supplier_at(i)] != item_penalty[supplier_at(i - 1)]);
    });
    const Index arcs = length(firsts);
    level.arcs = arcs == count ? std::move(singles) : crew.tabulate<Arc>(arcs, [&](Index a) {
        return Arc{singles[firsts[a]].low, singles[firsts[a]].high,
                   (a + 1 < arcs ? firsts[a + 1] : count) - firsts[a]};
    });
    if (!item_penalty.empty())
        level.item_penalty =
            crew.tabulate<Int>(arcs, [&](Index a) { return item_penalty[supplier_at(firsts[a])]; });
}

// The averages of neighbouring values; an odd one out stays as it is.
template <class Int, class ValueOf>
Buffer<Int> average_pairs(Index count, ValueOf value_of, const Crew& crew) {
    return crew.tabulate<Int>((count + 1) / 2, [&](Index i) {
        return (value_of(2 * i) + value_of(std::min(2 * i + 1, count - 1))) >> 1;
    });
}

template <class Int>
Buffer<Int> average_pairs(const Buffer<Int>& values, const Crew& crew) {
    return average_pairs<Int>(length(values), [&](Index i) { return values[i]; }, crew);
}

template <class Int>
Rows<Int> coarsen(const Rows<Int>& rows, const Crew& crew) {
    return {average_pairs(rows.cost, crew), average_pairs(rows.upgraded_cost, crew),
            average_pairs(rows.item_penalty, crew)};
}

// How many tokens each row of a coarse level gets. With two, a pair can be upgraded by half, as it can on the
// level below, which leaves that level far fewer long searches. But each short repair then moves twice the
// tokens. So that pays only on a large lattice of many rings (`sectors.hpp`): one mild speed-up on a wide
// range of costs, without plateaus.
template <class Int>
Index tokens_for_a_row(const Level<Int>& finest) {
    constexpr Index large = 1 << 18, samples = 64;
    constexpr double many_rings = 16;
    if (length(finest.arcs) < large || finest.has_plateaus) return 1;
    std::array<double, samples> costs, steps;  // as logarithms
    for (Index i = 0; i < samples; ++i) {
        const Arc& arc = finest.arcs[size_t(2 * i + 1) * finest.arcs.size() / (2 * samples)];
        costs[i] = std::log1p(to_double(finest.position[arc.high]));
        steps[i] = costs[i] - std::log1p(to_double(finest.position[arc.low]));
    }
    const auto [cheapest, dearest] = std::ranges::minmax(costs);
    const auto [shortest, longest] = std::ranges::minmax(steps);
    const bool has_one_speedup = longest < 1.01 * shortest;
    return has_one_speedup && dearest - cheapest > many_rings * longest ? 2 : 1;
}

// The level after `finer`, from its rows, which are in order already. Each row gets so many tokens.
template <class Int>
Level<Int> make_level(const Rows<Int>& rows, const Level<Int>& finer, Index tokens, const Crew& crew) {
    Level<Int> level;
    const Buffer<Index> node_of = number_nodes<Int>(rows.cost, rows.upgraded_cost, level, crew);
    make_arcs<Int>(level, node_of, rows.item_penalty, [](Index i) { return i; }, crew);
    level.rows = length(rows.cost);
    const bool keeps_tokens = level.rows * tokens >= finer.suppliers();
    level.set_demands(keeps_tokens ? crew.copy(finer.demands) : average_pairs(finer.demands, crew));
    for (Arc& arc : level.arcs) arc.capacity *= tokens;
    level.arcs.back().capacity -= level.rows * tokens - level.suppliers();  // the odd one out
    return level;
}

}  // namespace upmatch
