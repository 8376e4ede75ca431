// Successive shortest paths on the core, until no node has a surplus of tokens.
//
// Invariant: no move has a negative reduced cost, cost + potential(to) - potential(from). Each search
// runs Dijkstra from a surplus to the nearest deficit, raises the potential of what it settled so
// that the path costs nothing, and pushes tokens along it. From a good start nearly all searches are
// short. The long ones are put off, since the short ones often make them needless.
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
        Buffer<Index> waiting;
        for (Index node = 0; node < core_.size(); ++node)
            if (core_.nodes[node].surplus > 0) waiting.push_back(node);
        for (size_t reach = first_reach; !waiting.empty(); reach *= 4) {
            put_off_.assign(core_.size(), false);
            std::erase_if(waiting, [&](Index source) { return !put_off_[source] && drain(source, reach); });
        }
    }

private:
    static constexpr size_t first_reach = 32, work_between_polls = 1 << 18;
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
    Buffer<Index> settled_;
    std::vector<bool> put_off_;
    Buffer<Candidate> heap_;
    uint32_t search_ = 0;
    size_t work_ = 0;

    // Whether the node's surplus is gone, by searches that settle at most `reach` nodes.
    bool drain(Index source, size_t reach) {
        while (core_.nodes[source].surplus > 0) {
            const Index sink = search(source, reach);
            if (sink == none) {
                // A search from anywhere near this source would most likely fail in the same way.
                for (const Index node : std::span(settled_).first(reach / 2)) put_off_[node] = true;
                return false;
            }
            const Int distance = visits_[sink].distance;
            for (const Index node : settled_)
                core_.nodes[node].potential += distance - visits_[node].distance;
            push(source, sink);
        }
        return true;
    }

    // Dijkstra. Returns the nearest node with a deficit, if that is within reach.
    Index search(Index source, size_t reach) {
        begin_search(source);
        for (size_t next = 0; next < reach; ++next) {
            if (next == settled_.size()) settle_nearest();
            if (++work_ % work_between_polls == 0) poll_();
            const Index node = settled_[next];
            const auto& here = core_.nodes[node];
            if (here.surplus < 0) return node;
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
        return none;
    }

    void begin_search(Index source) {
        if ((search_ += 2) == 0) {
            for (Visit& visit : visits_) visit.mark = 0;
            search_ = 2;
        }
        settled_.clear();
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

    void push(Index source, Index sink) {
        Index tokens = std::min(core_.nodes[source].surplus, -core_.nodes[sink].surplus);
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
