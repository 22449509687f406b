// Counts and looks up keys in the C++ library's hash table.
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <unordered_map>

int main(int argc, char **argv) {
    int lookups = argc > 1 ? atoi(argv[1]) : 20000000;
    std::unordered_map<uint32_t, int> stock;
    for (uint32_t item = 0; item < 1500; item++) stock[item * 2654435761u] += (int)item;
    long long total = 0;
    for (int i = 0; i < lookups; i++) {
        auto found = stock.find((uint32_t)(i & 2047) * 2654435761u);
        if (found != stock.end()) total += found->second++;
    }
    printf("%lld\n", total);
}
