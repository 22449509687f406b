// Writes counters of all sizes as the lines of a metrics report.
#define FMT_HEADER_ONLY
#include <fmt/compile.h>

#include "driver.h"

constexpr int LINES = 2000000;

int main() {
    uint64_t nanoseconds = 1700000000000000000;
    for (int i = 0; i < LINES; i++) {
        nanoseconds += random_u32();
        const uint32_t bytes = random_u32();
        const int change = (int)random_below(200000) - 100000;
        char line[64];
        char *end = fmt::format_to(line, FMT_COMPILE("{} {} {}\n"), nanoseconds, bytes, change);
        record_text(line, end - line);
    }
    print_checksum();
}
