//! What a strategy's actions multiply at each life stage, in each trial of a tile.

use serde::Deserialize;

use super::purpose::Purpose;
use super::{EARLIER_BROODS, SPECK};
use crate::Trials;
use crate::math::{Lanes, Simd, vectorised};

/// An action on a life stage. It turns a curve F into survival x capacity x F(low_density x n /
/// capacity).
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Gain {
    pub stock: usize,
    pub stage: LifeStage,
    /// Where it acts on one named stage of that curve, the place of that.
    pub link: Option<usize>,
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

/// One Beverton-Holt stage of a chain.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Link {
    /// Its share of the whole chain's density dependence.
    pub crowding: f64,
    /// The most that its survival at low density can be multiplied by.
    pub most_gain: f64,
}

const STAGES: usize = 5;

/// One stock's multipliers, by stage and brood. A stage that nothing acts on has none.
pub(super) struct Gains<S: Simd> {
    stages: [Vec<Multipliers<S>>; STAGES],
    /// The same for each named stage of the two curves, until [`Gains::collapse`] folds them in.
    links: [Vec<Vec<Multipliers<S>>>; 2],
}

#[derive(Clone, Copy)]
pub(super) struct Multipliers<S: Simd> {
    pub parents: Lanes<S>,
    pub survivors: Lanes<S>,
}

impl<S: Simd> Gains<S> {
    pub fn none() -> Self {
        Self { stages: Default::default(), links: Default::default() }
    }

    pub fn clear(&mut self) {
        self.stages.iter_mut().chain(self.links.iter_mut().flatten()).for_each(Vec::clear);
    }

    #[inline(always)]
    pub fn of(&self, stage: LifeStage, brood: usize) -> Option<&Multipliers<S>> {
        self.stages[stage as usize].get(brood)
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
        let by_brood = match gain.link {
            None => &mut self.stages[gain.stage as usize],
            Some(link) => {
                let links = &mut self.links[gain.stage as usize];
                links.resize(links.len().max(link + 1), Vec::new());
                &mut links[link]
            }
        };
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

    /// A chain of Beverton-Holt stages is one such curve, and so is the chain under its actions.
    pub fn collapse(&mut self, simd: S, stage: LifeStage, links: &[Link]) {
        let (by_link, by_brood) = (&self.links[stage as usize], &mut self.stages[stage as usize]);
        let Some(broods) = by_link.iter().map(Vec::len).max().filter(|&most| most > 0) else {
            return;
        };
        vectorised!(simd, {
            let one = Lanes::splat(simd, 1.0);
            let is_crowded = links.iter().any(|link| link.crowding > 0.0);
            by_brood.resize(broods, Multipliers { parents: one, survivors: one });
            for (brood, whole) in by_brood.iter_mut().enumerate() {
                let (mut slope, mut crowding) = (one, Lanes::zero(simd));
                for (at, link) in links.iter().enumerate() {
                    let mut room = one;
                    if let Some(own) = by_link.get(at).and_then(|own| own.get(brood)) {
                        slope = slope * (own.parents * own.survivors).min(link.most_gain as f32);
                        room = own.survivors.max(SPECK);
                    }
                    crowding = (slope / room).mul_add(link.crowding as f32, crowding);
                }
                let crowding = if is_crowded { crowding.max(SPECK) } else { one };
                whole.parents = whole.parents * crowding;
                whole.survivors = whole.survivors * (slope / crowding);
            }
        })
    }
}

/// For each action's stream, the uniform that says whether it works and the normal of its size.
pub(super) struct Effects<S: Simd>(Vec<(u64, [Lanes<S>; 2])>);

impl<S: Simd> Effects<S> {
    pub fn empty<'a>(simd: S, gains: impl Iterator<Item = &'a Gain>) -> Self {
        let mut streams: Vec<_> = gains.map(|gain| gain.stream).collect();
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
