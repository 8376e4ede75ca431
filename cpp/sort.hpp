// A stable radix sort from the top, for keys of any width. Each step spreads the range that its keys
// really span, so clusters and long tails cost a step more and no worse. It is several times as
// fast as std::sort, and sorting is a large share of a solve.
#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "buffer.hpp"
#include "wide_int.hpp"

namespace upmatch {

template <class Key>
struct Keyed {
    Key key;  // zero or more
    Index index;
};

template <class Key>
void insertion_sort(std::span<Keyed<Key>> items) {
    for (size_t i = 1; i < items.size(); ++i) {
        const Keyed<Key> item = items[i];
        size_t place = i;
        for (; place > 0 && item.key < items[place - 1].key; --place) items[place] = items[place - 1];
        items[place] = item;
    }
}

template <class Key>
void radix_sort(std::span<Keyed<Key>> items, Keyed<Key>* scratch) {
    constexpr int most_bits = 11;
    constexpr Index few = 24;
    if (length(items) <= few) return insertion_sort(items);
    if (std::ranges::is_sorted(items, std::less<>(), &Keyed<Key>::key)) return;

    Key least = items[0].key, most = least;
    for (const auto& item : items) least = std::min(least, item.key), most = std::max(most, item.key);
    const int bits = std::min(most_bits, bit_length(items.size()));
    const int shift = std::max(0, bit_length(most - least) - bits);
    const auto bucket = [&](const Keyed<Key>& item) { return uint64_t((item.key - least) >> shift); };

    std::array<Index, (1 << most_bits) + 1> next;
    std::fill_n(next.begin(), (1 << bits) + 1, 0);
    for (const auto& item : items) ++next[bucket(item) + 1];
    for (int b = 0; b < 1 << bits; ++b) next[b + 1] += next[b];
    for (const auto& item : items) scratch[next[bucket(item)]++] = item;
    std::copy_n(scratch, items.size(), items.begin());
    if (shift == 0) return;

    // One insertion sort finishes each stretch of small buckets.
    Index sorted = 0;
    for (Index b = 0, begin = 0; b < 1 << bits; begin = next[b++]) {
        if (next[b] - begin <= few) continue;
        insertion_sort(items.subspan(sorted, begin - sorted));
        radix_sort(items.subspan(begin, next[b] - begin), scratch);
        sorted = next[b];
    }
    insertion_sort(items.subspan(sorted));
}

// The indices 0 to count - 1 with their keys, by rising key.
template <class Key, class KeyOf>
Buffer<Keyed<Key>> sorted_by(Index count, KeyOf key_of) {
    Buffer<Keyed<Key>> items(count), scratch(count);
    for (Index i = 0; i < count; ++i) items[i] = {key_of(i), i};
    radix_sort(std::span(items), scratch.data());
    return items;
}

template <class Key, class KeyOf>
void reorder(std::span<Index> indices, KeyOf key_of) {
    Buffer<Keyed<Key>> items(indices.size()), scratch(indices.size());
    std::ranges::transform(indices, items.begin(),
                           [&](Index index) { return Keyed<Key>{key_of(index), index}; });
    radix_sort(std::span(items), scratch.data());
    std::ranges::transform(items, indices.begin(), &Keyed<Key>::index);
}

}  // namespace upmatch
