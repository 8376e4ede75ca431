// The core: the arcs whose gain is so near their penalty that they may yet flip, as a graph of its own.
// All other suppliers are fixed. Costs and potentials here are relative to the start's potential, and in the
// numbers of a scale (`scale.hpp`).
//
// The edges between two of the core's nodes merge into one, which carries `shift` tokens more than at
// the start on each of its pieces. Across equal demands tokens move for free, and every search would
// flood the whole plateau; so the inside of a plateau becomes one node, and its parallel arcs one bundle.
//
// In the core of a sample (`sample.hpp`), flows, shifts and surpluses count lots instead of tokens.
#pragma once

#include <map>
#include <utility>

#include "level.hpp"
#include "plateau.hpp"
#include "sample.hpp"
#include "scale.hpp"
#include "sectors.hpp"

namespace upmatch {

template <class Int, class Scale>
class Core {
public:
    using Cost = typename Scale::Cost;

    // A node, and the merged edge on its right, over which the potential must rise by `least` to `most`.
    struct Node {
        Cost potential, least, most;
        Cost distance;     // from the roots of the search under way, or else the largest number
        Index via;         // how that search came here
        Index surplus;     // tokens that have arrived here and not left
        Index first_link;  // its links end where the next node's begin
        AngleSpan span;
    };
    struct Edge {
        Index begin, end;  // the level's nodes
        Index shift;
    };
    // A bundle as seen from one end, with the costs of moving a token to the other end and from it.
    // Leftwards upgrades a supplier, and rightwards takes that back. The largest number means no room.
    struct Link {
        Cost there, back;
        Index to, bundle;
    };
    // The parallel `arcs` from `first` to `last`, cheapest first. Those before `member` are upgraded in
    // full, and `flow` suppliers of that one. It is full only if it is the last.
    struct Bundle {
        Index first, last, member, flow, capacity;
        Index upgrade, undo;  // the links at the high end and at the low one
    };

    Buffer<Node> nodes;  // the last only closes the ranges
    Buffer<Edge> edges;  // the last leads from the core to the end of the line
    Buffer<Link> links;
    Buffer<Bundle> bundles;
    Buffer<Index> arcs;
    Scale scale;
    Sample sample;
    Index first_node = 0;  // of the level

    Core(const Level<Int>& level, const Solution<Int>& start, Buffer<Index> chosen, const Plateaus& plateaus,
         const Scale& scale, Sample sample, const Crew& crew)
        : arcs(std::move(chosen)),
          scale(scale),
          sample(sample),
          level_(level),
          start_(start),
          remembered_(level.nodes() / long_edge) {
        connect(place_nodes(plateaus, crew), crew);
        for_each_stretch(crew, [&](Index begin, Index end) {
            // Equal shifts leave no surplus between them.
            for (Index edge = begin; edge < std::min(end, size() - 1); ++edge)
                settle_edge(edge, edge > begin ? edges[edge - 1].shift : 0);
        });
        crew.blocks(size(), [&](Index begin, Index end) {
            for (Index node = begin; node < end; ++node)
                nodes[node].surplus = (node ? edges[node - 1].shift : 0) - edges[node].shift;
        });
    }

    Index size() const { return length(edges); }

    // Calls `work(begin, end)` for runs of edges that cover about equal parts of the level.
    template <class Work>
    void for_each_stretch(const Crew& crew, Work work) const {
        const auto first_from = [&](Index node) {
            const auto is_before = [&](const Edge& edge) { return edge.begin < node; };
            return Index(std::partition_point(edges.begin(), edges.end(), is_before) - edges.begin());
        };
        crew.blocks(level_.nodes(),
                    [&](Index begin, Index end) { work(first_from(begin), first_from(end)); });
    }

    bool is_hub(Index node) const { return nodes[node + 1].first_link - nodes[node].first_link >= hub_links; }
    Cost rise(Index from, Index to) const {
        return wrapping_subtract(nodes[to].potential, nodes[from].potential);
    }

    // Whether a token can cross an edge at no reduced cost, rightwards if `sign` is positive.
    bool is_free_edge(Index edge, int sign) const {
        return rise(edge, edge + 1) == (sign > 0 ? nodes[edge].least : nodes[edge].most);
    }

    // How many of `wanted` tokens can cross an edge, rightwards if positive, at the cost of the first.
    Index room_on_edge(Index edge, Index wanted) {
        const Index shift = edges[edge].shift;
        while (wanted > 1 && marginal(edge, shift + wanted) != nodes[edge].least) wanted /= 2;
        while (wanted < -1 && marginal(edge, shift + wanted + 1) != nodes[edge].most) wanted /= 2;
        return std::abs(wanted);
    }

    // Moves tokens across an edge, rightwards if positive, and no more than there is room for.
    void cross_edge(Index edge, Index tokens) {
        Node& node = nodes[edge];
        const Index shift = edges[edge].shift += tokens;
        if (tokens > 0) {
            node.most = std::exchange(node.least, marginal(edge, shift + 1));
        } else {
            node.least = std::exchange(node.most, marginal(edge, shift));
        }
    }

