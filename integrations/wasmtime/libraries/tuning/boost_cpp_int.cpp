// Screens candidates for 1024-bit primes by their remainders, and prints those that are left.
#include <algorithm>
#include <boost/multiprecision/cpp_int.hpp>
#include <vector>

#include "boost_errors.h"
#include "driver.h"

using boost::multiprecision::cpp_int;

constexpr int CANDIDATES = 10000, WORDS = 32, SIEVE_LIMIT = 2000;

// Debian builds clang's 128-bit division with a stack protector, which its wasi-libc lacks.
extern "C" {
uintptr_t __stack_chk_guard;
void __stack_chk_fail() { abort(); }
}

static std::vector<unsigned> odd_primes() {
    std::vector<unsigned> primes;
    std::vector<bool> is_composite(SIEVE_LIMIT);
    for (unsigned n = 3; n < SIEVE_LIMIT; n += 2) {
        if (is_composite[n]) continue;
        primes.push_back(n);
        for (unsigned multiple = n; multiple < SIEVE_LIMIT; multiple += n)
            is_composite[multiple] = true;
    }
    return primes;
}

int main() {
    const std::vector<unsigned> primes = odd_primes();
    cpp_int candidate = 1;
    for (int i = 0; i < WORDS; i++) candidate = candidate << 32 | random_u32() | 1;

    for (int i = 0; i < CANDIDATES; i++, candidate += 2) {
        auto divides = [&](unsigned prime) { return integer_modulus(candidate, prime) == 0; };
        if (std::any_of(primes.begin(), primes.end(), divides)) continue;
        std::string text = candidate.str();
        record_text(text.data(), text.size());
    }
    print_checksum();
}
