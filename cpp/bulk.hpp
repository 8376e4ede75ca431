// Moving tokens in lots, where a repair would need a long search for each of thousands.
//
// That happens where many suppliers gain about the same, and a small error in the start flips them all. This
// is capacity scaling: it repairs a sample in which each supplier stands for a large lot (`sample.hpp`), and
// then denser samples of smaller lots. The sample keeps its true gains, so unlike a coarser level it sees the
// very error of the start. The result is only a better start.
#pragma once

#include <optional>

#include "choice.hpp"
#include "repair.hpp"
#include "spread.hpp"

namespace upmatch {

// How much work a repair may do before moving tokens in bulk is likely to be quicker.
class Patience {
public:
    // A few times the work of an ordinary repair, with the passes over the level that a new start takes.
    int64_t allowed(Index core_nodes, Index level_nodes) const {
        const double work = 30.0 * core_nodes + 2.0 * level_nodes + 20'000;
        return int64_t(std::min(factor_ * work, 0x1p62));
    }

    // After each flood, so that some repair runs to its end.
    void grow() { factor_ *= 2; }

private:
    double factor_ = 1;
};

// No potential decides an exact tie. So each of these arcs that is at one does as the last sampled one did.
template <class Int, class Graph>
void settle_ties(const Level<Int>& level, Solution<Int>& solution, const Graph& core,
                 const Buffer<Index>& arcs, const Crew& crew) {
    const auto sampled_flow = [&](Index a) { return core.sample.of(a, solution.flow[a]); };
    Buffer<Index> lots = crew.tabulate<Index>(length(level.arcs), sampled_flow);
    core.write_flow(lots, crew);
    Buffer<Index> flow = crew.copy(solution.flow);
    std::optional<double> share;
    for (const Index a : arcs) {
        const Arc& arc = level.arcs[a];
        if (gain_of(arc, solution.potential) != level.penalty_of(a, solution.penalty)) continue;
        if (const Index sampled = core.sample.of(a, arc.capacity)) share = double(lots[a]) / sampled;
        if (share) flow[a] = Index(std::lround(*share * arc.capacity));
    }
    adopt(level, solution, flow, crew);
}

// Gives the solution the potential at which the sample is optimal, unless its repair is flooded too. Returns
// the stranded lots.
template <class Int>
int64_t repair_sample(const Level<Int>& level, Solution<Int>& solution, Sample sample, Index core_size,
                      const Patience& patience, const Crew& crew) {
    // No check follows, so the margin must be wide enough from the start.
    const Plateaus plateaus(64);
    const Choice<Int> choice(level, solution, crew);
    adopt(level, solution, choice.flow, crew);
    // A sample as large as the core covers many more arcs, and so allows larger corrections.
    const Buffer<Index> near =
        choice.least_firm(int64_t(core_size) * sample.lot, [](Index) { return false; });
    Buffer<Index> sampled = near;
    std::erase_if(sampled, [&](Index a) { return sample.of(a, level.arcs[a].capacity) == 0; });
    Core<Int, FullScale<Int>> core(level, solution, std::move(sampled), plateaus, {}, sample, crew);
    const auto [work, stranded] =
        Repair(core, solution, crew).run(patience.allowed(core.size(), level.nodes()));
    solution.work += work;
    if (stranded > 0) return stranded;
    solution.potential = Spread(level, core, solution, Sharing::evenly, crew).potential();
    settle_ties(level, solution, core, near, crew);
    return 0;
}

// Improves a start from which a repair was flooded, with so many tokens stranded.
template <class Int>
void move_in_bulk(const Level<Int>& level, Solution<Int>& solution, int64_t stranded, Index core_size,
                  Patience& patience, const Crew& crew) {
    constexpr Index step = 4;        // from one lot to the next
    constexpr Index most_lots = 32;  // that the first sample should have to move
    Index lot = 1;
    do {
        if (stranded > 0) {
            patience.grow();
            const int64_t tokens = std::min<int64_t>(stranded * lot, level.suppliers());
            while (int64_t(lot) * most_lots < tokens) lot *= step;
        }
        if (lot == 1) return;
        stranded = repair_sample(level, solution, Sample{lot}, core_size, patience, crew);
        if (stranded == 0) lot /= step;
        crew.poll();
    } while (lot > 1);
}

}  // namespace upmatch
