// Counts the occurrences of patterns in a genome with a rolling hash.
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>

constexpr uint64_t BASE = 257, MOD = 1000000009;

static int count_matches(const std::string &text, const std::string &pattern) {
    size_t width = pattern.size();
    uint64_t wanted = 0, window = 0, leading = 1;
    for (size_t i = 0; i < width; i++) {
        wanted = (wanted * BASE + (unsigned char)pattern[i]) % MOD;
        window = (window * BASE + (unsigned char)text[i]) % MOD;
        if (i > 0) leading = leading * BASE % MOD;
    }
    int matches = 0;
    for (size_t i = 0; i + width < text.size(); i++) {
        if (window == wanted && text.compare(i, width, pattern) == 0) matches++;
        window = (window + MOD - (unsigned char)text[i] * leading % MOD) % MOD;
        window = (window * BASE + (unsigned char)text[i + width]) % MOD;
    }
    return matches;
}

int main(int argc, char **argv) {
    int patterns = argc > 1 ? atoi(argv[1]) : 70;
    std::string genome(200000, 'A');
    uint32_t state = 7;
    for (char &base : genome) base = "ACGT"[(state = state * 22695477 + 1) >> 30];
    int total = 0;
    for (int i = 0; i < patterns; i++) total += count_matches(genome, genome.substr(i * 100, 6 + (i & 7)));
    printf("%d\n", total);
}
