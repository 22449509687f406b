// Sums products of binomial coefficients from tables of factorials and their inverses.
#include <cstdio>
#include <cstdlib>
#include <vector>

using ll = long long;
const int MOD = 998244353;

static ll power(ll base, ll exponent) {
    ll result = 1;
    for (; exponent > 0; exponent /= 2, base = base * base % MOD)
        if (exponent % 2 == 1) result = result * base % MOD;
    return result;
}

struct Binomials {
    std::vector<ll> factorial, inverse;

    explicit Binomials(int n) : factorial(n + 1, 1), inverse(n + 1) {
        for (int i = 1; i <= n; i++) factorial[i] = factorial[i - 1] * i % MOD;
        inverse[n] = power(factorial[n], MOD - 2);
        for (int i = n; i > 0; i--) inverse[i - 1] = inverse[i] * i % MOD;
    }

    ll choose(int n, int k) const {
        if (k < 0 || k > n) return 0;
        return factorial[n] * inverse[k] % MOD * inverse[n - k] % MOD;
    }
};

int main(int argc, char **argv) {
    int size = argc > 1 ? atoi(argv[1]) : 4500;
    Binomials table(2 * size);
    ll total = 0;
    for (int n = 0; n <= size; n++)
        for (int k = 0; k <= n; k++) total = (total + table.choose(n, k) * table.choose(n + k, k)) % MOD;
    printf("%lld\n", total);
}