    // The node that has this link.
    Index origin(Index link) const {
        const Bundle& bundle = bundles[links[link].bundle];
        return links[bundle.upgrade + bundle.undo - link].to;
    }

    // How many tokens can go along a link, or against it if `sign` is negative, at the cost of the first.
    Index room_on_link(Index link, int sign) const {
        const Bundle& bundle = bundles[links[link].bundle];
        if ((link == bundle.upgrade) == (sign > 0)) return bundle.capacity - bundle.flow;
        return bundle.flow > 0 ? bundle.flow : capacity_of(bundle.member - 1);
    }

    // Moves tokens along a link, or against it if negative, and no more than there is room for.
    void cross_link(Index link, Index tokens) {
        Bundle& bundle = bundles[links[link].bundle];
        const Index added = link == bundle.upgrade ? tokens : -tokens;
        const Cost cost = added > 0 ? links[bundle.upgrade].there : -links[bundle.upgrade].back;
        if (added < 0 && bundle.flow == 0) bundle.flow = bundle.capacity = capacity_of(--bundle.member);
        bundle.flow += added;
        write_costs(bundle, cost);
    }

    // Writes the upgrades of the core's arcs into a flow of the level.
    void write_flow(Buffer<Index>& flow, const Crew& crew) const {
        crew.blocks(length(bundles), [&](Index begin, Index end) {
            for (const Bundle& bundle : std::span(bundles).subspan(begin, end - begin)) {
                for (Index i = bundle.first; i < bundle.member; ++i) flow[arcs[i]] = capacity_of(i);
                flow[arcs[bundle.member]] = bundle.flow;
                for (Index i = bundle.member + 1; i <= bundle.last; ++i) flow[arcs[i]] = 0;
            }
        });
    }

private:
    static constexpr Index hub_links = 32;  // a quarter less work on long plateaus than with 128
    static constexpr Index long_edge = 64;  // pieces, from which a marginal cost is worth remembering
    // Neighbouring shifts that are computed together, where reading the pieces costs more than multiplying.
    static constexpr Index batch = sizeof(Int) == 8 ? 4 : 1;

    const Level<Int>& level_;
    const Solution<Int>& start_;
    // By shift, for each long edge. No two of those begin in the same `long_edge` nodes.
    std::vector<std::map<Index, std::array<Int, batch>>> remembered_;

    Index capacity_of(Index member) const {
        return sample.of(arcs[member], level_.arcs[arcs[member]].capacity);
    }
    Cost upgrade_cost(Index arc) const {
        return scale.narrow(level_.penalty_of(arc, start_.penalty) -
                            gain_of(level_.arcs[arc], start_.potential));
    }

    // After a change in a bundle, whose present member has this cost.
    void write_costs(Bundle& bundle, const Cost& cost) {
        Cost upgrade = cost, undo = -cost;
        if (bundle.flow == 0) {
            undo = bundle.member > bundle.first ? -upgrade_cost(arcs[bundle.member - 1]) : largest<Cost>();
        } else if (bundle.flow == bundle.capacity && bundle.member == bundle.last) {
            upgrade = largest<Cost>();
        } else if (bundle.flow == bundle.capacity) {
            bundle.flow = 0, bundle.capacity = capacity_of(++bundle.member);
            upgrade = upgrade_cost(arcs[bundle.member]);
        }
        links[bundle.upgrade].there = links[bundle.undo].back = upgrade;
        links[bundle.upgrade].back = links[bundle.undo].there = undo;
    }

    // Returns the core's node for each node of the level that an arc of the core touches.
    Buffer<Index> place_nodes(const Plateaus& plateaus, const Crew& crew) {
        Buffer<uint64_t> marks(level_.nodes() / 64 + 1, 0);
        for (const Index arc : arcs)
            for (const Index node : {level_.arcs[arc].low, level_.arcs[arc].high})
                marks[node / 64] |= uint64_t{1} << node % 64;
        Buffer<Index> place(level_.nodes()), touched;
        touched.reserve(2 * arcs.size());
        for (Index word = 0; word < length(marks); ++word)
            for (uint64_t rest = marks[word]; rest; rest &= rest - 1)
                touched.push_back(64 * word + std::countr_zero(rest));
        const Index count = length(touched);
        if (count > 0) first_node = touched[0];

        const std::vector<bool> joins_next = plateaus.fixed_ways(level_, start_.potential, touched);
        edges.reserve(count);
        for (Index i = 0; i < count; ++i) {
            place[touched[i]] = size();
            if (!joins_next[i])
                edges.push_back({touched[i], i + 1 < count ? touched[i + 1] : level_.nodes() - 1, 0});
        }
        nodes = crew.tabulate<Node>(size() + 1,
                                    [](Index) { return Node{0, 0, 0, largest<Cost>(), 0, 0, 0, {}}; });
        return place;
    }

