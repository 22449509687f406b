// Counts the palindromes in a range, and the numbers with a given digit sum.
#include <stdio.h>
#include <stdlib.h>

static unsigned digit_sum(unsigned n) {
    unsigned sum = 0;
    for (; n != 0; n /= 10) sum += n % 10;
    return sum;
}

static int reversed(int n) {
    int result = 0;
    for (; n > 0; n /= 10) result = result * 10 + n % 10;
    return result;
}

int main(int argc, char **argv) {
    int limit = argc > 1 ? atoi(argv[1]) : 7000000, palindromes = 0, sevens = 0;
    for (int n = 1; n <= limit; n++) {
        palindromes += reversed(n) == n;
        sevens += digit_sum(n) % 7 == 0;
    }
    printf("%d %d\n", palindromes, sevens);
}
