//! Tracing a pixel mask into rings, so that masks share the exact polygon code.

use super::{Point, Rect};
use crate::runtime::cancel::stop_if_cancelled;

/// East, north, west, south.
const HEADINGS: [(isize, isize); 4] = [(1, 0), (0, 1), (-1, 0), (0, -1)];
/// The corner of a pixel at which its side with each heading starts.
const SIDE_STARTS: [(isize, isize); 4] = [(0, 0), (1, 0), (1, 1), (0, 1)];

/// The boundary of the pixels that are `inside`, with the inside on the left. O(pixels).
pub(super) fn trace(bounds: Rect, rows: usize, inside: &[bool]) -> Vec<Vec<Point>> {
    let columns = inside.len().checked_div(rows).unwrap_or(0);
    let index = |(x, y): (isize, isize)| x as usize * rows + y as usize;
    let is_set = |(x, y): (isize, isize)| {
        (0..columns as isize).contains(&x)
            && (0..rows as isize).contains(&y)
            && inside[index((x, y))]
    };
    let step = |(x, y): (isize, isize), heading: usize| {
        (x + HEADINGS[heading % 4].0, y + HEADINGS[heading % 4].1)
    };
    let corner = |(x, y): (isize, isize), heading: usize| {
        let (dx, dy) = SIDE_STARTS[heading];
        bounds.at(Point::new((x + dx) as f64 / columns as f64, (y + dy) as f64 / rows as f64))
    };

    let mut walked = vec![[false; 4]; inside.len()];
    let mut rings = Vec::new();
    for first in (0..columns as isize).flat_map(|x| (0..rows as isize).map(move |y| (x, y))) {
        stop_if_cancelled();
        // Every ring has an eastward side.
        if !is_set(first) || is_set(step(first, 3)) || walked[index(first)][0] {
            continue;
        }
        let (mut pixel, mut heading, mut ring) = (first, 0, Vec::new());
        while !std::mem::replace(&mut walked[index(pixel)][heading], true) {
            let ahead = step(pixel, heading);
            let ahead_right = step(ahead, heading + 3);
            if !is_set(ahead) {
                heading = (heading + 1) % 4;
            } else if is_set(ahead_right) {
                (pixel, heading) = (ahead_right, (heading + 3) % 4);
            } else {
                pixel = ahead;
                continue;
            }
            ring.push(corner(pixel, heading));
        }
        rings.push(ring);
    }
    rings
}

#[cfg(test)]
mod tests {
    use crate::geometry::{Point, Rect, Window};
    use crate::testing::rng;
    use rand::Rng;

    #[test]
    fn a_traced_mask_holds_exactly_its_pixels() {
        let mut rng = rng(5);
        let (rows, columns) = (11, 17);
        for density in [0.2, 0.5, 0.9, 1.0] {
            let inside: Vec<bool> = (0..rows * columns).map(|_| rng.random_bool(density)).collect();
            let window = Window::mask(Rect::new([0.0, 34.0], [0.0, 11.0]), rows, &inside).unwrap();
            let count = inside.iter().filter(|&&set| set).count();
            assert!((window.area() - 2.0 * count as f64).abs() < 1e-10);
            for (i, &set) in inside.iter().enumerate() {
                let centre = Point::new((i / rows) as f64 * 2.0 + 1.0, (i % rows) as f64 + 0.5);
                assert_eq!(window.contains(centre), set);
            }
        }
    }
}
