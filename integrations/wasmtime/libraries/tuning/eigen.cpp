// Prepares batches of images for a network: flips, pads, normalises and transposes them.
#include <unsupported/Eigen/CXX11/Tensor>

#include "driver.h"

using Batch = Eigen::Tensor<float, 4, Eigen::RowMajor>;
using Shape = Eigen::array<Eigen::Index, 4>;

constexpr int BATCHES = 60, IMAGES = 8, CHANNELS = 3, MARGIN = 2;

int main() {
    for (int batch = 0; batch < BATCHES; batch++) {
        const int height = 48 + random_below(32), width = 48 + random_below(32);
        Batch images(IMAGES, height, width, CHANNELS), means(1, 1, 1, CHANNELS);
        for (int i = 0; i < images.size(); i++) images.data()[i] = random_below(256);
        means.setValues({{{{124, 116, 104}}}});

        const Eigen::array<bool, 4> mirror{false, false, true, false};
        const Eigen::array<std::pair<int, int>, 4> margins{
            {{0, 0}, {MARGIN, MARGIN}, {MARGIN, MARGIN}, {0, 0}}};
        Batch centred = images.reverse(mirror) - means.broadcast(Shape{IMAGES, height, width, 1});
        Batch planar = centred.pad(margins).shuffle(Shape{0, 3, 1, 2});
        for (int i = 0; i < planar.size(); i++) record((int)planar.data()[i]);
    }
    print_checksum();
}
