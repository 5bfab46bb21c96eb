//! Sorts a stock's posterior states by its prospects, which makes antithetic pairs more unlike.

use super::stage::PreparedStage;
use super::states::States;
use super::{SecondStage, Stock};
use crate::math::{Bits, Lanes, Portable, portable};

/// A state is judged by its recruits over so many generations with no noise, each of `YEARS` years,
/// of which `SPAWNING` spawn. One generation tells little of capacity, which decides the catch.
const GENERATIONS: usize = 8;
const YEARS: usize = 4;
const SPAWNING: f32 = 0.8;
/// For a stock that starts with none.
const FEWEST_SPAWNERS: f32 = 1.0;

pub(super) fn sort(stock: &Stock, first: &mut PreparedStage, second: Option<&mut PreparedStage>) {
    let middle = |stage: &PreparedStage| Bits::splat(portable(), stage.states.middle());
    let weights = &stock.first_stage.weights;
    let (Some(second), Some(SecondStage::Curve(keys))) = (second, &stock.second_stage) else {
        first.states = States::sorted(weights, |own| prospects(stock, (first, own), None));
        return;
    };
    first.states = States::sorted(weights, |own| {
        let other = if keys.paired { own } else { middle(second) };
        prospects(stock, (first, own), Some((second, other)))
    });
    if !keys.paired {
        second.states = States::sorted(&keys.weights, |own| {
            prospects(stock, (first, middle(first)), Some((second, own)))
        });
    }
}

type AtStates<'a> = (&'a PreparedStage, Bits<Portable>);

fn prospects(stock: &Stock, first: AtStates, second: Option<AtStates>) -> Lanes<Portable> {
    let (mut spawners, mut total) = (Lanes::zero(portable()), Lanes::zero(portable()));
    for given in &stock.spawners {
        spawners += given.at(first.1) / stock.spawners.len() as f32;
    }
    spawners = spawners.max(FEWEST_SPAWNERS);
    let at_sea = match &stock.second_stage {
        Some(SecondStage::MarineSurvival(marine)) => marine.mean[marine.mean.len() / 2] as f32,
        _ => 1.0,
    };
    for generation in 0..GENERATIONS {
        // Taking the cycle lines in turn gives each a say.
        let when = (generation, (generation * YEARS + YEARS / 2) as i32);
        let mut recruits = first.0.median(first.1, when, spawners) * at_sea;
        if let Some((stage, states)) = second {
            recruits = stage.median(states, when, recruits);
        }
        total += recruits;
        spawners = recruits * (SPAWNING * stock.female_share.unwrap_or(1.0) as f32);
    }
    total
}
