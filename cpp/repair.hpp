// Successive shortest paths on the core, until no node has a surplus of tokens.
//
// Invariant: no move has a negative reduced cost, cost + potential(to) - potential(from). Each search
// runs Dijkstra from a surplus to the nearest deficit, raises the potential of what it settled so
// that the path costs nothing, and pushes tokens along it. From a good start nearly all searches are
// short. The long ones are put off, since the short ones often make them needless.
//
// A search through a hub, a node of many links, pays for all of them. So tokens stop at the first hub
// that they meet, and leave it together: one search from there serves many deficits.
#pragma once

#include <algorithm>

#include "core.hpp"

namespace upmatch {

template <class Int>
class Repair {
public:
    Repair(Core<Int>& core, const Poll& poll)
        : core_(core), poll_(poll), visits_(core.size(), Visit{0, 0, 0}) {}

    void run() {
        Buffer<Index> waiting, hubs;
        for (Index node = 0; node < core_.size(); ++node)
            if (is_hub(node) || has_surplus(node)) (is_hub(node) ? hubs : waiting).push_back(node);
        bool hubs_drained = false;
        for (size_t reach = first_reach; !waiting.empty() || !hubs_drained; reach *= 4) {
            put_off_.assign(core_.size(), false);
            std::erase_if(waiting, [&](Index source) { return !put_off_[source] && drain(source, reach); });
            hubs_drained = true;
            for (const Index hub : hubs) hubs_drained &= drain(hub, reach);
        }
    }

private:
    static constexpr size_t first_reach = 32, work_between_polls = 1 << 18;
    static constexpr Index hub_links = 128;
    // How a search came to a node, if not by the link of this index.
    static constexpr Index from_left = -1, from_right = -2, none = -3;

    struct Visit {
        Int distance;
        uint32_t mark;  // `search_` once reached, and one more once settled
        Index via;
    };
    struct Candidate {
        Int distance;
        Index node;
        bool operator<(const Candidate& other) const { return distance > other.distance; }
    };

    Core<Int>& core_;
    const Poll& poll_;
    Buffer<Visit> visits_;
    Buffer<Index> settled_, sinks_;
    std::vector<bool> put_off_;
    Buffer<Candidate> heap_;
    uint32_t search_ = 0;
    size_t work_ = 0;

    bool has_surplus(Index node) const { return core_.nodes[node].surplus > 0; }
    bool is_hub(Index node) const {
        return core_.nodes[node + 1].first_link - core_.nodes[node].first_link >= hub_links;
    }

    // Whether the node's surplus is gone, by searches that settle at most `reach` nodes for each sink.
    bool drain(Index source, size_t reach) {
        for (size_t wanted = 1; has_surplus(source);) {
            search(source, reach, wanted);
            if (sinks_.empty()) {
                // A search from anywhere near this source would most likely fail in the same way.
                for (const Index node : std::span(settled_).first(reach / 2)) put_off_[node] = true;
                return false;
            }
            const Int distance = visits_[settled_.back()].distance;
            for (const Index node : settled_)
                core_.nodes[node].potential += distance - visits_[node].distance;
            size_t served = 0;
            for (const Index sink : sinks_)
                if (served == 0 || is_still_free(sink)) serve(source, sink), ++served;
            if (is_hub(source)) wanted = 2 * served;
        }
        return true;
    }

