//! What a strategy's actions multiply at each life stage, in each trial of a tile.

use serde::Deserialize;

use super::purpose::Purpose;
use super::{EARLIER_BROODS, Model};
use crate::Trials;
use crate::math::{Lanes, Simd, vectorised};

/// An action on a life stage. It turns a curve F into survival x capacity x F(low_density x n /
/// capacity).
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Gain {
    pub stock: usize,
    pub stage: LifeStage,
    /// Names the draws of its effect, which strategies share.
    pub stream: u64,
    pub survival: Option<f64>,
    pub low_density: Option<f64>,
    pub capacity: Option<f64>,
    /// That it works at all.
    pub chance: f64,
    /// Standard deviation of the log of each multiplier that is given.
    pub effect_sigma: f64,
    /// The share of its full effect: by brood year, or on the way home by the year of the run.
    pub strength: Vec<f64>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum LifeStage {
    First,
    Second,
    /// The survival of hatchery smolts.
    Releases,
    EnRoute,
    PreSpawn,
}

const STAGES: usize = 5;

/// One stock's multipliers, by stage and brood. A stage that nothing acts on has none.
pub(super) struct Gains<S: Simd>([Vec<Multipliers<S>>; STAGES]);

#[derive(Clone, Copy)]
pub(super) struct Multipliers<S: Simd> {
    pub parents: Lanes<S>,
    pub survivors: Lanes<S>,
}

impl<S: Simd> Gains<S> {
    pub fn none() -> Self {
        Self(std::array::from_fn(|_| Vec::new()))
    }

    pub fn clear(&mut self) {
        self.0.iter_mut().for_each(Vec::clear);
    }

    #[inline(always)]
    pub fn of(&self, stage: LifeStage, brood: usize) -> Option<&Multipliers<S>> {
        self.0[stage as usize].get(brood)
    }

    /// A survival on the way home, which cannot pass 1.
    #[inline(always)]
    pub fn raised(&self, stage: LifeStage, year: usize, survival: Lanes<S>) -> Lanes<S> {
        match self.of(stage, EARLIER_BROODS + year) {
            Some(gain) => (survival * gain.survivors).min(1.0),
            None => survival,
        }
    }

    pub fn add(&mut self, simd: S, gain: &Gain, effects: &Effects<S>) {
        let (_, [uniform, normal]) = effects.0[effects.place(gain.stream)];
        let by_brood = &mut self.0[gain.stage as usize];
        vectorised!(simd, {
            let one = Lanes::splat(simd, 1.0);
            let broods = EARLIER_BROODS + gain.strength.len();
            by_brood.resize(broods, Multipliers { parents: one, survivors: one });
            let (works, luck) =
                (uniform.lt(gain.chance as f32), (normal * gain.effect_sigma as f32).exp());
            let mut rises = [Lanes::zero(simd); 3];
            let given = [gain.survival, gain.low_density, gain.capacity];
            for (rise, times) in rises.iter_mut().zip(given) {
                if let Some(times) = times {
                    *rise = luck.mul_add(times as f32, -1.0).when(works, 0.0);
                }
            }
            let bends = gain.low_density.or(gain.capacity).is_some();
            for (own, &strength) in by_brood[EARLIER_BROODS..].iter_mut().zip(&gain.strength) {
                own.survivors = own.survivors * rises[0].mul_add(strength as f32, 1.0);
                if bends {
                    let capacity = rises[2].mul_add(strength as f32, 1.0).max(1e-6);
                    own.survivors = own.survivors * capacity;
                    own.parents = own.parents * rises[1].mul_add(strength as f32, 1.0) / capacity;
                }
            }
        })
    }
}

/// For each action's stream, the uniform that says whether it works and the normal of its size.
pub(super) struct Effects<S: Simd>(Vec<(u64, [Lanes<S>; 2])>);

impl<S: Simd> Effects<S> {
    pub fn empty(simd: S, model: &Model) -> Self {
        let mut streams: Vec<_> = model.gains().map(|gain| gain.stream).collect();
        streams.sort_unstable();
        streams.dedup();
        Self(streams.into_iter().map(|stream| (stream, [Lanes::zero(simd); 2])).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn place(&self, stream: u64) -> usize {
        self.0.partition_point(|(own, _)| *own < stream)
    }

    pub fn draw(&mut self, simd: S, tile: Trials) {
        vectorised!(simd, {
            for (stream, draws) in &mut self.0 {
                draws[0] = Purpose::ActionWorks.generator(simd, *stream, tile).uniform();
                Purpose::ActionSize
                    .generator(simd, *stream, tile)
                    .fill_normal(simd, &mut draws[1..]);
            }
        })
    }
}
