// Prices loans at 40 decimal places, with the decimal arithmetic of GNU bc.
#include <number.h>
#include <string.h>

#include "driver.h"

enum { LOANS = 1000, SCALE = 40 };

// The library leaves its errors to the program.
void rt_warn(const char *message, ...) { abort(); }
void rt_error(const char *message, ...) { abort(); }
void out_of_memory(void) { abort(); }

int main(void) {
    bc_init_numbers();
    bc_num principal, rate, divisor, growth, payment;
    bc_num *numbers[] = {&principal, &rate, &divisor, &growth, &payment};
    for (int i = 0; i < 5; i++) bc_init_num(numbers[i]);

    for (int loan = 0; loan < LOANS; loan++) {
        bc_int2num(&principal, 5000 + random_below(500000));
        bc_int2num(&rate, 100 + random_below(900));
        bc_int2num(&divisor, 12 * 10000);
        bc_divide(rate, divisor, &rate, SCALE);

        // payment = principal * rate / (1 - (1 + rate)^-months)
        bc_add(_one_, rate, &growth, 0);
        bc_num discount = bc_copy_num(_one_);
        for (int month = 12 + random_below(49); month > 0; month--)
            bc_divide(discount, growth, &discount, SCALE);
        bc_sub(_one_, discount, &divisor, 0);
        bc_free_num(&discount);
        bc_multiply(principal, rate, &payment, SCALE);
        bc_divide(payment, divisor, &payment, 2);

        char *text = bc_num2str(payment);
        record_text(text, strlen(text));
        free(text);
    }
    print_checksum();
}
