//! One stock's fish by age and origin, from the sea fishery to their eggs.
//!
//! These are expected numbers. Where fish are whole, chance acts on each origin's total, and these
//! give its mix of ages.

#![expect(clippy::needless_range_loop, reason = "an iterator would keep the fish out of registers")]

use super::age_draws::AgeDraws;
use super::broods::Broods;
use super::chance::{self, MARKED, NATURAL, UNMARKED};
use super::toll::{Escaping, Toll, Tolls, spared};
use super::{Age, ByAge, EARLIER_BROODS, SPECK, Stock};
use crate::math::{Lanes, Simd, align_stack};

/// The brood that is of one age this year. Pairs are of unmarked and of marked fish.
#[derive(Clone, Copy)]
pub(super) struct Cohort<S: Simd> {
    /// The share that the sea fishery has left, over all its years.
    spared: [Lanes<S>; 2],
    at_sea: [Lanes<S>; 2],
    adults: [Lanes<S>; 2],
    /// The share of a natural and of a hatchery recruit that is bound to return this year.
    maturing: [Lanes<S>; 2],
    counted: Lanes<S>,
    /// By origin.
    pub run: [Lanes<S>; 3],
    /// On their way to this river: marked, and unmarked.
    pub strays: [Lanes<S>; 2],
}

#[derive(Clone, Copy)]
pub(super) enum Gear {
    Ocean,
    Mixed,
    Terminal,
}

/// Those of one fishery, or of one year's.
#[derive(Clone, Copy)]
pub(super) struct Deaths<S: Simd> {
    pub catch: Lanes<S>,
    pub incidental: Lanes<S>,
    /// Both together, in adult equivalents.
    pub adults: Lanes<S>,
}

impl<S: Simd> Deaths<S> {
    #[inline(always)]
    pub fn none(simd: S) -> Self {
        let zero = Lanes::zero(simd);
        Self { catch: zero, incidental: zero, adults: zero }
    }
}

/// This year's strays into a river.
#[derive(Clone, Copy)]
pub(super) struct Strays<S: Simd> {
    /// Marked and unmarked: their number as they arrive, and then their share of such fish.
    pub fish: [Lanes<S>; 2],
    /// The sum of their traits as they arrive, and then the mean.
    pub traits: [Lanes<S>; 2],
}

pub(super) struct Cohorts<'a, S: Simd> {
    pub keys: &'a ByAge,
    pub ages: Vec<Cohort<S>>,
    /// By gear and mark.
    tolls: [[Tolls; 2]; 3],
    has_hatchery: bool,
    unmarked: f32,
    pub at_sea: Deaths<S>,
    pub in_mixed_fishery: Deaths<S>,
    /// By origin: the fish that head for its river, after that fishery and any straying.
    pub homing: [Lanes<S>; 3],
    /// Where it receives any.
    pub strays: Option<Strays<S>>,
    /// Marked and unmarked, once broodstock and the weir have taken theirs.
    pub hatchery_spawners: [Lanes<S>; 2],
    /// This year's.
    pub eggs: Lanes<S>,
}

