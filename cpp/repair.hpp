// Moving tokens along shortest paths until no node of the core has a surplus or a deficit.
//
// From a good start nearly all searches are short. The long ones are put off, since the short ones often
// make them needless: each pass may settle four times as many nodes as the last. Searches start from both
// signs and in a shuffled order, because a sweep strands tokens behind it. While they are short, threads
// share the sectors of the core. Once they are long, one search starts from all roots of a sign.
//
// A search through a hub, a node of many links, pays for all of them. So tokens stop at the first hub
// that they meet, and leave it together: one search from there serves many ends.
//
// A repair is flooded if thousands of tokens each need a long search. It then stops; see `bulk.hpp`.
#pragma once

#include <algorithm>

#include "search.hpp"

namespace upmatch {

constexpr int64_t endless_patience = INT64_MAX;

struct RepairOutcome {
    int64_t work;      // see `Search::work`
    int64_t stranded;  // about how many tokens were still to be moved if it was flooded, and else 0
};

// The numbers here gave the least time on the slow shapes of the benchmarks. None is sensitive.
template <class Graph>
class Repair {
public:
    // `start` is the solution that the core was made from.
    template <class Start>
    Repair(Graph& core, const Start& start, const Crew& crew)
        : core_(core),
          has_angles_(core.size() >= Index(2 * least_sector) && start.penalty > 0),
          crew_(crew),
          put_off_(core.size(), 0) {
        if (has_angles_) measure_angles(core, start, crew);
    }

    // It is flooded, and stops, if many tokens are still waiting once its work has passed `patience`, or
    // clearly will.
    RepairOutcome run(int64_t patience) {
        patience_ = patience;
        for (const bool hubs : {false, true}) {
            const auto waits = [&](Index node) {
                return core_.nodes[node].surplus != 0 && core_.is_hub(node) == hubs;
            };
            waiting_ = crew_.filter(core_.size(), waits);
            if (has_angles_) reorder<int64_t>(waiting_, [&](Index node) { return angle(node); }, crew_);
            for (size_t reach = first_reach; !waiting_.empty(); reach *= 4) {
                if (!hubs && foresees_flood(reach)) return {work_, tokens_waiting()};
                search_singly(reach);
                if (is_dear(reach)) search_together(reach);
                if (work_ <= patience_) continue;
                if (const int64_t tokens = tokens_astray(); tokens >= many_tokens) return {work_, tokens};
                patience_ = endless_patience;
            }
        }
        return {work_, 0};
    }

private:
    static constexpr size_t first_reach = 32;
    static constexpr size_t least_long_reach = 8192, reaches_in_core = 100;
    // In nodes. A search runs far along its rings, so it would leave a sector of only a few reaches.
    static constexpr size_t least_sector = 8192, reaches_in_sector = 128, reaches_in_two_sectors = 32;
    static constexpr int64_t many_tokens = 64;  // from which moving them in bulk can pay

    Graph& core_;
    bool has_angles_;
    int64_t patience_ = 0, work_ = 0;
    const Crew& crew_;
    Buffer<Index> waiting_;    // the nodes that still have a sign, by angle
    Buffer<uint8_t> put_off_;  // the last pass in which a search gave up near each node
    uint8_t pass_ = 0;

    Angle angle(Index node) const { return core_.nodes[node].span.first; }

    // Each token is the surplus of one node, and the deficit of another.
    int64_t tokens_waiting() const {
        int64_t sum = 0;
        for (const Index node : waiting_) sum += std::abs(core_.nodes[node].surplus);
        return sum / 2;
    }

    // The same with those that are at hubs.
    int64_t tokens_astray() const {
        int64_t sum = 0;
        for (const auto& node : core_.nodes) sum += std::max(0, node.surplus);
        return sum;
    }

    // Whether so many tokens have outlasted the shorter searches that one of this reach for each is too dear.
    bool foresees_flood(size_t reach) const {
        if (reach < 16 * first_reach) return false;
        const int64_t tokens = tokens_waiting();
        const auto each = int64_t(std::min(reach, size_t(core_.size())));
        return tokens >= many_tokens && double(tokens) * double(each) > 0.7 * double(patience_);
    }

