// Checks `sort.hpp` against `std::stable_sort`. Usage: sort SHAPE
#include "sort.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <vector>

#include "checks.hpp"

using namespace upmatch;

namespace {

// A key of zero or more, most significant word first. The oracle compares these, and no `WideInt`.
using Words = std::array<uint64_t, 3>;

// Either side of where insertion ends and of where threads begin, and several blocks.
constexpr Index sizes[] = {0,
                           1,
                           2,
                           3,
                           few_for_a_radix,
                           few_for_a_radix + 1,
                           1000,
                           Crew::block,
                           Crew::block + 1,
                           2 * Crew::block + 7};

// One word of the key at `place`.
uint64_t draw_word(const std::string& shape, Index place, Random& random) {
    const uint64_t any = random();
    if (shape == "even") return any;
    if (shape == "equal") return 7;
    if (shape == "few") return any % 3;
    if (shape == "rising") return uint64_t(place);
    if (shape == "falling") return ~uint64_t(place);
    if (shape == "tail") return any >> (random() % 64);
    if (shape == "clusters") return (any % 5) << 61 | random() % 4096;
    if (shape == "pairs") return uint64_t(place / 2) << 47 | any % 2;  // that differ only in the last bit
    if (shape == "extremes") return any % 2 ? ~uint64_t{0} - random() % 2 : random() % 2;
    fail("unknown shape " + shape);
}

// The key in the kernel's type. A signed key is moved down, so that about half of its range is negative.
template <class Key>
Key to_key(const Words& words) {
    std::array<uint64_t, limbs_in<Key>> limbs;
    std::copy_n(words.rbegin(), limbs.size(), limbs.begin());
    if constexpr (!std::is_same_v<Key, uint64_t>) limbs.back() -= uint64_t{1} << 62;
    return same_bits<Key>(limbs);
}

template <class Key>
void check_order(const std::string& shape, Index count, const Crew& crew) {
    Random random(count);
    std::vector<Words> words(count);
    std::vector<Key> keys;
    for (Index place = 0; place < count; ++place) {
        const size_t top = words[place].size() - limbs_in<Key>;
        for (size_t at = top; at < words[place].size(); ++at)
            words[place][at] = draw_word(shape, place, random);
        // The differences of signed keys must fit their type.
        if constexpr (!std::is_same_v<Key, uint64_t>) words[place][top] &= ~uint64_t{0} >> 1;
        keys.push_back(to_key<Key>(words[place]));
    }
    const auto key_of = [&](Index i) { return keys[i]; };
    const auto is_before = [&](Index a, Index b) { return words[a] < words[b]; };
    const std::string of_what = std::to_string(count) + " keys of " + std::to_string(sizeof(Key)) + " bytes";

    std::vector<Index> expected(count);
    std::iota(expected.begin(), expected.end(), 0);
    std::stable_sort(expected.begin(), expected.end(), is_before);
    if (!std::ranges::equal(sorted_order<Key>(count, key_of, crew), expected))
        fail("sorted_order is wrong for " + of_what);

    // Equal keys keep the order that they are given in, which need not be that of their indices.
    std::vector<Index> indices;
    for (Index i = count - 1; i >= 0; i -= 3) indices.push_back(i);
    expected = indices;
    std::stable_sort(expected.begin(), expected.end(), is_before);
    reorder<Key>(indices, key_of, crew);
    if (indices != expected) fail("reorder is wrong for a third of " + of_what);
}

// Unlike those that `reorder` makes, these words may repeat, and may use all 64 bits.
void check_words(const std::string& shape, Index count, const Crew& crew) {
    Random random(count);
    Buffer<uint64_t> words(count);
    for (Index place = 0; place < count; ++place) words[place] = draw_word(shape, place, random);
    std::vector<uint64_t> expected(words.begin(), words.end());
    std::stable_sort(expected.begin(), expected.end());
    sort_words(words, crew);
    if (!std::ranges::equal(words, expected))
        fail("sort_words is wrong for " + std::to_string(count) + " words");
}

}  // namespace

int main(int argc, char** argv) {
    check(argc == 2, "usage: sort SHAPE");
    const std::string shape = argv[1];
    const Crew alone(1);
    const Crew three(3);
    for (const Index count : sizes) {
        check_words(shape, count, alone);
        check_words(shape, count, three);
        check_order<uint64_t>(shape, count, alone);
        check_order<Integer<64>>(shape, count, three);
        check_order<Integer<128>>(shape, count, alone);
        check_order<Integer<192>>(shape, count, three);
    }
    std::cout << "ok\n";
}
