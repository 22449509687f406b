// Conway's Life on a torus whose size is chosen at run time.
#include <stdio.h>
#include <stdlib.h>

static void step(const char *grid, char *next, int width, int height) {
    for (int y = 0; y < height; y++) {
        for (int x = 0; x < width; x++) {
            int neighbours = 0;
            for (int dy = -1; dy <= 1; dy++)
                for (int dx = -1; dx <= 1; dx++)
                    if (dx || dy) neighbours += grid[(y + dy + height) % height * width + (x + dx + width) % width];
            next[y * width + x] = (neighbours | grid[y * width + x]) == 3;
        }
    }
}

int main(int argc, char **argv) {
    int width = argc > 1 ? atoi(argv[1]) : 200, height = argc > 2 ? atoi(argv[2]) : 150;
    char *grid = malloc(width * height), *next = malloc(width * height);
    unsigned state = 5;
    for (int i = 0; i < width * height; i++) grid[i] = (state = state * 134775813 + 1) >> 31;
    for (int generation = 0; generation < 300; generation++) {
        step(grid, next, width, height);
        step(next, grid, width, height);
    }
    int alive = 0;
    for (int i = 0; i < width * height; i++) alive += grid[i];
    printf("%d\n", alive);
}
