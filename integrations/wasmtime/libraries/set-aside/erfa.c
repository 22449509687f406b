// Converts the Julian dates of observations to the calendar and back.
#include <erfa.h>
#include <erfam.h>

#include "driver.h"

enum { OBSERVATIONS = 3000000 };

int main(void) {
    for (int i = 0; i < OBSERVATIONS; i++) {
        double modified_date = 15000 + random_u32() * (50000 / 0x1p32), fraction, origin, midnight;
        int year, month, day;
        require(eraJd2cal(ERFA_DJM0, modified_date, &year, &month, &day, &fraction) == 0);
        require(eraCal2jd(year, month, day, &origin, &midnight) == 0);
        record(year + month + day + (int)midnight);
    }
    print_checksum();
}
