// Counts the ordered ways to pay each amount, modulo a prime.
#include <stdio.h>
#include <stdlib.h>

#define MOD 1000000007

int main(int argc, char **argv) {
    int amount = argc > 1 ? atoi(argv[1]) : 400000, coins[80];
    for (int i = 0; i < 80; i++) coins[i] = 1 + i * (i + 3) / 2;
    int *ways = calloc(amount + 1, sizeof *ways);
    ways[0] = 1;
    for (int sum = 1; sum <= amount; sum++)
        for (int i = 0; i < 80 && coins[i] <= sum; i++) ways[sum] = (ways[sum] + ways[sum - coins[i]]) % MOD;
    printf("%d\n", ways[amount]);
}
