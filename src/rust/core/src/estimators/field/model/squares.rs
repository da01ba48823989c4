//! An effect for each square of the tiles, after the effects of another basis.

use super::term::Basis;
use crate::estimators::field::ground::tiles::Tiles;
use crate::estimators::field::likelihood::patches::Patch;
use crate::numeric::order::sort_by_number;
use crate::numeric::simd::single::BLOCK;
use crate::spatial::gaussian_field::cosine::CosineScratch;

pub(crate) struct WithSquares<B> {
    first: B,
    /// The square of each tile, and the events of each square.
    squares: Vec<u32>,
    events: Vec<f64>,
}

impl<B: Basis> WithSquares<B> {
    pub fn new(first: B, tiles: &Tiles) -> Self {
        let mut events = vec![0.0; tiles.square_count()];
        tiles.squares.iter().zip(&tiles.weights).for_each(|(&square, x)| events[square] += x);
        Self { first, squares: tiles.squares.iter().map(|&it| it as u32).collect(), events }
    }

    /// Sets of the squares' effects of which the data say about as much.
    pub fn bands(&self) -> Vec<Vec<usize>> {
        let mut ranked = Vec::from_iter(0..self.events.len());
        sort_by_number(&mut ranked, |&square| -self.events[square]);
        let effects = |band: &[usize]| band.iter().map(|k| k + self.first.size()).collect();
        ranked.chunks(4 * BLOCK).map(effects).collect()
    }
}

impl<B: Basis> Basis for WithSquares<B> {
    fn size(&self) -> usize {
        self.first.size() + self.events.len().next_multiple_of(BLOCK)
    }

    fn predict(&self, effects: &[f32], eta: &mut [f32], scratch: &mut CosineScratch) {
        let (first, own) = effects.split_at(self.first.size());
        self.first.predict(first, eta, scratch);
        eta.iter_mut().zip(&self.squares).for_each(|(sum, &square)| *sum += own[square as usize]);
    }

    fn attribute(&self, values: &[f32], effects: &mut [f32], scratch: &mut CosineScratch) {
        let (first, own) = effects.split_at_mut(self.first.size());
        self.first.attribute(values, first, scratch);
        own.fill(0.0);
        values.iter().zip(&self.squares).for_each(|(x, &square)| own[square as usize] += x);
    }

    fn hidden_information(&self, patches: &[Patch], tiles: usize) -> Vec<f32> {
        let mut information = self.first.hidden_information(patches, tiles);
        information.resize(self.size(), 0.0);
        let own = &mut information[self.first.size()..];
        for Patch { cover, precision } in patches {
            for &(tile, weight) in cover {
                let square = self.squares[tile as usize] as usize;
                own[square] += *precision as f32 * weight * (1.0 - weight);
            }
        }
        information
    }
}
