// Turns timestamps into dates and times of day, and counts some kinds of them.
#include <stdint.h>

static int is_leap(int year) { return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0); }

static int days_in_month(int year, int month) {
    static const uint8_t days[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    return days[month] + (month == 1 && is_leap(year));
}

uint32_t run(uint32_t seed) {
    uint32_t tally = 0;
    for (int64_t stamp = seed; stamp < 4000000000; stamp += 400009) {
        int day = (int)(stamp / 86400), second = (int)(stamp % 86400);
        int weekday = (day + 4) % 7, year = 1970, month = 0;
        while (day >= 365 + is_leap(year)) day -= 365 + is_leap(year++);
        while (day >= days_in_month(year, month)) day -= days_in_month(year, month++);
        tally += (weekday == 5 && day == 12) + second / 3600 + second / 60 % 60 + second % 60;
    }
    return tally;
}