impl<'a, S: Simd> Cohorts<'a, S> {
    pub fn new(simd: S, stock: &'a Stock, receives_strays: bool) -> Option<Self> {
        let (keys, zero) = (stock.by_age.as_ref()?, Lanes::zero(simd));
        // Where a fishery keeps only marked fish, `selective` is the mortality of the others.
        let tolls = |of: fn(&Age) -> (f64, f64), mortality: f64, selective: Option<f64>| {
            [selective, None].map(|released| {
                let toll = |(vulnerability, kept)| match released {
                    Some(mortality) => Toll::new(vulnerability, 0.0, mortality),
                    None => Toll::new(vulnerability, kept, mortality),
                };
                keys.ages.iter().map(of).map(toll).collect()
            })
        };
        let at_sea = keys.ocean.map_or(0.0, |ocean| ocean.release_mortality);
        let selective = keys.ocean.is_some_and(|ocean| ocean.selective).then_some(at_sea);
        let (pair, own) = ([zero; 2], keys.release_mortality);
        let cohort = Cohort {
            spared: pair,
            at_sea: pair,
            adults: pair,
            maturing: pair,
            counted: zero,
            run: [zero; 3],
            strays: pair,
        };
        Some(Self {
            keys,
            ages: vec![cohort; keys.ages.len()],
            tolls: [
                tolls(|age| (age.ocean_vulnerability, age.ocean_kept), at_sea, selective),
                tolls(|age| (age.vulnerability, age.kept), own, stock.release_mortality),
                tolls(|age| (1.0, age.kept), own, stock.terminal_release_mortality),
            ],
            has_hatchery: stock.hatchery.is_some(),
            unmarked: stock.hatchery.map_or(0.0, |hatchery| hatchery.unmarked as f32),
            at_sea: Deaths::none(simd),
            in_mixed_fishery: Deaths::none(simd),
            homing: [zero; 3],
            strays: receives_strays.then_some(Strays { fish: pair, traits: pair }),
            hatchery_spawners: pair,
            eggs: zero,
        })
    }

    /// Makes each brood a year older. With a hatchery, `others` are the naturalized and released.
    #[inline(always)]
    pub fn grow(
        &mut self,
        year: usize,
        draws: &AgeDraws<S>,
        wild: &Broods<S>,
        others: Option<[&Broods<S>; 2]>,
    ) {
        let simd = self.eggs.simd();
        align_stack(simd);
        let (natural, released) = (draws.natural.in_year(year), draws.released.in_year(year));
        let (counted, one) = (draws.counted.in_year(year), Lanes::splat(simd, 1.0));
        self.at_sea = Deaths::none(simd);
        for at in (0..self.ages.len()).rev() {
            let brood = (EARLIER_BROODS + year).wrapping_sub(self.keys.youngest + at);
            let is_new = at == 0 || year == 0;
            let left = if is_new { one } else { self.ages[at - 1].spared[0] };
            let mut recruits = wild.get(brood);
            if let Some([naturalized, _]) = others {
                recruits += naturalized.get(brood);
            }
            let (each, recruits) = (&natural[at], recruits * left);
            let (mut run, mut fish) = (recruits * each.maturing, recruits * each.fish);
            let mut adults = recruits * each.adults;
            if let Some(counted) = counted.get(at) {
                self.ages[at].counted = counted.maturing;
                run = counted.maturing.mul_add(left, run);
                fish = counted.fish.mul_add(left, fish);
                adults = counted.adults.mul_add(left, adults);
            }
            if let Some([_, hatchery]) = others {
                let marked_left = if is_new { one } else { self.ages[at - 1].spared[1] };
                let (own, each) = (&mut self.ages[at], &released[at]);
                let unmarked = hatchery.get(brood) * self.unmarked * left;
                let marked = hatchery.get(brood) * (1.0 - self.unmarked) * marked_left;
                fish = unmarked.mul_add(each.fish, fish);
                adults = unmarked.mul_add(each.adults, adults);
                (own.spared[1], own.maturing[1]) = (marked_left, each.maturing);
                (own.at_sea[1], own.adults[1]) = (marked * each.fish, marked * each.adults);
                own.run[MARKED] = marked * each.maturing;
                own.run[UNMARKED] = unmarked * each.maturing;
            }
            let own = &mut self.ages[at];
            (own.spared[0], own.run[NATURAL]) = (left, run);
            // Only a run that is sorted by origin, or made whole, is worked out again from these.
            if others.is_some() || draws.has_whole_fish() {
                own.maturing[0] = each.maturing;
            }
            (own.at_sea[0], own.adults[0]) = (fish, adults);
        }
    }

    fn marks(&self) -> usize {
        1 + usize::from(self.has_hatchery)
    }

