// An exact factorial, in limbs of nine decimal digits.
#include <cstdio>
#include <cstdlib>
#include <vector>

const int BASE = 1000000000;

static void multiply(std::vector<int> &number, int factor) {
    long long carry = 0;
    for (int &limb : number) {
        long long product = (long long)limb * factor + carry;
        limb = (int)(product % BASE);
        carry = product / BASE;
    }
    for (; carry > 0; carry /= BASE) number.push_back((int)(carry % BASE));
}

int main(int argc, char **argv) {
    int n = argc > 1 ? atoi(argv[1]) : 14000;
    std::vector<int> number{1};
    for (int i = 2; i <= n; i++) multiply(number, i);
    int digit_sum = 0;
    for (int limb : number)
        for (; limb > 0; limb /= 10) digit_sum += limb % 10;
    printf("%d %d\n", number.back(), digit_sum);
}
