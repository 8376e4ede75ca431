// A plan and a bound for the finest level from a solution of any level, the guide, in a few passes.
//
// Any potential whose slopes fall proves a bound, and two are at hand. The guide's is close wherever averages
// are fair, but misses the few huge costs of a long tail. That of the guide's tokens is right there, but a
// small error in it adds up where many suppliers are near a tie. So the better bound is taken, and a supplier
// does as its average did unless both potentials clearly advise otherwise.
#pragma once

#include <cmath>

#include "long_sum.hpp"
#include "start.hpp"

namespace upmatch {

template <class Int>
class Early {
public:
    // At most `count` suppliers may be upgraded, for a `charge` each. The finest level's numbers have
    // `fraction_bits` binary places, which a certificate must not use.
    Early(const Level<Int>& finest, int64_t count, const Int& charge, int fraction_bits, const Crew& crew)
        : level_(finest), count_(count), charge_(charge), fraction_bits_(fraction_bits), crew_(crew) {}

    // A plan, which has no potential, and two proofs, which have no flow. `guide` is optimal on the level
    // `coarse`, where a token stands for `lot` suppliers.
    std::array<Solution<Int>, 3> from(const Level<Int>& coarse, const Solution<Int>& guide, Index lot) const {
        const Buffer<Int> guess = interpolate(level_, coarse, guide.potential, guide.carried, crew_);
        const Buffer<Index> averaged = as_averages(coarse, guide.flow, lot);
        Proof guided = prove(guess, tokens_for_slopes(guess));
        Proof own = prove(guess, level_.carried(averaged));

        // How far a gain may be off: by the share of the penalty that some rows of the guide's level make.
        const double doubt = to_double(guided.solution.penalty) * std::min(0.5, 8.0 / coarse.rows);
        const double charge = to_double(charge_);
        const auto worth = [&](Index a, bool is_upgraded) {
            const auto [low, high] = std::minmax(guided.gains[a], own.gains[a]);
            if (high == 0) return 0.0;
            const double gain = is_upgraded ? high + doubt : low - doubt;
            return std::max(0.0, gain - charge);
        };
        Solution<Int> plan;
        plan.flow = most_worth(averaged, worth);
        plan.carried = level_.carried(plan.flow);
        plan.count = upgrades_in(plan.flow);
        return {std::move(plan), std::move(guided.solution), std::move(own.solution)};
    }

private:
    struct Proof {
        Solution<Int> solution;
        Buffer<double> gains;  // of each arc
    };

    const Level<Int>& level_;
    int64_t count_;
    Int charge_;
    int fraction_bits_;
    const Crew& crew_;

    Int whole(const Int& value) const { return value >> fraction_bits_ << fraction_bits_; }

    // The finest level's flow in which the upgrades of each coarse arc are spread evenly over its suppliers.
    // Both levels list the suppliers in one order.
    Buffer<Index> as_averages(const Level<Int>& coarse, const Buffer<Index>& coarse_flow, int64_t lot) const {
        Buffer<Index> flow(level_.arcs.size());
        Index group = 0;              // the coarse arc of the last supplier so far
        int64_t suppliers = 0;        // so far, in that group
        int64_t upgrades_before = 0;  // in earlier groups
        int64_t upgrades = 0;         // so far
        for (Index a = 0; a < length(flow); ++a) {
            suppliers += level_.arcs[a].capacity;
            for (; suppliers > lot * coarse.arcs[group].capacity; ++group) {
                suppliers -= lot * coarse.arcs[group].capacity;
                upgrades_before += lot * coarse_flow[group];
            }
            const int64_t due =
                upgrades_before + suppliers * coarse_flow[group] / coarse.arcs[group].capacity;
            flow[a] = Index(due - std::exchange(upgrades, due));
        }
        return flow;
    }

    // Rising counts of tokens that would allow the slopes of a potential, or nearly.
    Buffer<Index> tokens_for_slopes(const Buffer<Int>& potential) const {
        Buffer<Index> carried(level_.nodes());
        Index tokens = 0;
        for (Index node = 0; node + 1 < level_.nodes(); ++node) {
            const Int span = level_.edge_length(node);
            const Int rise = potential[node + 1] - potential[node];
            while (tokens < level_.suppliers() && span * level_.demands[tokens] > rise) ++tokens;
            carried[node] = tokens;
        }
        carried.back() = level_.suppliers();
        return carried;
    }

    // The potential nearest to `guess` that fits these tokens, with the penalty at which it proves most.
    Proof prove(const Buffer<Int>& guess, Buffer<Index> carried) const {
        const auto rise = [&](Index node) {
            return whole(level_.fitting_rise(node, carried[node], guess[node + 1] - guess[node]));
        };
        Proof proof;
        Buffer<Int>& potential = proof.solution.potential;
        potential = potential_of(level_, [&](Index) { return rise; }, crew_);
        proof.solution.carried = std::move(carried);
        proof.gains = crew_.tabulate<double>(length(level_.arcs), [&](Index a) {
            level_.prefetch_ends(a, potential);
            return to_double(gain_of(level_.arcs[a], potential));
        });
        const double gain = first_left_out([&](Index a, Index) { return proof.gains[a]; });
        proof.solution.penalty = std::max(charge_, whole(from_double<Int>(gain)));
        return proof;
    }

    // The allowed upgrades of the highest `worth(arc, whether the present flow has it)`, if that is above 0.
    template <class Worth>
    Buffer<Index> most_worth(const Buffer<Index>& present, Worth worth) const {
        const double threshold =
            first_left_out([&](Index a, Index place) { return worth(a, place < present[a]); });
        Buffer<Index> flow(present.size(), 0);
        int64_t room = count_;
        const auto take = [&](auto is_wanted) {
            for (Index a = 0; a < length(flow) && room > 0; ++a) {
                const Index kept = present[a] * is_wanted(worth(a, true));
                const Index added = (level_.arcs[a].capacity - present[a]) * is_wanted(worth(a, false));
                const auto taken = Index(std::min<int64_t>(kept + added, room));
                flow[a] += taken;
                room -= taken;
            }
        };
        take([&](double own) { return own > threshold; });
        if (threshold > 0) take([&](double own) { return own == threshold; });
        return flow;
    }

    // The highest `score(arc, place among its equals)` of a supplier, once the allowed count of the highest
    // are taken. It is 0 if none are left.
    template <class Score>
    double first_left_out(Score score) const {
        if (count_ >= level_.suppliers()) return 0;
        Buffer<double> scores(level_.suppliers());
        auto next = scores.begin();
        for (Index a = 0; a < length(level_.arcs); ++a)
            for (Index place = 0; place < level_.arcs[a].capacity; ++place) *next++ = score(a, place);
        std::nth_element(scores.begin(), scores.begin() + count_, scores.end(), std::greater<>());
        return scores[count_];
    }
};

}  // namespace upmatch
