// Counts the walks in a graph by a power of its matrix, modulo a number from the command line.
#include <cstdio>
#include <cstdlib>
#include <vector>

using Matrix = std::vector<std::vector<long long>>;

static Matrix multiply(const Matrix &a, const Matrix &b, long long modulus) {
    size_t n = a.size();
    Matrix c(n, std::vector<long long>(n));
    for (size_t i = 0; i < n; i++)
        for (size_t k = 0; k < n; k++)
            for (size_t j = 0; j < n; j++) c[i][j] = (c[i][j] + a[i][k] * b[k][j]) % modulus;
    return c;
}

int main(int argc, char **argv) {
    long long modulus = argc > 1 ? atoll(argv[1]) : 1000000021;
    const int n = 90;
    Matrix graph(n, std::vector<long long>(n)), walks = graph;
    for (int i = 0; i < n; i++) {
        walks[i][i] = 1;
        for (int j = 0; j < n; j++) graph[i][j] = ((i * i + 3 * j) & 7) < 3;
    }
    for (long long length = 123456789012; length > 0; length >>= 1) {
        if (length & 1) walks = multiply(walks, graph, modulus);
        graph = multiply(graph, graph, modulus);
    }
    printf("%lld\n", walks[0][n - 1]);
}