    // Dijkstra. Lists the nearest nodes that take tokens, up to `wanted` of them, as far as they are in
    // reach.
    void search(Index source, size_t reach, size_t wanted) {
        begin_search(source);
        const bool stops_at_hubs = !is_hub(source);
        Index unplaced = core_.nodes[source].surplus;
        for (size_t next = 0; next < reach * (1 + sinks_.size()); ++next) {
            if (next == settled_.size()) settle_nearest();
            if (++work_ % work_between_polls == 0) poll_();
            const Index node = settled_[next];
            const auto& here = core_.nodes[node];
            if (here.surplus < 0 || (stops_at_hubs && is_hub(node))) {
                sinks_.push_back(node);
                if (sinks_.size() == wanted || (unplaced += here.surplus) <= 0) return;
            }
            const Int distance = visits_[node].distance, base = distance - here.potential;
            const auto relax = [&](Index to, const Int& cost, Index via) {
                Visit& visit = visits_[to];
                if (visit.mark > search_) return;
                const Int found = base + cost + core_.nodes[to].potential;
                if (visit.mark == search_ && visit.distance <= found) return;
                visit = {found, search_, via};
                if (found == distance) return settle(to);  // many moves are free, and need no heap
                heap_.push_back({found, to});
                std::push_heap(heap_.begin(), heap_.end());
            };
            if (node + 1 < core_.size()) relax(node + 1, -here.least, from_left);
            if (node > 0) relax(node - 1, core_.nodes[node - 1].most, from_right);
            for (Index index = here.first_link; index < core_.nodes[node + 1].first_link; ++index)
                if (const auto& link = core_.links[index]; link.room > 0) relax(link.to, link.cost, index);
        }
    }

    void begin_search(Index source) {
        if ((search_ += 2) == 0) {
            for (Visit& visit : visits_) visit.mark = 0;
            search_ = 2;
        }
        settled_.clear();
        sinks_.clear();
        heap_.clear();
        visits_[source] = {0, search_, none};
        settle(source);
    }

    void settle(Index node) {
        ++visits_[node].mark;
        settled_.push_back(node);
    }

    // The heap never runs dry: the line reaches every node, and a surplus means a deficit somewhere.
    void settle_nearest() {
        for (;;) {
            std::pop_heap(heap_.begin(), heap_.end());
            const Index node = heap_.back().node;
            heap_.pop_back();
            if (visits_[node].mark == search_) return settle(node);
        }
    }

    template <class OnEdge, class OnLink>
    void walk_back(Index node, OnEdge on_edge, OnLink on_link) {
        for (Index via; (via = visits_[node].via) != none;) {
            if (via == from_left) {
                on_edge(--node, 1);
            } else if (via == from_right) {
                on_edge(node++, -1);
            } else {
                on_link(core_.links[via]);
                node = core_.links[core_.links[via].twin].to;
            }
        }
    }

    // Whether the path to a sink costs nothing after the pushes along other paths of this search.
    bool is_still_free(Index sink) {
        bool free = true;
        const auto rise = [&](Index from, Index to) {
            return core_.nodes[to].potential - core_.nodes[from].potential;
        };
        walk_back(
            sink,
            [&](Index edge, Index sign) {
                free &= rise(edge, edge + 1) == (sign > 0 ? core_.nodes[edge].least : core_.nodes[edge].most);
            },
            [&](auto& link) {
                free &= link.room > 0 && link.cost == rise(link.to, core_.links[link.twin].to);
            });
        return free;
    }

    // Parallel arcs often cost the same, and then one path carries many pushes.
    void serve(Index source, Index sink) {
        const bool is_deficit = core_.nodes[sink].surplus < 0;
        do push(source, sink);
        while (has_surplus(source) && (!is_deficit || core_.nodes[sink].surplus < 0) && is_still_free(sink));
    }

    void push(Index source, Index sink) {
        Index tokens = core_.nodes[source].surplus;
        if (core_.nodes[sink].surplus < 0) tokens = std::min(tokens, -core_.nodes[sink].surplus);
        if (tokens > 1)
            walk_back(
                sink, [&](Index edge, Index sign) { tokens = core_.room_on_edge(edge, sign * tokens); },
                [&](auto& link) { tokens = std::min(tokens, link.room); });
        walk_back(
            sink, [&](Index edge, Index sign) { core_.cross_edge(edge, sign * tokens); },
            [&](auto& link) { core_.cross_link(link, tokens); });
        core_.nodes[source].surplus -= tokens;
        core_.nodes[sink].surplus += tokens;
    }
};

}  // namespace upmatch
