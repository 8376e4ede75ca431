// The kernel's array: a vector that leaves new elements unset, and asks for huge pages when large.
// Page faults and zeroing would otherwise cost as much as the passes that fill it.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "pages.hpp"

namespace upmatch {

using Index = int32_t;

template <class T>
struct BufferAllocator {
    using value_type = T;

    BufferAllocator() = default;
    template <class U>
    BufferAllocator(const BufferAllocator<U>&) {}
    friend bool operator==(BufferAllocator, BufferAllocator) = default;

    T* allocate(size_t count) {
#ifdef UPMATCH_RECYCLES_PAGES
        if (is_very_large(count)) return static_cast<T*>(SparePages::take(count * sizeof(T)));
        T* memory = std::allocator<T>().allocate(count);
        constexpr uintptr_t huge_page = SparePages::huge_page;
        const uintptr_t begin = (uintptr_t(memory) + huge_page - 1) & -huge_page,
                        end = uintptr_t(memory + count);
        if (begin + huge_page <= end) madvise(reinterpret_cast<void*>(begin), end - begin, MADV_HUGEPAGE);
        return memory;
#else
        return std::allocator<T>().allocate(count);
#endif
    }
    void deallocate(T* memory, size_t count) {
#ifdef UPMATCH_RECYCLES_PAGES
        if (is_very_large(count)) return SparePages::give_back(memory, count * sizeof(T));
#endif
        std::allocator<T>().deallocate(memory, count);
    }
    static bool is_very_large(size_t count) { return count * sizeof(T) >= SparePages::worth_keeping; }

    template <class U>
    void construct(U* place) {
        ::new (static_cast<void*>(place)) U;
    }
};

template <class T>
using Buffer = std::vector<T, BufferAllocator<T>>;

template <class Container>
Index length(const Container& container) {
    return Index(container.size());
}

}  // namespace upmatch
