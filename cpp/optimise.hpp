// From any potential to an optimal solution of one level at one penalty.
//
// A round selects a core, repairs it, spreads its potential, and checks every supplier and every plateau.
// What fails the check is free to move in the next round.
//
// Wide integers are slow, so a large core is repaired in 64 bits (`scale.hpp`), even if that rounds. Only the
// finest level must be exact. There a last round in the full width polishes the result.
#pragma once

#include <optional>

#include "bulk.hpp"
#include "choice.hpp"
#include "repair.hpp"
#include "spread.hpp"

namespace upmatch {

template <class Int>
class Optimiser {
public:
    // `solution` comes with a penalty, a potential, and either no flow or any with its counts.
    // `expected_core` is a guess of `needed_core`.
    Optimiser(const Level<Int>& level, Solution<Int>& solution, double expected_core, const Crew& crew)
        : level_(level),
          solution_(solution),
          crew_(crew),
          arcs_(length(level.arcs)),
          core_size_(at_most_all(1.15 * expected_core + 4 * std::sqrt(arcs_) + 32)),
          unsteady_(arcs_) {
        // On a plateau, thousands of gains can differ in just the bits that rounding drops.
        const bool pays = solution.level > 0 || core_size_ > arcs_ / 3;
        rounded_repairs_left_ = pays && !level.has_plateaus ? 3 : 0;
    }

    void run() {
        solution_.needed_core = 0;
        solution_.work = 0;
        while (!finishes_in_a_round()) crew_.poll();
        solution_.count = upgrades_in(solution_.flow);
    }

private:
    // What the repair of a core has done.
    struct Repaired {
        Buffer<Int> start;      // the potential before it
        Buffer<Index> flipped;  // arcs
        Buffer<Index> broken;   // edges inside plateaus
        bool is_rounded;
    };

    const Level<Int>& level_;
    Solution<Int>& solution_;
    const Crew& crew_;
    Index arcs_;
    Index core_size_;
    std::vector<bool> unsteady_;  // the arcs that have flipped or failed a check, and so stay in the core
    Plateaus plateaus_{2};
    int rounded_repairs_left_;
    Patience patience_;
    bool polishes_ = false;        // whether only errors of rounding are left
    float polished_firmness_ = 0;  // up to which arcs are then in the core

    Index at_most_all(double arcs) const { return Index(std::min<double>(arcs, arcs_)); }

    bool finishes_in_a_round() {
        const Choice<Int> choice(level_, solution_, crew_);
        const Buffer<Index> core = select_core(choice);
        adopt(level_, solution_, choice.flow, crew_);
        std::optional<Repaired> repaired = repair(choice, core);
        if (!repaired) {
            polishes_ = false;
            return false;
        }
        if (!polishes_) note_flips(choice, repaired->flipped);

        Buffer<Index> wrong = choice.misfits(solution_.flow, repaired->start, solution_.potential);
        if (repaired->is_rounded)
            std::erase_if(wrong, [&](Index a) { return std::binary_search(core.begin(), core.end(), a); });
        const bool fits = wrong.empty() && repaired->broken.empty();
        if (fits && (solution_.level > 0 || !repaired->is_rounded)) return true;
        if (fits) {
            rounded_repairs_left_ = 0;
            polishes_ = true;
            unsteady_.assign(arcs_, false);
        }
        for (const Index a : wrong) unsteady_[a] = true;
        if (!wrong.empty()) core_size_ = at_most_all(2.5 * core_size_);
        if (!repaired->broken.empty()) plateaus_.free_around(repaired->broken);
        return false;
    }

    Buffer<Index> select_core(const Choice<Int>& choice) {
        if (!polishes_) return choice.least_firm(core_size_, [&](Index a) { return unsteady_[a]; });
        // The arcs that the exact potential would flip show how large the errors are.
        for (Index a = 0; a < arcs_; ++a) {
            if (choice.flow[a] == solution_.flow[a]) continue;
            polished_firmness_ = std::max(polished_firmness_, choice.firmness[a]);
        }
        polished_firmness_ *= 64;
        return choice.no_firmer_than(polished_firmness_, [&](Index a) { return unsteady_[a]; });
    }

