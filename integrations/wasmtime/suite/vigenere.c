// Enciphers and deciphers a text with a repeating key.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void encipher(char *text, int length, const char *key, int key_length) {
    for (int i = 0; i < length; i++) text[i] = 'a' + (text[i] - 'a' + key[i % key_length] - 'a') % 26;
}

static void decipher(char *text, int length, const char *key, int key_length) {
    for (int i = 0; i < length; i++) text[i] = 'a' + (text[i] - key[i % key_length] + 26) % 26;
}

int main(int argc, char **argv) {
    const char *key = argc > 1 ? argv[1] : "remaindersbydirectcomputation";
    int length = 100000, key_length = (int)strlen(key);
    char *text = malloc(length + 1);
    for (int i = 0; i < length; i++) text[i] = 'a' + (i * 7 + (i >> 5)) % 26;
    text[length] = 0;
    for (int round = 0; round < 200; round++) {
        encipher(text, length, key, key_length);
        decipher(text, length, key, key_length - (round & 3));
    }
    printf("%s\n", text + length - 40);
}
