// One problem at every level of detail, and all that Python asks of it. The search for a penalty is
// Python's. A `Line` never changes once built, so threads may share it. It takes O(n) memory.
#pragma once

#include <optional>
#include <span>

#include "coarsen.hpp"
#include "early.hpp"
#include "long_sum.hpp"
#include "mend.hpp"
#include "optimise.hpp"
#include "order.hpp"
#include "start.hpp"

namespace upmatch {

// What a solve from a start is for.
template <class Int>
struct Aim {
    Int penalty;
    // If given, the count that the penalty was guessed for. Where few suppliers are near a tie, the start
    // allows a better guess, and that is taken instead.
    std::optional<int64_t> count;
};

template <class Int>
class Line {
public:
    using Values = std::span<const Int>;

    // Needs a supplier at least, and no more customers than suppliers. `item_penalty` may be empty.
    // `spare_bits` is by how much the width exceeds what is safe.
    Line(Values cost, Values upgraded_cost, Values demand, Values item_penalty, int spare_bits,
         const Crew& crew)
        : fraction_bits_(std::min(spare_bits, most_fraction_bits)) {
        levels_.emplace_back();
        levels_[0].rows = length(cost);
        sort_demands(demand, length(cost), crew);
        order_suppliers(cost, upgraded_cost, item_penalty, crew);
        tokens_for_a_row_ = tokens_for_a_row(levels_[0]);
        crew.poll();

        const auto averaged = [&](Values values) {
            return average_pairs<Int>(
                length(values), [&](Index i) { return values[supplier_order_[i]] << fraction_bits_; }, crew);
        };
        Rows<Int> rows{averaged(cost), averaged(upgraded_cost), averaged(item_penalty)};
        for (; levels_.back().rows > coarsest; rows = coarsen(rows, crew))
            levels_.push_back(make_level(rows, levels_.back(), tokens_for_a_row_, crew));
    }

    const std::vector<Level<Int>>& levels() const { return levels_; }
    // How many suppliers a token of this level stands for. See `coarsen.hpp`.
    Index lot(Index level) const { return level == 0 ? 1 : (1 << level) / tokens_for_a_row_; }
    Index customers() const { return length(customer_order_); }

    // No upgrades, at the least penalty for which this potential proves that optimal.
    Solution<Int> nobody(Index index, const Crew& crew) const {
        const Level<Int>& level = levels_.at(index);
        Solution<Int> solution = with_flow(index, Buffer<Index>(level.arcs.size(), 0), crew);
        const auto largest_gain = [&](Index begin, Index end) {
            Int most = 0;
            for (Index a = begin; a < end; ++a) {
                level.prefetch_ends(a, solution.potential);
                most = std::max(most, gain_of(level.arcs[a], solution.potential));
            }
            return most;
        };
        for (const Int& gain : crew.map_blocks(length(level.arcs), largest_gain))
            solution.penalty = std::max(solution.penalty, gain);
        return solution;
    }

    // At a penalty of zero: the fewest upgrades that reach the lowest total.
    Solution<Int> everybody(Index index, const Crew& crew) const {
        return with_flow(index, useful_flow(index), crew);
    }

    // The flow of `everybody`.
    Buffer<Index> useful_flow(Index index) const {
        const Level<Int>& level = levels_.at(index);
        // The cheapest tokens, one for each demand above zero, must be those of upgrading everybody.
        const auto is_positive = [](const Int& demand) { return demand > 0; };
        auto wanted = Index(std::partition_point(level.demands.begin(), level.demands.end(), is_positive) -
                            level.demands.begin());
        Buffer<Index> offered(level.nodes(), 0), flow(level.arcs.size(), 0);
        for (const Arc& arc : level.arcs) offered[arc.low] += arc.capacity;
        Index last = 0;
        while (wanted > offered[last]) wanted -= offered[last++];
        for (const Arc& arc : level.arcs)
            if (arc.low == last && arc.high == last) wanted = std::max(0, wanted - arc.capacity);
        for (Index a = 0; a < length(level.arcs); ++a) {
            const Arc& arc = level.arcs[a];
            if (arc.low == arc.high || arc.low > last) continue;
            flow[a] = arc.low < last ? arc.capacity : std::min(wanted, arc.capacity);
            if (arc.low == last) wanted -= flow[a];
        }
        return flow;
    }