    void connect(const Buffer<Index>& place, const Crew& crew) {
        const auto ends = [&](Index arc) {
            return std::pair(place[level_.arcs[arc].low], place[level_.arcs[arc].high]);
        };
        Index parallel_from = length(arcs);
        if (level_.has_plateaus) {
            const auto is_plateau = [&](Index node) {
                return edges[node].begin != (node ? edges[node - 1].end : first_node);
            };
            std::erase_if(arcs, [&](Index arc) { return ends(arc).first == ends(arc).second; });
            const auto on_plateau = std::stable_partition(arcs.begin(), arcs.end(), [&](Index arc) {
                return !is_plateau(ends(arc).first) && !is_plateau(ends(arc).second);
            });
            parallel_from = Index(on_plateau - arcs.begin());
            const std::span<Index> parallel = std::span(arcs).subspan(parallel_from);
            reorder<Cost>(parallel, [&](Index arc) { return upgrade_cost(arc); }, crew);
            reorder<int64_t>(
                parallel, [&](Index arc) { return int64_t(ends(arc).first) * size() + ends(arc).second; },
                crew);
        }
        const Buffer<Index> firsts = crew.filter(
            length(arcs), [&](Index i) { return i <= parallel_from || ends(arcs[i]) != ends(arcs[i - 1]); });

        // Each link's place among those of its node. The counts stand apart, where they are denser.
        Buffer<Index> first_link(size() + 1, 0);
        bundles.resize(firsts.size());
        for (Index b = 0; b < length(bundles); ++b) {
            const auto [low, high] = ends(arcs[firsts[b]]);
            bundles[b].undo = first_link[low + 1]++, bundles[b].upgrade = first_link[high + 1]++;
        }
        std::partial_sum(first_link.begin(), first_link.end(), first_link.begin());
        crew.blocks(size() + 1, [&](Index begin, Index end) {
            for (Index node = begin; node < end; ++node) nodes[node].first_link = first_link[node];
        });
        links.resize(first_link.back());
        crew.blocks(length(bundles), [&](Index begin, Index end) {
            for (Index b = begin; b < end; ++b) {
                const auto [low, high] = ends(arcs[firsts[b]]);
                links[bundles[b].undo += first_link[low]] = {0, 0, high, b};
                links[bundles[b].upgrade += first_link[high]] = {0, 0, low, b};
                fill(bundles[b], firsts[b], b + 1 < length(firsts) ? firsts[b + 1] : length(arcs));
            }
        });
    }

    // The arcs are sorted by cost, so the upgraded suppliers can be taken to be the first.
    void fill(Bundle& bundle, Index begin, Index end) {
        bundle.first = bundle.member = begin, bundle.last = end - 1, bundle.flow = 0;
        for (Index i = begin; i < end; ++i) bundle.flow += sample.of(arcs[i], start_.flow[arcs[i]]);
        while (bundle.flow > capacity_of(bundle.member)) bundle.flow -= capacity_of(bundle.member++);
        bundle.capacity = capacity_of(bundle.member);
        write_costs(bundle, upgrade_cost(arcs[bundle.member]));
    }

    // What the token that brings an edge to this shift saves.
    Cost marginal(Index edge, Index shift) {
        const Index begin = edges[edge].begin, end = edges[edge].end;
        const Int rise = start_.potential[end] - start_.potential[begin];
        if (end - begin < long_edge)
            return scale.narrow(level_.marginal(begin, end, start_.carried, sample.middle_token(shift)) -
                                rise);
        const Index place = (shift + 1) & (batch - 1), first = shift - place;  // the first batch is -1 to 2
        const auto [entry, is_new] = remembered_[begin / long_edge].try_emplace(first);
        if (is_new)
            entry->second = level_.template marginals<batch>(begin, end, start_.carried,
                                                             sample.middle_token(first), sample.lot);
        return scale.narrow(entry->second[place] - rise);
    }

    // Gives an edge the shift nearest to `guess` that the start's rise allows, by doubling and then halving.
    void settle_edge(Index edge, Index guess) {
        Node& node = nodes[edge];
        edges[edge].shift = guess;
        node.least = marginal(edge, guess + 1);
        const Index direction = node.least > 0 ? 1 : -1;
        if (direction < 0 && (node.most = marginal(edge, guess)) >= 0) return;

        Cost &inner = direction > 0 ? node.most : node.least, &outer = direction > 0 ? node.least : node.most;
        inner = outer;
        Index too_few = 0, enough = 0;
        const auto attempt = [&](Index steps) {
            const Cost saving = marginal(edge, direction > 0 ? guess + steps + 1 : guess - steps);
            const bool suffices = direction > 0 ? saving <= 0 : saving >= 0;
            (suffices ? enough : too_few) = steps;
            (suffices ? outer : inner) = saving;
        };
        while (enough == 0) attempt(std::max(1, 2 * too_few));
        while (enough - too_few > 1) attempt(too_few + (enough - too_few) / 2);
        edges[edge].shift += direction * enough;
    }
};

}  // namespace upmatch
