// Prints numbers of 1,000 to 4,000 bits in decimal.
#include <tommath.h>

#include "driver.h"

enum { NUMBERS = 800 };

int main(void) {
    mp_int number;
    require(mp_init(&number) == MP_OKAY);
    for (int i = 0; i < NUMBERS; i++) {
        mp_set(&number, 1);
        for (int factors = 40 + random_below(120); factors > 0; factors--)
            require(mp_mul_d(&number, 1 + random_below(1 << 26), &number) == MP_OKAY);

        char text[1400];
        size_t length;
        require(mp_to_radix(&number, text, sizeof text, &length, 10) == MP_OKAY);
        record_text(text, length);
    }
    print_checksum();
}
