// Splits Unix times into calendar fields, and finds the day a month later on which each falls due.
#include <date/date.h>

#include "driver.h"

constexpr int TIMES = 5000000;

int main() {
    using namespace date;
    for (int i = 0; i < TIMES; i++) {
        // The compiler would not know the range of real input.
        const volatile int64_t input = random_u32();
        const sys_seconds time{std::chrono::seconds{input}};
        const sys_days midnight = floor<days>(time);
        const year_month_day today{midnight};
        const hh_mm_ss clock{time - midnight};
        record(int{today.year()} + unsigned{today.month()} + unsigned{today.day()});
        record(clock.hours().count() + clock.minutes().count() + clock.seconds().count());

        year_month_day due = today + months{1};
        if (!due.ok()) due = due.year() / due.month() / last;
        record(weekday{sys_days{due}}.c_encoding());
    }
    print_checksum();
}
