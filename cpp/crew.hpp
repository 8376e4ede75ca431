// The threads of one call into the kernel. Work is always cut into the same tasks, whatever their
// number, and no task reads what another writes. So results do not depend on it.
//
// Threads live only as long as one loop, and nothing is shared between calls, so a fork is safe.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <functional>
#include <future>
#include <numeric>
#include <thread>
#include <utility>

#include "buffer.hpp"

namespace upmatch {

// Called now and then during long work. It throws to stop it.
using Poll = std::function<void()>;

class Crew {
public:
    // Items in a task of a plain loop. Starting a thread takes about as long as a fifth of one.
    static constexpr Index block = 1 << 15;

    explicit Crew(int threads, Poll poll = [] {}) : threads_(threads), poll_(std::move(poll)) {}

    // From any task. The caller's check only ever runs on the caller's thread.
    void poll() const {
        if (stopped_) throw Abandoned();
        if (std::this_thread::get_id() != caller_) return;
        try {
            poll_();
        } catch (...) {
            stopped_ = true;
            throw;
        }
    }

    // Calls `work(task)` for each task. A loop inside another stays on its thread.
    template <class Work>
    void each(Index tasks, Work work) const {
        share(tasks, {&work, [](void* erased, Index task) { (*static_cast<Work*>(erased))(task); }});
    }

    static Index blocks_in(Index count) { return (count + block - 1) / block; }

    // Calls `work(begin, end)` for each block of 0 to `count`.
    template <class Work>
    void blocks(Index count, Work work) const {
        each(blocks_in(count), [&](Index task) { work(task * block, std::min(count, (task + 1) * block)); });
    }

    // What `work(begin, end)` returns for each block.
    template <class Work>
    auto map_blocks(Index count, Work work) const {
        std::vector<decltype(work(0, 0))> results(blocks_in(count));
        blocks(count, [&](Index begin, Index end) { results[begin / block] = work(begin, end); });
        return results;
    }

    template <class Work>
    auto sum_blocks(Index count, Work work) const {
        decltype(work(0, 0)) sum{};
        for (const auto& part : map_blocks(count, work)) sum += part;
        return sum;
    }

    // The array of `value_of(i)`.
    template <class T, class ValueOf>
    Buffer<T> tabulate(Index count, ValueOf value_of) const {
        Buffer<T> values(count);
        blocks(count, [&](Index begin, Index end) {
            for (Index i = begin; i < end; ++i) values[i] = value_of(i);
        });
        return values;
    }

    template <class T>
    Buffer<T> copy(const Buffer<T>& values) const {
        return tabulate<T>(length(values), [&](Index i) { return values[i]; });
    }

    // Sets `sums[i + 1]` to `sums[i] + step(i)`, from `first` up to `last`. Each block gets its own
    // `step` from `steps_from(begin)`, and calls it in order.
    template <class T, class StepsFrom>
    void running_sums(Buffer<T>& sums, Index first, Index last, StepsFrom steps_from) const {
        const auto run = [&](Index begin, Index end, T sum) {
            auto step = steps_from(begin);
            for (Index i = begin; i < end; ++i) sums[i + 1] = sum += step(i);
            return sum;
        };
        if (first >= last) return;
        if (threads_ == 1 || last - first < 2 * block) return void(run(first, last, sums[first]));
        auto offsets = map_blocks(last - first,
                                  [&](Index begin, Index end) { return run(first + begin, first + end, 0); });
        T sum = sums[first];
        for (T& offset : offsets) sum += std::exchange(offset, sum);
        blocks(last - first, [&](Index begin, Index end) {
            const T offset = offsets[begin / block];
            for (Index i = first + begin; i < first + end; ++i) sums[i + 1] += offset;
        });
    }

    // The indices from 0 to `count` for which `holds` is true, rising.
    template <class Holds>
    Buffer<Index> filter(Index count, Holds holds) const {
        Buffer<Index> found(count);
        const auto sizes = map_blocks(count, [&](Index begin, Index end) {
            Index next = begin;
            for (Index i = begin; i < end; ++i) found[next] = i, next += holds(i);
            return next - begin;
        });
        Buffer<Index> all(std::accumulate(sizes.begin(), sizes.end(), 0));
        auto next = all.begin();
        for (Index task = 0; task < length(sizes); ++task)
            next = std::copy_n(&found[task * block], sizes[task], next);
        return all;
    }

private:
    struct Abandoned {};

    // The body of a loop, without its type, so that each is compiled once.
    struct Body {
        void* work;
        void (*call)(void*, Index);

        void operator()(Index task) const { call(work, task); }
    };

    int threads_;
    Poll poll_;
    std::thread::id caller_ = std::this_thread::get_id();
    mutable bool busy_ = false;
    mutable std::atomic<bool> stopped_ = false;  // by the caller's check

    // If tasks throw, the first of them decides, as it would on one thread.
    void share(Index tasks, Body work) const {
        if (tasks <= 1 || threads_ == 1 || busy_) {
            for (Index task = 0; task < tasks; ++task) work(task);
            return;
        }
        std::atomic<Index> next = 0;
        std::vector<std::exception_ptr> errors(tasks);
        const auto take_tasks = [&] {
            for (Index task; !stopped_ && (task = next++) < tasks;) {
                try {
                    work(task);
                } catch (...) {
                    if (stopped_) throw;
                    errors[task] = std::current_exception();
                    next = tasks;
                }
            }
        };
        busy_ = true;
        {
            // A future waits for its thread when it goes. Where none can be started, the second policy leaves
            // the tasks to the caller.
            std::vector<std::future<void>> helpers;
            for (int helper = 1; helper < std::min(threads_, tasks); ++helper)
                helpers.push_back(std::async(std::launch::async | std::launch::deferred, take_tasks));
            take_tasks();
            for (auto& helper : helpers)
                while (helper.wait_for(std::chrono::milliseconds(20)) == std::future_status::timeout) poll();
        }
        busy_ = false;
        for (const auto& error : errors)
            if (error) std::rethrow_exception(error);
    }
};

}  // namespace upmatch
