// One step of successive shortest paths on the core.
//
// Invariant: no move has a negative reduced cost, cost + potential(to) - potential(from). A search runs
// Dijkstra from its roots to the nearest nodes of the opposite sign, its ends. It then shifts the
// potential of what it settled so that the paths cost nothing, and pushes tokens along them.
// With `way` = 1 the roots have a surplus. With -1 they have a deficit, and every move is read backwards.
#pragma once

#include "core.hpp"
#include "heap.hpp"
#include "sectors.hpp"

namespace upmatch {

struct SearchLimits {
    size_t reach;        // nodes to settle, for each end
    size_t ends;         // how many to look for
    bool stops_at_hubs;  // whether a hub is an end, whatever its sign
};

template <class Graph>
class Search {
public:
    // The settled nodes. Reading `small_steps` links or pieces of an edge counts as one more.
    int64_t work = 0;
    bool fenced = false;  // whether the last search ran into the border of the sector

    Search(Graph& core, Sector sector, const Crew& crew) : core_(core), sector_(sector), crew_(crew) {}

    // What the last search settled, nearest first.
    std::span<const Index> settled() const { return {settled_.data(), count_}; }

    // Returns how many ends it has served. Without any, the core is as it was.
    size_t run(std::span<const Index> roots, const SearchLimits& limits) {
        return core_.nodes[roots[0]].surplus > 0 ? run<1>(roots, limits) : run<-1>(roots, limits);
    }

private:
    using Cost = typename Graph::Cost;
    using Node = typename Graph::Node;

    // How far a run of Dijkstra has come. It lives on the stack, so that it can stay in registers.
    struct Front {
        Cost distance = 0;
        size_t settled = 0;
        int64_t links_read = 0;
    };

    static constexpr int64_t work_between_polls = 1 << 18;
    static constexpr int64_t small_steps = 16;
    // How a search came to a node, if not by the link of this index.
    static constexpr Index from_left = -1, from_right = -2, root = -3, blocked = -4;

    Graph& core_;
    Sector sector_;
    const Crew& crew_;
    Buffer<Index> settled_, ends_, path_;
    size_t count_ = 0;  // of settled nodes
    Heap<Cost> heap_;

    template <int way>
    size_t run(std::span<const Index> roots, const SearchLimits& limits) {
        const int64_t before = work;
        const Cost radius = explore<way>(roots, limits);
        Node* const nodes = core_.nodes.data();
        for (const Index index : settled()) {
            Node& node = nodes[index];
            const Cost shift = way > 0 ? radius - node.distance : node.distance - radius;
            if (!ends_.empty()) node.potential = wrapping_add(node.potential, shift);
            core_.scale.check(node.potential);
            node.distance = largest<Cost>();
        }
        heap_.for_each([&](const auto& entry) { nodes[entry.node].distance = largest<Cost>(); });
        size_t served = 0;
        for (const Index end : ends_) served += serve<way>(end);

        if (work / work_between_polls > before / work_between_polls) crew_.poll();
        return served;
    }

    // Dijkstra. Returns the distance of the last settled node.
    template <int way>
    Cost explore(std::span<const Index> roots, const SearchLimits& limits) {
        Node* const nodes = core_.nodes.data();
        ends_.clear();
        heap_.clear();
        fenced = false;
        Front front;
        int64_t unplaced = 0;
        for (const Index index : roots) {
            nodes[index].distance = 0, nodes[index].via = root;
            settle(index, front);
            unplaced += way * nodes[index].surplus;
        }
        for (size_t next = 0, reach = limits.reach; next < reach; ++next) {
            // The heap never runs dry: the line reaches every node, and all surpluses add up to zero.
            while (next == front.settled) settle_nearest(front);
            core_.scale.check(front.distance);
            const Index index = settled_[next];
            const Node& here = nodes[index];
            if (way * here.surplus < 0 || (limits.stops_at_hubs && core_.is_hub(index))) {
                ends_.push_back(index);
                if (ends_.size() == limits.ends || (unplaced += way * here.surplus) <= 0) break;
                reach += limits.reach;
            }
            if (fenced = !sector_.holds(here.span); fenced) break;
            expand<way>(index, front);
        }
        count_ = front.settled;
        work += int64_t(count_) + front.links_read / small_steps;
        return front.distance;
    }

    UPMATCH_INLINE void settle(Index index, Front& front) {
        if (front.settled == settled_.size()) settled_.resize(2 * front.settled + 256);
        settled_[front.settled++] = index;
    }

