//! Makes previews of a picture at several sizes.

use image::{Rgb, RgbImage, imageops};
use support::{Checksum, Random};

const PREVIEWS: u32 = 60;

fn main() {
    let (mut random, mut checksum) = (Random::seeded(), Checksum::default());
    let picture = RgbImage::from_fn(800, 600, |x, y| {
        Rgb([x >> 2, y >> 2, (x + y) >> 3].map(|shade| (shade + random.below(32)) as u8))
    });
    for _ in 0..PREVIEWS {
        let unit = 80 + random.below(80);
        checksum.record_bytes(imageops::thumbnail(&picture, 4 * unit, 3 * unit).as_raw());
    }
    checksum.print();
}
