//! Finds where the lake settles without noise, stocking or selection.

use crate::math::portable;

use super::biology::Biology;
use super::model::AGES;
use super::population::{MOST_FRY, Treatment};
use super::{Autumn, Draws, Model};
use crate::math::{LANES, Lanes, Simd, vectorised};
use crate::{Error, Result};

const YEARS_A_ROUND: usize = 100;
const ROUNDS: usize = 500;
const TOLERANCE: f32 = 2e-5;

pub(super) struct Equilibrium<'a> {
    pub model: &'a Model,
    pub zooplankton: f32,
    pub smolt_share: f32,
    pub marine_survival: f32,
}

impl Equilibrium<'_> {
    /// Uses no vector instructions, so that every processor starts from the same lake.
    pub fn find(&self) -> Result<Autumn<Draws>> {
        let simd = portable();
        let biology = Biology::new(simd, self.model, &[0; LANES]);
        let mut autumn = Autumn {
            numbers: [1e4; AGES],
            lengths: [200.0; AGES],
            eggs: 1e6,
            smolts: [0.0; 2],
            smolt_shares: [self.smolt_share; 4],
            sea_run_shares: [0.0; 2],
        };
        let mut fault = "never settles";
        for _ in 0..ROUNDS {
            let mut tile = autumn.map(|&value| Lanes::splat(simd, value));
            self.settle(simd, &biology, &mut tile);
            let before = std::mem::replace(&mut autumn, tile.map(|value| value.to_array()[0]));
            if !(1e-3..MOST_FRY / 2.0).contains(&autumn.numbers[0]) {
                fault = if autumn.numbers[0] < 1.0 { "dies out" } else { "grows without limit" };
                break;
            }
            let close = |(old, new): (&f32, &f32)| (old - new).abs() <= TOLERANCE * new;
            if before.values().zip(autumn.values()).all(close) {
                return Ok(autumn.map(|&value| vec![value]));
            }
        }
        Err(Error::Invalid(format!(
            "start: with zooplankton {}, smolt_share {} and marine_survival {}, the population \
             {fault}, so there is no equilibrium to start from. Check these, the mortalities \
             and the crowding.",
            self.zooplankton, self.smolt_share, self.marine_survival
        )))
    }

    /// Moves half way to next year each time, which finds the centre of a cycle too.
    fn settle<S: Simd>(&self, simd: S, biology: &Biology<S>, autumn: &mut Autumn<Lanes<S>>) {
        vectorised!(simd, {
            let conditions = biology.conditions(simd, self.zooplankton);
            let treatment = Treatment {
                stocking: Lanes::zero(simd),
                heritability: Lanes::zero(simd),
                marine_survival: Lanes::splat(simd, self.marine_survival),
            };
            for _ in 0..YEARS_A_ROUND {
                let before = *autumn;
                autumn.advance(biology, &conditions, &treatment, Lanes::splat(simd, 1.0));
                for age in 0..AGES {
                    autumn.numbers[age] = (autumn.numbers[age] + before.numbers[age]) * 0.5;
                    autumn.lengths[age] = (autumn.lengths[age] + before.lengths[age]) * 0.5;
                }
            }
        })
    }
}
