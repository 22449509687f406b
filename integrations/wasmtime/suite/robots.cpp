// Robots that cross the edges of a fixed room, with the remainder that is never negative.
#include <cstdio>
#include <cstdlib>
#include <vector>

constexpr int WIDTH = 101, HEIGHT = 103;

struct Robot {
    int x, y, dx, dy;
};

static int wrap(int value, int size) { return (value % size + size) % size; }

int main(int argc, char **argv) {
    int seconds = argc > 1 ? atoi(argv[1]) : 40000;
    std::vector<Robot> robots(500);
    unsigned state = 3;
    auto random = [&] { return (int)((state = state * 214013 + 2531011) >> 24); };
    for (Robot &robot : robots) robot = {random() / 3, random() / 3, random() - 128, random() - 128};
    long long central = 0;
    for (int second = 0; second < seconds; second++) {
        for (Robot &robot : robots) {
            robot.x = wrap(robot.x + robot.dx, WIDTH);
            robot.y = wrap(robot.y + robot.dy, HEIGHT);
            central += abs(robot.x - WIDTH / 2) + abs(robot.y - HEIGHT / 2) < 20;
        }
    }
    printf("%lld\n", central);
}