    #[inline(always)]
    pub fn fish_at_sea(&mut self, escaping: Escaping<S>, fates: &[Lanes<S>]) {
        align_stack(self.eggs.simd());
        let mut deaths = Deaths::none(self.eggs.simd());
        for mark in 0..self.marks() {
            let tolls = &self.tolls[Gear::Ocean as usize][mark].by_age;
            for (own, toll) in self.ages.iter_mut().zip(tolls) {
                let left = spared(escaping, toll.power);
                let dying = left.taken_from(1.0);
                let dead = own.at_sea[mark] * dying;
                deaths.catch = dead.mul_add(toll.landed, deaths.catch);
                deaths.incidental = dead.mul_add(1.0 - toll.landed, deaths.incidental);
                deaths.adults = own.adults[mark].mul_add(dying, deaths.adults);
                own.spared[mark] = own.spared[mark] * left;
                // The marked fish are the second origin, as they are the second mark.
                own.run[mark] = own.run[mark] * left;
                if mark == 0 && self.has_hatchery {
                    own.run[UNMARKED] = own.run[UNMARKED] * left;
                }
            }
        }
        // A Poisson brood that is thinned by chance splits into Poisson parts.
        deaths.catch = chance::about(fates, deaths.catch, chance::OCEAN_CATCH);
        deaths.incidental = chance::about(fates, deaths.incidental, chance::OCEAN_RELEASES);
        self.at_sea = deaths;
    }

    /// For the search for a sea rate that kills the share `rate` in adult equivalents. Adds to a
    /// sum that falls as the fishing rises, to its slope, and to the value that it must fall to.
    #[inline(always)]
    pub fn weigh(&self, rate: Lanes<S>, log_escaping: Lanes<S>, sums: &mut [Lanes<S>; 3]) {
        for mark in 0..self.marks() {
            for (own, toll) in self.ages.iter().zip(&self.tolls[Gear::Ocean as usize][mark].by_age)
            {
                let run = if mark == 0 { own.run[NATURAL] + own.run[UNMARKED] } else { own.run[1] };
                let allowed = own.adults[mark] * rate.taken_from(1.0);
                let term = run.mul_add(rate, allowed) * (log_escaping * toll.power).exp2();
                *sums = [sums[0] + term, term.mul_add(toll.power, sums[1]), sums[2] + allowed];
            }
        }
    }

    /// What comes back of some natural broods. Ages that were counted are left out.
    #[inline(always)]
    pub fn natural_run(&self, broods: &Broods<S>, year: usize) -> Lanes<S> {
        let mut run = Lanes::zero(self.eggs.simd());
        for (age, own) in (self.keys.youngest..).zip(&self.ages) {
            let recruits = broods.get((EARLIER_BROODS + year).wrapping_sub(age));
            run = recruits.mul_add(own.maturing[0] * own.spared[0], run);
        }
        run
    }

    #[inline(always)]
    pub fn released_run(&self, broods: &Broods<S>, year: usize) -> Lanes<S> {
        let mut run = Lanes::zero(self.eggs.simd());
        for (age, own) in (self.keys.youngest..).zip(&self.ages) {
            let recruits = broods.get((EARLIER_BROODS + year).wrapping_sub(age));
            let left = (own.spared[0] - own.spared[1]).mul_add(self.unmarked, own.spared[1]);
            run = recruits.mul_add(own.maturing[1] * left, run);
        }
        run
    }

    #[inline(always)]
    pub fn counted_run(&self) -> Lanes<S> {
        let mut run = Lanes::zero(self.eggs.simd());
        for own in &self.ages {
            run = own.counted.mul_add(own.spared[0], run);
        }
        run
    }

    #[inline(always)]
    pub fn run_of(&self, origin: usize) -> Lanes<S> {
        let mut run = Lanes::zero(self.eggs.simd());
        for own in &self.ages {
            run += own.run[origin];
        }
        run
    }

    #[inline(always)]
    pub fn whole_run(&self) -> Lanes<S> {
        match self.has_hatchery {
            true => self.run_of(NATURAL) + self.run_of(MARKED) + self.run_of(UNMARKED),
            false => self.run_of(NATURAL),
        }
    }

