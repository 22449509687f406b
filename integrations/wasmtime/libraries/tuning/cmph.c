// Builds a perfect hash function of product codes with BDZ, and looks the codes up.
#include <cmph.h>

#include "driver.h"

enum { KEYS = 20000, KEY_LENGTH = 8, LOOKUPS = 5000000 };

static char codes[KEYS][KEY_LENGTH];

int main(void) {
    for (int key = 0; key < KEYS; key++)
        for (int i = 0; i < KEY_LENGTH; i++) codes[key][i] = 'A' + random_below(26);

    cmph_io_adapter_t *keys = cmph_io_struct_vector_adapter(codes, KEY_LENGTH, 0, KEY_LENGTH, KEYS);
    cmph_config_t *config = cmph_config_new(keys);
    cmph_config_set_algo(config, CMPH_BDZ_PH);
    cmph_t *hash = cmph_new(config);
    require(hash != NULL);

    for (int i = 0; i < LOOKUPS; i++)
        record(cmph_search(hash, codes[random_below(KEYS)], KEY_LENGTH));
    print_checksum();
}
