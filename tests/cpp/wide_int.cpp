// A calculator on `wide_int.hpp` and `platform.hpp`, whose answers `test_wide_int.py` checks.
//
// Each line of input is an operation, a width in bits, and two numbers of that width. Each line of output is
// one such number. A number is written as its limbs in decimal, the least significant first.
#include "wide_int.hpp"

#include "checks.hpp"

using namespace upmatch;

namespace {

#ifdef UPMATCH_PORTABLE
static_assert(std::is_same_v<Integer<128>, WideInt<2>>);
#endif

template <class Int>
using Limbs = std::array<uint64_t, limbs_in<Int>>;

template <class Int>
Int read_number() {
    Limbs<Int> limbs;
    for (uint64_t& limb : limbs) std::cin >> limb;
    return same_bits<Int>(limbs);
}

// The operations on single limbs take the limbs of `a` and then of `b`, and give a pair of limbs.
Int128 calculate_with_limbs(const std::string& operation, const Limbs<Int128>& a, const Limbs<Int128>& b) {
    uint64_t carried = b[1];
    uint64_t result;
    if (operation == "multiply_add") {
        result = multiply_add(a[0], a[1], b[0], carried);
    } else if (operation == "divide_limb") {
        result = divide_limb(a[0], b[0], carried);
    } else {
        fail("unknown operation " + operation);
    }
    return same_bits<Int128>(std::array{result, carried});
}

// A double travels as its bits, in the lowest limb.
template <class Int>
Int calculate(const std::string& operation, Int a, const Int& b) {
    if (operation == "+") return a + b;
    if (operation == "-") return a - b;
    if (operation == "*") return a * b;
    if (operation == "+=") return a += b;
    if (operation == "-=") return a -= b;
    if (operation == "negate") return -a;
    if (operation == "==") return Int(a == b);
    if (operation == "!=") return Int(a != b);
    if (operation == "<") return Int(a < b);
    if (operation == "<=") return Int(a <= b);
    if (operation == ">") return Int(a > b);
    if (operation == ">=") return Int(a >= b);
    if (operation == "<<") return a << int(uint64_t(b));
    if (operation == ">>") return a >> int(uint64_t(b));
    if (operation == "wrapping_add") return wrapping_add(a, b);
    if (operation == "wrapping_subtract") return wrapping_subtract(a, b);
    if (operation == "from_int64") return Int(int64_t(uint64_t(a)));
    if (operation == "largest") return largest<Int>();
    if (operation == "bit_length") return Int(bit_length(a));
    if (operation == "to_double") return Int(same_bits<int64_t>(to_double(a)));
    if (operation == "from_double") return from_double<Int>(same_bits<double>(uint64_t(a)));
    if constexpr (limbs_in<Int> == 2) return calculate_with_limbs(operation, limbs_of(a), limbs_of(b));
    fail("unknown operation " + operation);
}

template <int Bits>
void answer(const std::string& operation) {
    const auto a = read_number<Integer<Bits>>();
    const auto b = read_number<Integer<Bits>>();
    for (const uint64_t limb : limbs_of(calculate(operation, a, b))) std::cout << limb << ' ';
    std::cout << '\n';
}

}  // namespace

int main() {
    std::ios::sync_with_stdio(false);
    std::cin.tie(nullptr);
    std::string operation;
    int bits;
    while (std::cin >> operation >> bits) {
        if (bits == 64) answer<64>(operation);
        if (bits == 128) answer<128>(operation);
        if (bits == 192) answer<192>(operation);
        if (bits == 256) answer<256>(operation);
        if (bits == 512) answer<512>(operation);
        if (bits == 768) answer<768>(operation);
    }
}