    // The optimum of the coarsest level.
    Solution<Int> begin(const Int& penalty, const Crew& crew) const {
        Solution<Int> solution = nobody(length(levels_) - 1, crew);
        solution.penalty = penalty << fraction_bits_;
        optimise(levels_.back(), solution, coarsest, crew);
        return solution;
    }

    // The optimum on a finer level, at the same penalty or one within `reach`.
    Solution<Int> refine(const Solution<Int>& coarse, Index index, const Aim<Int>& aim,
                         const Crew& crew) const {
        const Level<Int>&level = levels_.at(index), &above = levels_.at(coarse.level);
        Solution<Int> solution{index, aim.penalty << fraction_bits_, {}, {}, {}};
        if (solution.penalty == coarse.penalty || has_few_ties(coarse)) {
            solution.potential = interpolate(level, above, coarse.potential, coarse.carried, crew);
        } else {
            solution.potential =
                interpolate(level, above, rescale(above, coarse, solution.penalty), coarse.carried, crew);
        }
        const int64_t growth = int64_t{1} << (coarse.level - index);
        const bool small_core = coarse.needed_core < 4 * std::sqrt(level.rows);
        const int64_t astray =
            small_core ? mend_towards(aim, solution, lot(coarse.level) / lot(index) * coarse.count, crew) : 0;
        optimise(level, solution, double(growth * coarse.needed_core + 2 * astray), crew);
        return solution;
    }

    // The optimum at a penalty between those of two solutions of one level.
    Solution<Int> between(const Solution<Int>& from, const Solution<Int>& to, const Aim<Int>& aim,
                          const Crew& crew) const {
        const Level<Int>& level = levels_.at(from.level);
        const Int inner_penalty = aim.penalty << fraction_bits_;
        const double share = from.penalty == to.penalty ? 0
                                                        : to_double(inner_penalty - from.penalty) /
                                                              to_double(to.penalty - from.penalty);
        Solution<Int> solution{from.level, inner_penalty,
                               blend(level, from.potential, to.potential, share, crew), crew.copy(from.flow),
                               crew.copy(from.carried)};
        optimise(level, solution, std::max(from.needed_core, to.needed_core), crew);
        return solution;
    }

    // The optimum at a penalty within `reach` of a solution's.
    Solution<Int> beside(const Solution<Int>& from, const Aim<Int>& aim, const Crew& crew) const {
        const Level<Int>& level = levels_.at(from.level);
        Solution<Int> solution{
            from.level, aim.penalty << fraction_bits_, {}, crew.copy(from.flow), crew.copy(from.carried)};
        solution.potential =
            has_few_ties(from) ? crew.copy(from.potential) : rescale(level, from, solution.penalty);
        const int64_t astray = has_few_ties(from) ? mend_towards(aim, solution, from.count, crew) : 0;
        optimise(level, solution, double(from.needed_core + 2 * astray), crew);
        return solution;
    }

    bool has_few_ties(const Solution<Int>& solution) const {
        return solution.needed_core < std::sqrt(levels_[solution.level].rows);
    }

    // By how many upgrades the penalty may move under a solution before a solve from scratch is quicker.
    Index reach(const Solution<Int>& from) const {
        const double suppliers = levels_.at(from.level).suppliers();
        if (has_few_ties(from)) return 4 + Index(std::sqrt(suppliers) / 10);
        // The rings share the tokens that a new penalty displaces. The fewer suppliers are left, the more of
        // the penalty goes with each, and the more tokens that is.
        const double rings =
            std::min(100.0, to_double(from.potential.back()) / std::max(1.0, to_double(from.penalty)));
        return Index((7 + rings) * (1 - double(from.count) / suppliers));
    }

    Int penalty(const Solution<Int>& solution) const { return solution.penalty >> fraction_bits_; }

    // How far a node's potential lies below the last one's. Rounding down keeps it optimal, since
    // every cost on the finest level is whole.
    Int depth(const Solution<Int>& solution, Index node) const {
        return (solution.potential.back() - solution.potential[node]) >> fraction_bits_;
    }

