//! The mixed-stock fishery on stocks that are followed by age, and their hatchery fish's choice of
//! a river after it.

use super::chance::{self, MARKED, UNMARKED};
use super::cohorts::{Cohorts, Gear, Strays};
use super::draws::Draws;
use super::projection::Projection;
use super::river::River;
use super::{AGES, SPECK, Stock};
use crate::math::{Lanes, Simd, vectorised};

impl<S: Simd> Projection<'_, S> {
    pub fn fish_by_age(&mut self, simd: S, draws: &Draws<S>, year: usize) {
        vectorised!(simd, {
            for (index, stock) in self.populations.iter_mut().enumerate() {
                let Some(cohorts) = &mut stock.cohorts else { continue };
                let river = River::new(&self.simulator.model, draws, index, year, true);
                let (season, run) = (&self.seasons[stock.stock.group], &self.runs[index]);
                let escaping = [season.escaping, season.log_escaping];
                let luck = [river.chances, river.fates];
                if stock.stock.hatchery.is_some() {
                    let mut fish = run.parts;
                    cohorts.in_mixed_fishery = cohorts.fish(Gear::Mixed, &mut fish, escaping, luck);
                    cohorts.homing = fish;
                } else {
                    let mut fish = [run.total];
                    cohorts.in_mixed_fishery = cohorts.fish(Gear::Mixed, &mut fish, escaping, luck);
                    cohorts.homing[0] = fish[0];
                }
            }
        })
    }

    /// All leave before any arrives, so that no fish strays twice.
    pub fn stray(&mut self, simd: S, draws: &Draws<S>, year: usize) {
        for (stock, own) in self.populations.iter_mut().zip(&draws.by_age) {
            if let (Some(cohorts), Some(own)) = (&mut stock.cohorts, own) {
                cohorts.expect_strays(simd, stock.stock, year, own.fates(year));
            }
        }
        for (source, stock) in self.simulator.model.stocks.iter().enumerate() {
            if year >= stock.spawners.len() && !stock.strays().is_empty() {
                self.leave(simd, draws, source, year);
            }
        }
        for cohorts in self.populations.iter_mut().flat_map(|stock| &mut stock.cohorts) {
            cohorts.take_in_strays(simd);
        }
    }

    fn leave(&mut self, simd: S, draws: &Draws<S>, source: usize, year: usize) {
        vectorised!(simd, {
            let (model, zero) = (&self.simulator.model, Lanes::zero(simd));
            let river = River::new(model, draws, source, year, true);
            let mut own_trait = None;
            if let Some(hatchery) = &self.hatcheries[source] {
                own_trait = hatchery.returning_trait(&self.populations[source], &river);
            }
            for (mark, origin) in [MARKED, UNMARKED].into_iter().enumerate() {
                let Some(home) = &self.populations[source].cohorts else { return };
                let (youngest, ages, mut left) = (home.keys.youngest, home.ages.len(), 1.0);
                let (mut shares, total) = ([zero; AGES], home.run_of(origin).max(SPECK));
                for (share, own) in shares.iter_mut().zip(&home.ages) {
                    *share = own.run[origin] / total;
                }
                let mut staying = home.homing[origin];
                for (place, &(to, share)) in model.stocks[source].strays().iter().enumerate() {
                    let of_those_left = zero + (share / f64::max(left, 1e-9)).min(1.0) as f32;
                    let event = chance::STRAYING + 2 * place + mark;
                    let fish = chance::part(river.fates, staying, of_those_left, event);
                    (staying, left) = (staying - fish, left - share);
                    let Some(new) = self.populations[to].cohorts.as_deref_mut() else { continue };
                    for (age, share) in (youngest..).zip(&shares[..ages]) {
                        // An age that the new river lacks counts as its nearest.
                        let at = age.clamp(new.keys.youngest, new.keys.oldest());
                        new.ages[at - new.keys.youngest].strays[mark] += *share * fish;
                    }
                    if let Some(strays) = &mut new.strays {
                        let carried = own_trait.unwrap_or(zero + new.keys.outside_trait as f32);
                        strays.fish[mark] += fish;
                        strays.traits[mark] += fish * carried;
                    }
                }
                if let Some(home) = &mut self.populations[source].cohorts {
                    home.homing[origin] = staying;
                }
            }
        })
    }
}

impl<S: Simd> Cohorts<'_, S> {
    /// Starts the year's strays with those from outside, which are unmarked.
    fn expect_strays(&mut self, simd: S, stock: &Stock, year: usize, fates: &[Lanes<S>]) {
        vectorised!(simd, {
            let (Some(strays), zero) = (&mut self.strays, Lanes::zero(simd)) else { return };
            let expected = self.keys.outside_strays.get(year).copied().unwrap_or(0.0) as f32;
            let fish = chance::about(fates, zero + expected, chance::OUTSIDE_STRAYS);
            let traits = fish * self.keys.outside_trait as f32;
            *strays = Strays { fish: [zero, fish], traits: [zero, traits] };
            for own in &mut self.ages {
                own.strays = [zero; 2];
            }
            for &(age, share) in &stock.ages {
                self.ages[age - self.keys.youngest].strays[1] = fish * share as f32;
            }
        })
    }

    fn take_in_strays(&mut self, simd: S) {
        vectorised!(simd, {
            let Some(mut strays) = self.strays else { return };
            for (mark, origin) in [MARKED, UNMARKED].into_iter().enumerate() {
                let total = self.run_of(origin).max(SPECK);
                for own in &mut self.ages {
                    own.run[origin] =
                        (own.run[origin] / total).mul_add(self.homing[origin], own.strays[mark]);
                }
                self.homing[origin] += strays.fish[mark];
                strays.traits[mark] = strays.traits[mark] / strays.fish[mark].max(SPECK);
                strays.fish[mark] = strays.fish[mark] / self.homing[origin].max(SPECK);
            }
            self.strays = Some(strays);
        })
    }
}
