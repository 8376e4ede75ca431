// Checks `heap.hpp` against a `std::multiset`. Usage: heap SHAPE
#include "heap.hpp"

#include <algorithm>
#include <set>
#include <utility>
#include <vector>

#include "checks.hpp"
#include "wide_int.hpp"

using namespace upmatch;

namespace {

// A heap beside its oracle. Each entry has a node of its own, so none can stand in for another.
template <class Int>
class CheckedHeap {
public:
    size_t size() const { return expected_.size(); }
    int64_t last_popped() const { return last_popped_; }

    void push(int64_t distance) {
        const Index node = length(distance_of_);
        distance_of_.push_back(distance);
        expected_.emplace(distance, node);
        heap_.push({Int(distance), node});
        check(!heap_.empty(), "the heap is empty after a push");
    }

    // Returns how many nodes the heap warned of.
    size_t pop() {
        size_t warnings = 0;
        const auto entry = heap_.pop([&](Index node) {
            check(expected_.contains({distance_of_.at(node), node}), "a warning names a node that is gone");
            ++warnings;
        });
        last_popped_ = expected_.begin()->first;
        check(entry.distance == Int(last_popped_), "a pop did not give the least distance");
        check(expected_.erase({last_popped_, entry.node}) == 1, "a pop gave a wrong node");
        check(heap_.empty() == expected_.empty(), "`empty` is wrong after a pop");
        return warnings;
    }

    void clear() {
        heap_.clear();
        expected_.clear();
        last_popped_ = 0;
        check(heap_.empty(), "the heap is not empty after `clear`");
    }

    void check_contents() const {
        std::vector<std::pair<int64_t, Index>> visited;
        heap_.for_each([&](const auto& entry) {
            const int64_t distance = distance_of_.at(entry.node);
            check(entry.distance == Int(distance), "`for_each` gave a wrong distance");
            visited.emplace_back(distance, entry.node);
        });
        std::sort(visited.begin(), visited.end());
        check(std::ranges::equal(visited, expected_), "`for_each` did not visit each entry once");
    }

private:
    Heap<Int> heap_;
    std::multiset<std::pair<int64_t, Index>> expected_;
    std::vector<int64_t> distance_of_;  // by node
    int64_t last_popped_ = 0;
};

int64_t draw_distance(const std::string& shape, int64_t step, int64_t last_popped, Random& random) {
    const auto below = [&](uint64_t end) { return int64_t(random() % end); };
    if (shape == "even") return int64_t(random());
    if (shape == "equal") return 7;
    if (shape == "few") return below(5);
    if (shape == "mostly_equal") return below(10) > 0 ? last_popped : last_popped + below(1000);
    if (shape == "rising") return step;
    if (shape == "falling") return -step;
    if (shape == "dijkstra") return last_popped + below(uint64_t{2} << below(30));
    if (shape == "either_side") return last_popped - 20 + below(400);  // some nearer than the last pop
    fail("unknown shape " + shape);
}

// Pushes and pops at random, mostly in the direction of `size`, until the heap has that many entries.
template <class Int>
void wander_to(size_t size, CheckedHeap<Int>& heap, const std::string& shape, Random& random) {
    const uint64_t pushes_in_five = heap.size() < size ? 4 : 1;
    for (int64_t step = 0; heap.size() != size; ++step) {
        if (heap.size() == 0 || random() % 5 < pushes_in_five) {
            heap.push(draw_distance(shape, step, heap.last_popped(), random));
        } else {
            heap.pop();
        }
        if (step % 10'000 == 0) heap.check_contents();
    }
    heap.check_contents();
}

template <class Int>
void check_pushes_and_pops(const std::string& shape, size_t most) {
    Random random(most);
    CheckedHeap<Int> heap;
    for (const size_t size : {most, most / 10, most / 2, size_t{0}}) wander_to(size, heap, shape, random);

    // A search ends with entries left over, and the next one uses the same heap.
    for (int search = 0; search < 20; ++search) {
        wander_to(random() % 2000, heap, shape, random);
        wander_to(random() % 2000, heap, shape, random);
        heap.clear();
        heap.check_contents();
    }
}

// A heap that kept no bands, or did not split them, would still pop in order. Its warnings would tell.
void check_warnings() {
    constexpr size_t count = 20'000;
    Random random(0);
    CheckedHeap<int64_t> heap;
    while (heap.size() < count) heap.push(int64_t(random()));
    size_t warned = 0;
    while (heap.size() > 0) {
        const size_t warnings = heap.pop();
        check(warnings <= count / 100, "a pop warned of nodes that are far from their turn");
        warned += warnings;
    }
    check(warned >= count * 9 / 10, "many nodes came without a warning");
}

}  // namespace

int main(int argc, char** argv) {
    check(argc == 2, "usage: heap SHAPE, or heap warnings");
    const std::string shape = argv[1];
    if (shape == "warnings") {
        check_warnings();
    } else {
        check_pushes_and_pops<int64_t>(shape, 40'000);
        check_pushes_and_pops<Integer<192>>(shape, 5'000);
    }
    std::cout << "ok\n";
}
