// The priority queue of Dijkstra's method.
//
// The nearest entries form a binary heap that is small enough for the first cache. The others wait unsorted
// in bands of distance, which are split as in quicksort when their turn comes. For most of them it never
// does.
#pragma once

#include <algorithm>
#include <numeric>
#include <span>

#include "buffer.hpp"

namespace upmatch {

template <class Int>
class Heap {
public:
    struct Entry {
        Int distance;
        Index node;
    };

    bool empty() const { return size_ == 0 && bands_in_use_ == 0; }

    // Calls `visit(entry)` for each entry, in no order.
    template <class Visit>
    void for_each(Visit visit) const {
        for (const Entry& entry : std::span(near_.data(), size_)) visit(entry);
        for (const Band& band : std::span(bands_.data(), bands_in_use_))
            for (const Entry& entry : band.entries) visit(entry);
    }

    void clear() {
        size_ = 0;
        bands_in_use_ = 0;
        crowded_ = most_near;
    }

    UPMATCH_INLINE void push(const Entry& entry) {
        if (bands_in_use_ > 0 && !(entry.distance < bands_[bands_in_use_ - 1].from)) return push_far(entry);
        push_near(entry);
        if (size_ > crowded_) spill();
    }

    // Removes the nearest entry. `warn(node)` hears of the nodes that are about to come.
    template <class Warn>
    UPMATCH_INLINE Entry pop(Warn warn) {
        if (size_ == 0) refill(warn);
        Entry* const heap = near_.data();
        const Entry nearest = heap[0];
        const size_t size = --size_;
        size_t hole = 0;
        for (size_t child = 1; child < size; child = 2 * hole + 1) {
            // A branch here would be guessed wrongly half of the time.
            child += heap[child + 1].distance < heap[child].distance;
            heap[hole] = heap[child];
            hole = child;
        }
        if (hole < size) rise(hole, Entry(heap[size]));
        return nearest;
    }

private:
    static constexpr size_t most_near = 256;
    static constexpr size_t most_refilled = 32;
    static constexpr size_t most_counted = 24;  // bands

    // Entries at a distance of `from` or more, and nearer than those of the band before.
    struct Band {
        Int from;
        Buffer<Entry> entries;
    };

    Buffer<Entry> near_;
    size_t size_ = 0;
    size_t crowded_ = most_near;  // the size past which the heap is split
    std::vector<Band> bands_;     // farthest first; those in use are not empty
    size_t bands_in_use_ = 0;

    UPMATCH_INLINE void push_near(const Entry& entry) {
        if (size_ == near_.size()) near_.resize(2 * size_ + 64);
        rise(size_++, entry);
    }

    UPMATCH_INLINE void rise(size_t hole, const Entry& entry) {
        Entry* const heap = near_.data();
        for (; hole > 0 && entry.distance < heap[(hole - 1) / 2].distance; hole = (hole - 1) / 2)
            heap[hole] = heap[(hole - 1) / 2];
        heap[hole] = entry;
    }

    UPMATCH_INLINE void push_far(const Entry& entry) {
        // Counting needs no branch, so it is quicker than halving for the usual dozen bands.
        size_t band = 0, end = bands_in_use_;
        while (end - band > most_counted) {
            const size_t middle = std::midpoint(band, end);
            (entry.distance < bands_[middle].from ? band : end) = middle;
        }
        for (size_t other = band; other < end; ++other) band += entry.distance < bands_[other].from;
        bands_[band].entries.push_back(entry);
    }

    // Adds an empty band before all others.
    Band& add_band(const Int& from) {
        if (bands_in_use_ == bands_.size()) bands_.emplace_back();
        Band& band = bands_[bands_in_use_++];
        band.from = from;
        band.entries.clear();
        return band;
    }

    // Moves the farther part of the heap into a band.
    void spill() {
        add_band(near_[0].distance).entries.assign(near_.begin(), near_.begin() + size_);
        size_ = 0;
        refill([](Index) {});
    }

    // Splits the nearest band until that is small, and makes it the heap.
    template <class Warn>
    void refill(Warn warn) {
        while (bands_[bands_in_use_ - 1].entries.size() > most_refilled && split_nearest()) {
        }
        for (const Entry& entry : bands_[--bands_in_use_].entries) {
            warn(entry.node);
            push_near(entry);
        }
        crowded_ = std::max(most_near, 2 * size_);  // Equal distances cannot be split.
    }

    // Returns whether any entry of the nearest band was nearer than its pivot, and so got a new band.
    bool split_nearest() {
        Band& nearer = add_band(Int(bands_[bands_in_use_ - 1].from));
        Band& farther = bands_[bands_in_use_ - 2];
        const size_t count = farther.entries.size();
        Entry* const kept = farther.entries.data();
        const Int low = std::min(kept[0].distance, kept[count - 1].distance);
        const Int high = std::max(kept[0].distance, kept[count - 1].distance);
        const Int pivot = std::clamp(kept[count / 2].distance, low, high);

        nearer.entries.resize(count);
        size_t moved = 0;
        for (size_t i = 0; i < count; ++i) {
            const Entry entry = kept[i];
            nearer.entries[moved] = kept[i - moved] = entry;
            moved += entry.distance < pivot;
        }
        nearer.entries.resize(moved);
        farther.entries.resize(count - moved);
        farther.from = pivot;
        if (moved == 0) --bands_in_use_;
        return moved > 0;
    }
};

}  // namespace upmatch
