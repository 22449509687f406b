// Tallies a game of Fizz Buzz Bazz.
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    int limit = argc > 1 ? atoi(argv[1]) : 50000000;
    int fizzbuzz = 0, fizz = 0, buzz = 0, bazz = 0;
    long long others = 0;
    for (int n = 1; n <= limit; n++) {
        if (n % 3 == 0 && n % 5 == 0) fizzbuzz++;
        else if (n % 3 == 0) fizz++;
        else if (n % 5 == 0) buzz++;
        else if (n % 7 == 0) bazz++;
        else others += n;
    }
    printf("%d %d %d %d %lld\n", fizzbuzz, fizz, buzz, bazz, others);
}
