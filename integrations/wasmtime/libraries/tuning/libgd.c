// Composes translucent sprites on a canvas.
#include <gd.h>

#include "driver.h"

enum { CANVAS = 512, SPRITE = 64, COPIES = 2500 };

static gdImagePtr noisy_image(int size) {
    gdImagePtr image = gdImageCreateTrueColor(size, size);
    require(image != NULL);
    for (int y = 0; y < size; y++)
        for (int x = 0; x < size; x++) {
            int alpha = 32 + random_below(64), blue = random_below(256);
            gdImageTrueColorPixel(image, x, y) = gdTrueColorAlpha(x & 255, y & 255, blue, alpha);
        }
    return image;
}

int main(void) {
    gdImagePtr canvas = noisy_image(CANVAS), sprite = noisy_image(SPRITE);
    for (int i = 0; i < COPIES; i++) {
        int x = random_below(CANVAS - SPRITE), y = random_below(CANVAS - SPRITE);
        gdImageCopy(canvas, sprite, x, y, 0, 0, SPRITE, SPRITE);
    }
    for (int y = 0; y < CANVAS; y++)
        for (int x = 0; x < CANVAS; x++) record(gdImageTrueColorPixel(canvas, x, y));
    print_checksum();
}