    // A plan for the finest level and two proofs of a bound, from a solution of any level. See `early.hpp`.
    std::array<Solution<Int>, 3> early(const Solution<Int>& guide, int64_t count, const Int& charge,
                                       const Crew& crew) const {
        const Early<Int> early(levels_[0], count, charge << fraction_bits_, fraction_bits_, crew);
        return early.from(levels_.at(guide.level), guide, lot(guide.level));
    }

    // The total, without penalties.
    LongSum<Int> total(const Solution<Int>& solution, const Crew& crew) const {
        const Level<Int>& level = levels_.at(solution.level);
        return crew.sum_blocks(level.suppliers(), [&](Index begin, Index end) {
            LongSum<Int> sum;
            for_each_token(solution, begin, end, [&](Index rank, Index node) {
                sum.add((level.position[node] * level.demands[rank]) >> fraction_bits_);
            });
            return sum;
        });
    }

    // No total with its penalties is below the first of these sums less the second. The first is that of the
    // certificate's `values`, and the second that of the suppliers' depths, at the choice that suits each
    // best.
    std::pair<LongSum<Int>, LongSum<Int>> bound(const Solution<Int>& proof, const Crew& crew) const {
        const Level<Int>& level = levels_[0];
        const auto sum_values = [&](Index begin, Index end) {
            LongSum<Int> sum;
            for_each_token(proof, begin, end,
                           [&](Index rank, Index node) { sum.add(value(proof, rank, node)); });
            return sum;
        };
        const auto sum_depths = [&](Index begin, Index end) {
            LongSum<Int> sum;
            const Int paid = penalty(proof);
            for (Index a = begin; a < end; ++a) {
                level.prefetch_ends(a, proof.potential);
                const Arc& arc = level.arcs[a];
                sum.add(std::max(depth(proof, arc.high), depth(proof, arc.low) - paid), arc.capacity);
            }
            return sum;
        };
        return {crew.sum_blocks(customers(), sum_values), crew.sum_blocks(length(level.arcs), sum_depths)};
    }

    // Calls `visit(place in their order, arc index, place among its equals)` for each supplier.
    template <class Visit>
    void for_each_supplier(Visit visit, const Crew& crew) const {
        const Buffer<Arc>& arcs = levels_[0].arcs;
        auto firsts = crew.map_blocks(length(arcs), [&](Index begin, Index end) {
            Index suppliers = 0;
            for (Index a = begin; a < end; ++a) suppliers += arcs[a].capacity;
            return suppliers;
        });
        std::exclusive_scan(firsts.begin(), firsts.end(), firsts.begin(), 0);
        crew.blocks(length(arcs), [&](Index begin, Index end) {
            for (Index a = begin, next = firsts[begin / Crew::block]; a < end; ++a)
                for (Index place = 0; place < arcs[a].capacity; ++place) visit(next++, a, place);
        });
    }

    // What `value_of(arc index, place among its equals)` gives for each supplier.
    template <class ValueOf>
    auto per_supplier(ValueOf value_of, const Crew& crew) const {
        Buffer<decltype(value_of(0, 0))> values(supplier_order_.size());
        for_each_supplier(
            [&](Index i, Index arc, Index place) { values[supplier_order_[i]] = value_of(arc, place); },
            crew);
        return values;
    }

    // Each customer's supplier, when these are upgraded.
    Buffer<int64_t> assign(const bool* upgraded, const Crew& crew) const {
        const Level<Int>& level = levels_[0];
        Buffer<Index> next_rank(level.nodes() + 1, 0), node_of(level.suppliers()), ranked(level.suppliers());
        const auto place_token = [&](Index i, Index a, Index) {
            node_of[i] =
                level.arcs[a].high - upgraded[supplier_order_[i]] * (level.arcs[a].high - level.arcs[a].low);
        };
        for_each_supplier(place_token, crew);
        for (const Index node : node_of) ++next_rank[node + 1];
        std::partial_sum(next_rank.begin(), next_rank.end(), next_rank.begin());
        for (Index i = 0; i < level.suppliers(); ++i) ranked[next_rank[node_of[i]]++] = supplier_order_[i];
        Buffer<int64_t> supplier_of(customers());
        crew.blocks(customers(), [&](Index begin, Index end) {
            for (Index rank = begin; rank < end; ++rank) supplier_of[customer_order_[rank]] = ranked[rank];
        });
        return supplier_of;
    }

