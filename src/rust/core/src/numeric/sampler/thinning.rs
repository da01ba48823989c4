//! Keeping draws in memory that does not grow with a chain's length.

/// Evenly spaced items of a stream: between `least` and twice as many, once there are that many.
pub(crate) struct Thinned<T> {
    pub items: Vec<T>,
    least: usize,
    stride: usize,
    seen: usize,
}

impl<T> Thinned<T> {
    pub fn new(least: usize) -> Self {
        Self { items: Vec::new(), least, stride: 1, seen: 0 }
    }

    /// The `item` is made only if it is to be kept.
    pub fn offer(&mut self, item: impl FnOnce() -> T) {
        if self.seen % self.stride == 0 {
            self.items.push(item());
        }
        self.seen += 1;
        if self.items.len() == 2 * self.least {
            self.items = std::mem::take(&mut self.items).into_iter().step_by(2).collect();
            self.stride *= 2;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_items_stay_few_and_evenly_spaced() {
        let mut kept = Thinned::new(3);
        (0..35).for_each(|item| kept.offer(|| item));
        assert_eq!(kept.items, [0, 8, 16, 24, 32]);
    }
}
