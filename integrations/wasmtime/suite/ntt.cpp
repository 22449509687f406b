// Multiplies polynomials by the number-theoretic transform.
#include <cstdio>
#include <cstdlib>
#include <utility>
#include <vector>

const int MOD = 998244353, ROOT = 3;

static int power(long long base, int exponent) {
    long long result = 1;
    for (; exponent; exponent >>= 1) {
        if (exponent & 1) result = result * base % MOD;
        base = base * base % MOD;
    }
    return (int)result;
}

static void transform(std::vector<int> &a, bool invert) {
    int n = (int)a.size();
    for (int i = 1, j = 0; i < n; i++) {
        int bit = n >> 1;
        for (; j & bit; bit >>= 1) j ^= bit;
        j ^= bit;
        if (i < j) std::swap(a[i], a[j]);
    }
    for (int half = 1; half < n; half *= 2) {
        long long step = power(ROOT, (MOD - 1) / (2 * half));
        if (invert) step = power(step, MOD - 2);
        for (int start = 0; start < n; start += 2 * half) {
            long long w = 1;
            for (int j = start; j < start + half; j++) {
                int u = a[j], v = (int)(a[j + half] * w % MOD);
                a[j] = (u + v) % MOD;
                a[j + half] = (u - v + MOD) % MOD;
                w = w * step % MOD;
            }
        }
    }
    if (invert) {
        long long scale = power(n, MOD - 2);
        for (int &x : a) x = (int)(x * scale % MOD);
    }
}

int main(int argc, char **argv) {
    int n = 1 << (argc > 1 ? atoi(argv[1]) : 14);
    std::vector<int> a(n), b(n);
    for (int i = 0; i < n / 2; i++) a[i] = i + 1, b[i] = 3 * i + 2;
    transform(b, false);
    for (int round = 0; round < 100; round++) {
        transform(a, false);
        for (int i = 0; i < n; i++) a[i] = (int)(1LL * a[i] * b[i] % MOD);
        transform(a, true);
    }
    printf("%d %d\n", a[0], a[n - 1]);
}
