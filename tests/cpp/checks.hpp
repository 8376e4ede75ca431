// What the test programs share. Unlike `assert`, a check stays in every build.
#pragma once

#include <cstdint>
#include <cstdlib>
#include <iostream>
#include <random>
#include <string>

// The standard fixes this generator's numbers, but not those of its distributions. So none is used.
using Random = std::mt19937_64;

[[noreturn]] inline void fail(const std::string& fault) {
    std::cerr << fault << '\n';
    std::exit(EXIT_FAILURE);
}

inline void check(bool holds, const char* fault) {
    if (!holds) fail(fault);
}
