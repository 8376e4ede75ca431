// From a repaired core back to the whole level: a potential on every node.
#pragma once

#include "core.hpp"
#include "start.hpp"

namespace upmatch {

// How the rise over one of the core's edges is shared among the level's edges inside it.
enum class Sharing {
    evenly,     // in proportion to their room, which smooths a rough start
    as_before,  // as in a start that was all but optimal
};

template <class Int, class Scale>
class Spread {
public:
    // `start` is what the core was made from.
    Spread(const Level<Int>& level, const Core<Int, Scale>& core, const Solution<Int>& start, Sharing sharing,
           const Crew& crew)
        : level_(level),
          core_(core),
          start_(start),
          sharing_(sharing),
          crew_(crew),
          potential_(level.nodes()) {}

    Buffer<Int> potential() && {
        potential_[0] = 0;
        fill_outside(0, core_.first_node);
        const Int offset = potential_[core_.first_node] - start_.potential[core_.first_node];
        core_.for_each_stretch(crew_, [&](Index begin, Index end) {
            for (Index node = begin; node < end; ++node) {
                lift(node, offset + core_.scale.widen(core_.rise(0, node)));
                if (node + 1 < core_.size()) fill_edge(node);
            }
        });
        fill_outside(core_.size() ? core_.edges.back().begin : 0, level_.nodes() - 1);
        return std::move(potential_);
    }

private:
    const Level<Int>& level_;
    const Core<Int, Scale>& core_;
    const Solution<Int>& start_;
    Sharing sharing_;
    const Crew& crew_;
    Buffer<Int> potential_;

    Int rise_before(Index begin, Index end) const { return start_.potential[end] - start_.potential[begin]; }

    // Before the core's first node and after its last, no token has moved.
    void fill_outside(Index begin, Index end) {
        const auto rise = [&](Index node) {
            if (sharing_ == Sharing::as_before) return rise_before(node, node + 1);
            return level_.middle_rise(node, start_.carried[node]);
        };
        crew_.running_sums(potential_, begin, end, [&](Index) { return rise; });
    }

    // Moves the level's nodes that make up one of the core's: one node, or the inside of a plateau.
    void lift(Index index, const Int& change) {
        const Index first = index ? core_.edges[index - 1].end : core_.first_node;
        for (Index node = first; node <= core_.edges[index].begin; ++node)
            potential_[node] = start_.potential[node] + change;
    }

    // Each piece of the edge gets its least rise, and a share of the `slack` out of the `room` that they have
    // above that. The shares are rounded so that they add up exactly.
    void fill_edge(Index index) {
        const auto [begin, end, shift] = core_.edges[index];
        if (end - begin == 1) return;
        const Index flat = core_.sample.middle_token(shift + 1);
        const Index steep = core_.sample.middle_token(shift);
        Int least = core_.nodes[index].least;
        Int most = core_.nodes[index].most;
        if constexpr (Scale::is_narrow) {
            least = level_.marginal(begin, end, start_.carried, flat) - rise_before(begin, end);
            most = level_.marginal(begin, end, start_.carried, steep) - rise_before(begin, end);
        }
        Int slack = std::clamp<Int>(core_.scale.widen(core_.rise(index, index + 1)), least, most) - least;
        Int room = most - least;
        const double share = room > 0 ? to_double(slack) / to_double(room) : 0;

        Int potential = potential_[begin];
        for (Index node = begin; node + 1 < end; ++node) {
            const Int span = level_.edge_length(node);
            const Int& slope = level_.demand(start_.carried[node] + flat);
            const Int own_least = span * slope;
            const Int own_room = span * (level_.demand(start_.carried[node] + steep) - slope);
            room -= own_room;
            const Int fair = sharing_ == Sharing::evenly ? slack - from_double<Int>(share * to_double(room))
                                                         : rise_before(node, node + 1) - own_least;
            const Int extra = std::clamp(fair, std::max<Int>(0, slack - room), std::min(own_room, slack));
            slack -= extra;
            potential_[node + 1] = potential += own_least + extra;
        }
    }
};

// The rise over an edge, brought within what its tokens allow.
template <class Int>
Int fitting_rise(const Level<Int>& level, const Solution<Int>& solution, Index node) {
    return level.fitting_rise(node, solution.carried[node],
                              solution.potential[node + 1] - solution.potential[node]);
}

// The edges inside the core's plateaus whose slopes do not fit the tokens that they now carry.
template <class Int, class Scale>
Buffer<Index> broken_plateaus(const Level<Int>& level, const Core<Int, Scale>& core,
                              const Solution<Int>& solution) {
    Buffer<Index> broken;
    if (!level.has_plateaus) return broken;
    const auto is_broken = [&](Index node) {
        return fitting_rise(level, solution, node) != solution.potential[node + 1] - solution.potential[node];
    };
    for (Index index = 0; index < core.size(); ++index) {
        const Index first = index ? core.edges[index - 1].end : core.first_node;
        for (Index node = first; node < core.edges[index].begin; ++node)
            if (is_broken(node)) broken.push_back(node);
    }
    return broken;
}

}  // namespace upmatch