    /// A fishery on the run. `luck` is the year's chances and fates.
    #[inline(always)]
    pub fn fish<const N: usize>(
        &mut self,
        gear: Gear,
        fish: &mut [Lanes<S>; N],
        escaping: Escaping<S>,
        [chances, fates]: [&[Lanes<S>]; 2],
    ) -> Deaths<S> {
        let (zero, mut deaths) = (Lanes::zero(self.eggs.simd()), Deaths::none(self.eggs.simd()));
        let (dying, keeping) = match gear {
            Gear::Terminal => (chance::TERMINAL_FISHERY, chance::TERMINAL_KEPT),
            _ => (chance::MIXED_FISHERY, chance::MIXED_KEPT),
        };
        for origin in 0..N {
            let tolls = &self.tolls[gear as usize][usize::from(origin == MARKED)];
            let (share, landed) = if tolls.is_even {
                (spared(escaping, tolls.by_age[0].power), zero + tolls.by_age[0].landed)
            } else {
                let [mut alive, mut dead, mut catch] = [zero; 3];
                for (own, toll) in self.ages.iter_mut().zip(&tolls.by_age) {
                    let left = spared(escaping, toll.power);
                    let lost = own.run[origin] * left.taken_from(1.0);
                    own.run[origin] = own.run[origin] * left;
                    (alive, dead) = (alive + own.run[origin], dead + lost);
                    catch = lost.mul_add(toll.landed, catch);
                }
                (alive / (alive + dead).max(SPECK), catch / dead.max(SPECK))
            };
            let event = dying + origin * chance::OF_AN_ORIGIN;
            let left = chance::part(chances, fish[origin], share, event);
            let dead = fish[origin] - left;
            let catch = match tolls.lands_all {
                true => dead,
                false => chance::part(fates, dead, landed, keeping + origin),
            };
            fish[origin] = left;
            deaths.catch += catch;
            deaths.incidental += dead - catch;
        }
        deaths.adults = deaths.catch + deaths.incidental;
        deaths
    }

    /// How far strays move the mean trait of the hatchery-origin spawners from that of its `own`.
    #[inline(always)]
    pub fn pull_of_strays(&self, own: Lanes<S>) -> Lanes<S> {
        let Some(Strays { fish, traits }) = &self.strays else { return Lanes::zero(own.simd()) };
        let [marked, unmarked] = self.hatchery_spawners;
        let sum = marked * fish[0] * (traits[0] - own) + unmarked * fish[1] * (traits[1] - own);
        sum / (marked + unmarked).max(SPECK)
    }

    /// Those of one spawner of an origin, before any trend.
    #[inline(always)]
    fn eggs_of(&self, origin: usize) -> Lanes<S> {
        let (mut fish, mut eggs) = (Lanes::zero(self.eggs.simd()), Lanes::zero(self.eggs.simd()));
        for (own, age) in self.ages.iter().zip(&self.keys.ages) {
            fish += own.run[origin];
            eggs = own.run[origin].mul_add(age.eggs as f32, eggs);
        }
        eggs / fish.max(SPECK)
    }

    /// Gives the parents that a natural and a hatchery spawner each count for, by their eggs.
    #[inline(always)]
    pub fn lay_eggs(
        &mut self,
        year: usize,
        is_given: bool,
        [natural, hatchery]: [Lanes<S>; 2],
    ) -> Option<[Lanes<S>; 2]> {
        let keys = self.keys.eggs.as_ref()?;
        let mut each = [Lanes::splat(natural.simd(), keys.reference as f32); 2];
        if !is_given {
            each[0] = self.eggs_of(NATURAL) * keys.trend[year] as f32;
            if self.has_hatchery {
                let [marked, unmarked] = self.hatchery_spawners;
                let eggs = marked.mul_add(self.eggs_of(MARKED), unmarked * self.eggs_of(UNMARKED));
                each[1] = eggs / (marked + unmarked).max(SPECK) * keys.trend[year] as f32;
            }
        }
        self.eggs = natural.mul_add(each[0], hatchery * each[1]);
        let per_egg = 1.0 / keys.per_parent as f32;
        Some([each[0] * per_egg, each[1] * per_egg])
    }
}
