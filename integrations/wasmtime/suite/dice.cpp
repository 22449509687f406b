// Rolls dice and shuffles a deck with the C++ library's linear congruential generators.
#include <cstdio>
#include <cstdlib>
#include <numeric>
#include <random>
#include <utility>
#include <vector>

int main(int argc, char **argv) {
    unsigned seed = argc > 1 ? atoi(argv[1]) : 2024;
    std::minstd_rand dice(seed);
    int totals[13] = {};
    for (int roll = 0; roll < 8000000; roll++) totals[dice() % 6 + dice() % 6 + 2]++;

    std::minstd_rand0 dealer(seed);
    std::vector<int> deck(52);
    std::iota(deck.begin(), deck.end(), 0);
    int aces_on_top = 0;
    for (int deal = 0; deal < 150000; deal++) {
        for (size_t i = deck.size() - 1; i > 0; i--) std::swap(deck[i], deck[dealer() % (i + 1)]);
        aces_on_top += deck[0] % 13 == 0;
    }
    printf("%d %d %d\n", totals[2], totals[7], aces_on_top);
}
