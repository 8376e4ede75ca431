// The kernel's array: a vector that leaves new elements unset, and asks for huge pages when large.
// Page faults and zeroing would otherwise cost as much as the passes that fill it.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#ifdef __linux__
#include <sys/mman.h>
#endif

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
        T* memory = std::allocator<T>().allocate(count);
#ifdef MADV_HUGEPAGE
        constexpr uintptr_t huge_page = uintptr_t{1} << 21;
        const uintptr_t begin = (uintptr_t(memory) + huge_page - 1) & -huge_page,
                        end = uintptr_t(memory + count);
        if (begin + huge_page <= end) madvise(reinterpret_cast<void*>(begin), end - begin, MADV_HUGEPAGE);
#endif
        return memory;
    }
    void deallocate(T* memory, size_t count) { std::allocator<T>().deallocate(memory, count); }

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