    // The certificate's value for each customer, under the potential that ends at zero.
    Buffer<Int> values(const Solution<Int>& solution, const Crew& crew) const {
        Buffer<Int> values(customers());
        crew.blocks(customers(), [&](Index begin, Index end) {
            for_each_token(solution, begin, end, [&](Index rank, Index node) {
                values[customer_order_[rank]] = value(solution, rank, node);
            });
        });
        return values;
    }

private:
    static constexpr Index coarsest = 16;

    static constexpr int most_fraction_bits = 16;

    // Costs, penalties and potentials get this many binary places inside, so that averages stay exact.
    // Under a common speed-up, a rounding error of a half would outweigh all that decides a choice.
    int fraction_bits_;
    Index tokens_for_a_row_;  // on the coarse levels
    SparePages spare_pages_;
    std::vector<Level<Int>> levels_;  // finest first
    Buffer<Index> supplier_order_;    // as on the finest level's arcs
    Buffer<Index> customer_order_;    // by falling demand

    int64_t mend_towards(const Aim<Int>& aim, Solution<Int>& guess, int64_t expected,
                         const Crew& crew) const {
        const int64_t astray =
            mend(levels_[guess.level], guess, aim.count.value_or(expected), aim.count.has_value(), crew);
        // An odd penalty has a single optimal count.
        if (aim.count) guess.penalty = ((penalty(guess) >> 1 << 1) + Int(1)) << fraction_bits_;
        return astray;
    }

    // The certificate's value for the customer of this rank, whose token lies at this node.
    Int value(const Solution<Int>& solution, Index rank, Index node) const {
        const Level<Int>& level = levels_[0];
        return (level.position[node] >> fraction_bits_) * level.demands[rank] + depth(solution, node);
    }

    // Calls `visit(rank, node)` for the tokens of some ranks, counted from the left.
    template <class Visit>
    static void for_each_token(const Solution<Int>& solution, Index begin, Index end, Visit visit) {
        const Buffer<Index>& carried = solution.carried;
        auto node = Index(std::upper_bound(carried.begin(), carried.end(), begin) - carried.begin());
        for (Index rank = begin; rank < end; ++rank) {
            while (carried[node] <= rank) ++node;
            visit(rank, node);
        }
    }

    void sort_demands(Values demand, Index suppliers, const Crew& crew) {
        customer_order_ = sorted_order<Int>(length(demand), [&](Index j) { return -demand[j]; }, crew);
        // A spare supplier serves a demand of zero.
        const auto demand_at = [&](Index rank) {
            return rank < customers() ? demand[customer_order_[rank]] : 0;
        };
        levels_[0].set_demands(crew.tabulate<Int>(suppliers, demand_at));
    }

    void order_suppliers(Values cost, Values upgraded_cost, Values item_penalty, const Crew& crew) {
        Level<Int>& level = levels_[0];
        const Buffer<Index> node_of = number_nodes(cost, upgraded_cost, level, crew);
        supplier_order_ = order_alike(level.position, node_of, item_penalty, crew);
        make_arcs(level, node_of, item_penalty, [&](Index i) { return supplier_order_[i]; }, crew);
        for (Buffer<Int>* values : {&level.position, &level.item_penalty})
            crew.blocks(length(*values), [&](Index begin, Index end) {
                for (Int& value : std::span(*values).subspan(begin, end - begin))
                    value = value << fraction_bits_;
            });
    }

    Solution<Int> with_flow(Index index, Buffer<Index> flow, const Crew& crew) const {
        Buffer<Index> carried = levels_[index].carried(flow);
        const int64_t count = upgrades_in(flow);
        return {
            index, 0, flattest_potential(levels_[index], carried, crew), std::move(flow), std::move(carried),
            count};
    }
};

}  // namespace upmatch