    // Whether the next single searches would be long, or settle every node several times between them.
    bool is_dear(size_t reach) const {
        const auto size = size_t(core_.size());
        return reach >= least_long_reach &&
               (reach * reaches_in_core >= size || 2 * reach * waiting_.size() >= size);
    }

    void drop_served() {
        std::erase_if(waiting_, [&](Index node) { return core_.nodes[node].surplus == 0; });
    }

    // Each sector has as many roots. Those whose searches meet its border get their turn afterwards.
    void search_singly(size_t reach) {
        ++pass_;
        const Index count = length(waiting_);
        auto fitting = Index(core_.size() / std::max(least_sector, reaches_in_sector * reach));
        if (size_t(core_.size()) >= reaches_in_two_sectors * reach) fitting = std::max(fitting, 2);
        const Index sectors = has_angles_ ? std::min({fitting, count / 4, 256}) : 0;
        Buffer<Index> rest;
        if (sectors < 2) {
            rest = waiting_;
        } else {
            const auto first = [&](Index s) { return Index(int64_t(count) * s / sectors); };
            const auto border = [&](Index s) {
                return s == 0 ? 0 : s == sectors ? Sector::turn : angle(waiting_[first(s)]);
            };
            std::vector<Buffer<Index>> roots(sectors);
            std::vector<int64_t> work(sectors);
            crew_.each(sectors, [&](Index s) {
                roots[s].assign(waiting_.begin() + first(s), waiting_.begin() + first(s + 1));
                work[s] = drain_all(roots[s], Sector{Angle(border(s)), border(s + 1) - border(s)}, reach,
                                    (patience_ - work_) / sectors);
                if (s % 16 == 0) crew_.poll();
            });
            for (const auto& fenced : roots) rest.insert(rest.end(), fenced.begin(), fenced.end());
            for (const int64_t part : work) work_ += part;
        }
        work_ += drain_all(rest, Sector(), reach, patience_ - work_);
        drop_served();
    }

    // Leaves the roots for which the sector's border or the allowed work was in the way. Returns the work.
    int64_t drain_all(Buffer<Index>& roots, Sector sector, size_t reach, int64_t allowed) {
        if (pass_ > 1) shuffle(roots);
        Search<Graph> search(core_, sector, crew_);
        std::erase_if(roots, [&](Index root) {
            return sector.holds(core_.nodes[root].span) && drain(search, root, reach, allowed);
        });
        return search.work;
    }

    // The same on every platform, unlike `std::shuffle`. The generator is Knuth's, from MMIX.
    void shuffle(Buffer<Index>& roots) const {
        uint64_t state = pass_;
        for (size_t i = roots.size(); i > 1; --i) {
            state = state * 6364136223846793005 + 1442695040888963407;
            std::swap(roots[i - 1], roots[(state >> 32) * i >> 32]);
        }
    }

    // Serves a root as far as the reach allows. Returns false if something else was in the way.
    bool drain(Search<Graph>& search, Index root, size_t reach, int64_t allowed) {
        if (put_off_[root] == pass_) return true;
        const bool is_hub = core_.is_hub(root);
        for (size_t ends = 1; core_.nodes[root].surplus != 0;) {
            if (search.work > allowed) return false;
            const size_t served = search.run({&root, 1}, {reach, ends, !is_hub});
            if (is_hub) ends = 2 * served;
            if (served > 0) continue;
            if (search.fenced) return false;
            // A search from anywhere near this root would most likely fail in the same way.
            for (const Index node : search.settled().first(reach)) put_off_[node] = pass_;
            break;
        }
        return true;
    }

    // From all surpluses, then from all deficits, and so on, while that serves more than single searches
    // would.
    void search_together(size_t reach) {
        constexpr size_t least_roots = 3, reaches_for_an_end = 8;
        Search<Graph> search(core_, Sector(), crew_);
        for (int way = 1; work_ + search.work <= patience_; way = -way) {
            Buffer<Index> roots = waiting_;
            std::erase_if(roots, [&](Index node) { return way * core_.nodes[node].surplus < 0; });
            if (roots.size() < least_roots) break;
            const size_t served = search.run(roots, {size_t(core_.size()), roots.size(), false});
            drop_served();
            if (served * reaches_for_an_end * reach < search.settled().size()) break;
        }
        work_ += search.work;
    }
};

}  // namespace upmatch
