// Permutes the axes of a tensor, turning each flat index into its coordinates.
#include <stdio.h>
#include <stdlib.h>

static void rotate_axes(const int *in, int *out, int depth, int rows, int columns) {
    for (int index = 0; index < depth * rows * columns; index++) {
        int column = index % columns, row = index / columns % rows, plane = index / columns / rows;
        out[(column * depth + plane) * rows + row] = in[index] + row;
    }
}

int main(int argc, char **argv) {
    int depth = argc > 1 ? atoi(argv[1]) : 17;
    int rows = argc > 2 ? atoi(argv[2]) : 30;
    int columns = argc > 3 ? atoi(argv[3]) : 45;
    int size = depth * rows * columns;
    int *a = malloc(size * sizeof *a), *b = malloc(size * sizeof *b);
    for (int i = 0; i < size; i++) a[i] = i;
    for (int round = 0; round < 600; round++) {
        rotate_axes(a, b, depth, rows, columns);
        rotate_axes(b, a, columns, depth, rows);
    }
    unsigned digest = 0;
    for (int i = 0; i < size; i++) digest = digest * 31 + a[i];
    printf("%u\n", digest);
}