    // Takes an entry from the heap, and settles its node unless a shorter way has been found since.
    UPMATCH_INLINE void settle_nearest(Front& front) {
        const Node* const nodes = core_.nodes.data();
        const auto nearest = heap_.pop([&](Index soon) { prefetch(uintptr_t(nodes + soon)); });
        if (nearest.distance != nodes[nearest.node].distance) return;
        front.distance = nearest.distance;
        settle(nearest.node, front);
    }

    // Tries every move from a settled node.
    template <int way>
    UPMATCH_INLINE void expand(Index index, Front& front) {
        Node* const nodes = core_.nodes.data();
        const auto* const links = core_.links.data();
        const Node& here = nodes[index];
        const Index links_begin = here.first_link, links_end = nodes[index + 1].first_link;
        prefetch_around(&here), prefetch_around(links + links_begin);
        front.links_read += links_end - links_begin;

        const Cost potential = here.potential;
        const auto relax = [&](Index to, const Cost& cost, Index via) UPMATCH_INLINE_LAMBDA {
            Node& there = nodes[to];
            const Cost rise = way > 0 ? wrapping_subtract(there.potential, potential)
                                      : wrapping_subtract(potential, there.potential);
            const Cost found = front.distance + (cost + rise);
            if (found >= there.distance) return;
            there.distance = found, there.via = via;
            if (found == front.distance) return settle(to, front);  // most moves are free, and need no heap
            heap_.push({found, to});
        };
        if (index + 1 < core_.size()) relax(index + 1, way > 0 ? -here.least : here.most, from_left);
        if (index > 0)
            relax(index - 1, way > 0 ? nodes[index - 1].most : -nodes[index - 1].least, from_right);
        for (Index out = links_begin; out < links_end; ++out) {
            const Cost& cost = way > 0 ? links[out].there : links[out].back;
            if (cost != largest<Cost>()) relax(links[out].to, cost, out);
        }
    }

    // A search follows some ninety rings at once, which is more than the processor can foresee.
    template <class T>
    UPMATCH_INLINE static void prefetch_around(const T* item) {
        prefetch(uintptr_t(item) - 4 * sizeof(T));
        prefetch(uintptr_t(item) + 4 * sizeof(T));
    }

    // Pushes all that the path to an end can take for free. Returns whether that was anything.
    template <int way>
    bool serve(Index end) {
        const bool is_hub = way * core_.nodes[end].surplus >= 0;
        bool served = false;
        // Parallel arcs often cost the same, and then one path carries many pushes.
        while (trace<way>(end)) {
            Index &supply = core_.nodes[path_.back()].surplus, &need = core_.nodes[end].surplus;
            const Index tokens = push<way>(is_hub ? way * supply : std::min(way * supply, -way * need));
            supply -= way * tokens, need += way * tokens;
            served = true;
            if (supply == 0 || (need == 0 && !is_hub)) break;
        }
        return served;
    }

    // Lists the nodes from an end to its root, and returns whether tokens can still go that way for free.
    // If not, it blocks them, so that a search with many ends does not walk them again and again.
    template <int way>
    bool trace(Index index) {
        path_.clear();
        for (bool free = true; free;) {
            path_.push_back(index);
            const Node& node = core_.nodes[index];
            if (node.via == blocked || (node.via == root && node.surplus == 0)) break;
            if (node.via == root) return true;
            if (node.via == from_left) {
                free = core_.is_free_edge(--index, way);
            } else if (node.via == from_right) {
                free = core_.is_free_edge(index++, -way);
            } else {
                const Index from = core_.origin(node.via);
                const auto& link = core_.links[node.via];
                free = way > 0 ? link.there == core_.rise(index, from) : link.back == core_.rise(from, index);
                index = from;
            }
        }
        for (const Index walked : path_) core_.nodes[walked].via = blocked;
        return false;
    }

    // Moves up to so many tokens along the traced path, and returns how many.
    template <int way>
    Index push(Index tokens) {
        const auto for_each_move = [&](auto on_edge, auto on_link) {
            for (const Index index : std::span(path_).first(path_.size() - 1)) {
                const Index via = core_.nodes[index].via;
                if (via >= 0) {
                    on_link(via);
                } else {
                    on_edge(via == from_left ? index - 1 : index, via == from_left ? way : -way);
                }
            }
        };
        if (tokens > 1)
            for_each_move([&](Index edge, Index sign) { tokens = core_.room_on_edge(edge, sign * tokens); },
                          [&](Index link) { tokens = std::min(tokens, core_.room_on_link(link, way)); });
        const auto cross_edge = [&](Index edge, Index sign) {
            core_.cross_edge(edge, sign * tokens);
            work += (core_.edges[edge].end - core_.edges[edge].begin) / small_steps;
        };
        for_each_move(cross_edge, [&](Index link) { core_.cross_link(link, way * tokens); });
        return tokens;
    }
};

}  // namespace upmatch
