// Turns timestamps into dates, weekdays and times of day.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

struct date {
    int year, month, day;
};

static int is_leap(int year) { return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0); }

// Years that start in March have their leap day last, and repeat every four centuries.
static struct date date_of(int days_since_1970) {
    int quarters = 4 * (days_since_1970 + 719468) + 3;
    int century = quarters / 146097;
    int in_century = quarters % 146097 / 4 * 4 + 3;
    int fifths = in_century % 1461 / 4 * 5 + 2;
    int month = fifths / 153;
    return (struct date){100 * century + in_century / 1461 + (month >= 10), (month + 2) % 12 + 1, fifths % 153 / 5 + 1};
}

int main(int argc, char **argv) {
    int64_t interval = argc > 1 ? atoll(argv[1]) : 9973;
    int unlucky = 0, in_leap_years = 0;
    unsigned digest = 0;
    for (int64_t stamp = 0; stamp < 90000000000; stamp += interval) {
        int days = (int)(stamp / 86400), second = (int)(stamp % 86400);
        struct date date = date_of(days);
        unlucky += (days + 4) % 7 == 5 && date.day == 13;
        in_leap_years += is_leap(date.year);
        digest += date.month * (second / 3600) + (second / 60 % 60 ^ second % 60);
    }
    printf("%d %d %u\n", unlucky, in_leap_years, digest);
}
