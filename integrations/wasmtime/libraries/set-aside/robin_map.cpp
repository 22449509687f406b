// Counts the events of each user, in a hash table that grows by half and so indexes by a remainder.
#include <tsl/robin_map.h>

#include "driver.h"

using Counts = tsl::robin_map<uint32_t, uint32_t, std::hash<uint32_t>, std::equal_to<uint32_t>,
                              std::allocator<std::pair<uint32_t, uint32_t>>, false,
                              tsl::rh::mod_growth_policy<>>;

constexpr int DAYS = 60, USERS = 5000, EVENTS = 300000;

int main() {
    for (int day = 0; day < DAYS; day++) {
        const uint32_t first_user = random_below(1000000);
        Counts counts;
        for (int i = 0; i < EVENTS; i++) counts[first_user + random_below(USERS)]++;
        for (const auto &[user, count] : counts) record(user ^ count);
    }
    print_checksum();
}
