// Sums the series of the exponential function at 100 decimal digits.
#include <boost/multiprecision/cpp_dec_float.hpp>

#include "boost_errors.h"
#include "driver.h"

using Decimal = boost::multiprecision::cpp_dec_float_100;

constexpr int ARGUMENTS = 5000, TERMS = 70;

int main() {
    for (int i = 0; i < ARGUMENTS; i++) {
        const Decimal x = Decimal(random_below(1000000)) / 999983;
        Decimal sum = 1, term = 1;
        for (int n = 1; n <= TERMS; n++) {
            term *= x;
            term /= n;
            sum += term;
        }
        std::string text = sum.str();
        record_text(text.data(), text.size());
    }
    print_checksum();
}