    // Updates `needed_core`. A few firm arcs that flip, as in a long tail, are cheaper to find by a check.
    void note_flips(const Choice<Int>& choice, const Buffer<Index>& flipped) {
        constexpr Index most_for_a_flip = 24;  // arcs
        const Buffer<float>& firmness = choice.firmness;
        float firmest = -1;
        for (const Index a : flipped) {
            firmest = std::max(firmest, firmness[a]);
            unsteady_[a] = true;
        }
        const Index needed = crew_.sum_blocks(arcs_, [&](Index begin, Index end) {
            const auto is_needed = [&](float own) { return own <= firmest; };
            return Index(std::count_if(&firmness[begin], firmness.data() + end, is_needed));
        });
        const auto most = at_most_all(most_for_a_flip * double(flipped.size()));
        solution_.needed_core = std::max(solution_.needed_core, std::min(needed, most));
    }

    // Repairs a core of these arcs, in the narrowest numbers that will do.
    std::optional<Repaired> repair(const Choice<Int>& choice, const Buffer<Index>& core) {
        constexpr Index worth_narrowing = 2048;  // arcs
        if constexpr (sizeof(Int) > 8) {
            const NarrowScale<Int> narrow(solution_.penalty);
            const bool is_allowed = narrow.dropped == 0 || rounded_repairs_left_ > 0;
            rounded_repairs_left_ = std::max(0, rounded_repairs_left_ - 1);
            try {
                if (is_allowed && solution_.penalty > 0 && length(core) >= worth_narrowing)
                    return repair_in(narrow, choice, core);
            } catch (const TooNarrow&) {
                // Nothing has been written yet, so the full width can take over.
            }
        }
        return repair_in(FullScale<Int>(), choice, core);
    }

    // Gives the solution the core's new flow and potential. If the repair is flooded, it only gets a better
    // start, and nothing is returned.
    template <class Scale>
    std::optional<Repaired> repair_in(const Scale& scale, const Choice<Int>& choice,
                                      const Buffer<Index>& arcs) {
        Core<Int, Scale> core(level_, solution_, arcs, plateaus_, scale, Sample(), crew_);
        const auto [work, stranded] =
            Repair(core, solution_, crew_).run(patience_.allowed(core.size(), level_.nodes()));
        solution_.work += work;
        if (stranded > 0) {
            release(core.nodes), release(core.links), release(core.bundles);
            move_in_bulk(level_, solution_, stranded, core_size_, patience_, crew_);
            return std::nullopt;
        }
        core.write_flow(solution_.flow, crew_);
        release(core.links), release(core.bundles);  // makes room for the new potential

        const Sharing sharing = polishes_ ? Sharing::as_before : Sharing::evenly;
        Buffer<Int> potential = Spread(level_, core, solution_, sharing, crew_).potential();
        Repaired repaired;
        repaired.is_rounded = scale.dropped > 0;
        repaired.start = std::exchange(solution_.potential, std::move(potential));
        repaired.flipped = std::move(core.arcs);
        std::erase_if(repaired.flipped, [&](Index a) { return solution_.flow[a] == choice.flow[a]; });
        level_.recount(solution_.carried, choice.flow, solution_.flow, repaired.flipped, crew_);
        repaired.broken = broken_plateaus(level_, core, solution_);
        if (repaired.is_rounded) {
            // Rounding must not make any slope impossible.
            const auto rise = [&](Index node) { return fitting_rise(level_, solution_, node); };
            solution_.potential = potential_of(level_, [&](Index) { return rise; }, crew_);
        }
        return repaired;
    }
};

template <class Int>
void optimise(const Level<Int>& level, Solution<Int>& solution, double expected_core, const Crew& crew) {
    Optimiser<Int>(level, solution, expected_core, crew).run();
}

}  // namespace upmatch
