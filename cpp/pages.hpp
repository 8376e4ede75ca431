// Memory for very large arrays, on Linux.
//
// The C library hands each of them back to the system, which then clears every page anew for the next.
// That took a quarter of the time for ten million suppliers. So a freed array's pages are kept, in
// chunks, and mapped into the next array of any size. New pages are taken only when none are spare, so
// the peak of memory does not grow.
#pragma once

#include <cstdint>
#include <mutex>
#include <new>
#include <vector>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace upmatch {

#if defined(MREMAP_FIXED) && defined(MADV_HUGEPAGE)
#define UPMATCH_RECYCLES_PAGES

// Pages stay spare while any object of this class lives.
class SparePages {
public:
    static constexpr size_t huge_page = size_t{1} << 21, chunk = 2 * huge_page, worth_keeping = 4 * chunk;

    SparePages() {
        const std::lock_guard lock(mutex_);
        ++keepers_;
    }
    SparePages(const SparePages&) = delete;
    ~SparePages() {
        const std::lock_guard lock(mutex_);
        if (--keepers_ > 0) return;
        for (; !spare_.empty(); spare_.pop_back()) munmap(spare_.back(), chunk);
    }

    static void* take(size_t bytes) {
        const size_t size = in_chunks(bytes);
        char* memory = map_aligned(size);
        const std::lock_guard lock(mutex_);
        for (size_t at = 0; at < size && !spare_.empty(); at += chunk, spare_.pop_back()) {
            if (mremap(spare_.back(), chunk, chunk, MREMAP_MAYMOVE | MREMAP_FIXED, memory + at) != MAP_FAILED)
                continue;
            throw std::bad_alloc();  // the range may now have a hole that is not ours, so it is left alone
        }
        return memory;
    }

    static void give_back(void* memory, size_t bytes) {
        const size_t size = in_chunks(bytes);
        const std::lock_guard lock(mutex_);
        if (keepers_ == 0) return void(munmap(memory, size));
        for (size_t at = 0; at < size; at += chunk) spare_.push_back(static_cast<char*>(memory) + at);
    }

private:
    static inline std::mutex mutex_;
    static inline std::vector<char*> spare_;
    static inline int keepers_ = 0;

    static size_t in_chunks(size_t bytes) { return (bytes + chunk - 1) / chunk * chunk; }

    static char* map_aligned(size_t size) {
        void* mapped =
            mmap(nullptr, size + huge_page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (mapped == MAP_FAILED) throw std::bad_alloc();
        const size_t before = -uintptr_t(mapped) % huge_page;
        char* memory = static_cast<char*>(mapped) + before;
        if (before > 0) munmap(mapped, before);
        munmap(memory + size, huge_page - before);
        madvise(memory, size, MADV_HUGEPAGE);
        return memory;
    }
};
#else
struct SparePages {};
#endif

}  // namespace upmatch
