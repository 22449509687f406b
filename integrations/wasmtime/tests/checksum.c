// Prints a checksum of a file, or of standard input. Its arguments are a key length and the file.
#include <stdio.h>
#include <stdlib.h>

__attribute__((noinline)) unsigned mix(unsigned sum, unsigned byte) { return (sum * 31 + byte) % 65521; }

__attribute__((noinline)) unsigned wrap(unsigned index, unsigned length) { return index % length; }

int main(int argc, char **argv) {
    FILE *input = argc > 2 ? fopen(argv[2], "r") : stdin;
    if (!input) return 3;
    unsigned length = atoi(argv[1]), sum = 0, index = 0;
    // The key grows after each hundred bytes.
    for (int byte; (byte = getc(input)) != EOF; index++) {
        if (index == 100 || index == 200) length++;
        sum = mix(sum, byte + wrap(index, length));
    }
    printf("checksum %u\n", sum);
    return index == 0 ? -1 : 0;
}
