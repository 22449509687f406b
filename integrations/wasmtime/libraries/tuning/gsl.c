// Runs a permutation test, shuffling with L'Ecuyer's combined modular generator.
#include <gsl/gsl_randist.h>
#include <gsl/gsl_rng.h>

#include "driver.h"

enum { SAMPLES = 500, SHUFFLES = 15000 };

int main(void) {
    int scores[SAMPLES];
    for (int i = 0; i < SAMPLES; i++) scores[i] = random_below(1000);

    gsl_rng *generator = gsl_rng_alloc(gsl_rng_cmrg);
    for (int shuffle = 0; shuffle < SHUFFLES; shuffle++) {
        gsl_ran_shuffle(generator, scores, SAMPLES, sizeof scores[0]);
        int first_half = 0;
        for (int i = 0; i < SAMPLES / 2; i++) first_half += scores[i];
        record(first_half);
    }
    print_checksum();
}
