//! What a tile of trials drew for a stock that is followed by age.
//!
//! A brood's shares by age are fixed when it is born. So is what they come to at sea in each year,
//! which is therefore worked out once for all actions.

use super::purpose::Purpose;
use super::stock_draws::StockDraws;
use super::{AGES, ByAge, EARLIER_BROODS, Model, SPECK, Stock, chance};
use crate::Trials;
use crate::math::{Lanes, Simd, vectorised};

/// A brood in one year, if nobody had fished it at sea.
#[derive(Clone, Copy)]
pub(super) struct AtSea<S: Simd> {
    /// Those that are bound to return in this year.
    pub maturing: Lanes<S>,
    /// All that are alive.
    pub fish: Lanes<S>,
    /// Those that are bound to return in this year or later: their adult equivalents.
    pub adults: Lanes<S>,
}

/// By year and age. The last year holds on.
pub(super) struct Table<S: Simd> {
    cells: Vec<AtSea<S>>,
    years: usize,
    ages: usize,
}

impl<S: Simd> Table<S> {
    fn new(simd: S, years: usize, ages: usize) -> Self {
        let zero = Lanes::zero(simd);
        let cell = AtSea { maturing: zero, fish: zero, adults: zero };
        Self { cells: vec![cell; years * ages], years, ages }
    }

    /// Empty if the table is.
    #[inline(always)]
    pub fn in_year(&self, year: usize) -> &[AtSea<S>] {
        match self.years {
            0 => &[],
            years => &self.cells[year.min(years - 1) * self.ages..][..self.ages],
        }
    }

    /// `first_year` is that in which the brood is of the youngest age.
    #[inline(always)]
    fn enter(&mut self, first_year: isize, bound: &[Lanes<S>], inverse_survival: &[f32]) {
        let (mut fish, mut adults) = (Lanes::zero(bound[0].simd()), Lanes::zero(bound[0].simd()));
        for at in (0..self.ages).rev() {
            fish = fish.mul_add(inverse_survival[at], bound[at]);
            adults += bound[at];
            let year = first_year.wrapping_add_unsigned(at) as usize;
            if year < self.years {
                self.cells[year * self.ages + at] = AtSea { maturing: bound[at], fish, adults };
            }
        }
    }
}

pub(super) struct AgeDraws<S: Simd> {
    /// For one natural recruit. An age that was counted gets none.
    pub natural: Table<S>,
    /// For one hatchery recruit.
    pub released: Table<S>,
    /// In fish. Its last year is empty.
    pub counted: Table<S>,
    /// Uniforms by year and [`chance`], for whole fish.
    fates: Vec<Lanes<S>>,
    events: usize,
    inverse_survival: Vec<f32>,
    /// By brood and age: what the trend multiplies a share by.
    tilts: Vec<Vec<f32>>,
    is_filled: bool,
}

impl<S: Simd> AgeDraws<S> {
    pub fn empty(simd: S, model: &Model, stock: &Stock) -> Option<Self> {
        let keys = stock.by_age.as_ref()?;
        let (ages, counted_years) = (keys.ages.len(), counted_years(stock));
        let trending = keys.age_tilt.len() + keys.oldest() * keys.age_tilt.len().min(1);
        let changing = if stock.age_variation > 0.0 { model.years } else { trending };
        let years = (changing.max(counted_years) + 1).min(model.years);
        let events = chance::STRAYING + 2 * keys.strays.len();
        let tilted = |tilt: &f64| (0..ages).map(|at| (tilt * at as f64).exp() as f32).collect();
        Some(Self {
            natural: Table::new(simd, years, ages),
            released: Table::new(simd, years * usize::from(stock.hatchery.is_some()), ages),
            counted: Table::new(simd, counted_years + counted_years.min(1), ages),
            fates: vec![Lanes::zero(simd); usize::from(model.whole_fish) * model.years * events],
            events,
            inverse_survival: keys.ages.iter().map(|age| (1.0 / age.survival) as f32).collect(),
            tilts: keys.age_tilt.iter().map(tilted).collect(),
            is_filled: false,
        })
    }

    pub fn has_whole_fish(&self) -> bool {
        !self.fates.is_empty()
    }

    /// Empty where fish are not whole.
    #[inline(always)]
    pub fn fates(&self, year: usize) -> &[Lanes<S>] {
        self.fates.get(year * self.events..(year + 1) * self.events).unwrap_or(&[])
    }

    pub fn draw(&mut self, simd: S, stock: &Stock, draws: &StockDraws<S>, tile: Trials) {
        let Some(keys) = &stock.by_age else { return };
        if !self.is_filled || stock.age_variation > 0.0 {
            self.fill_shares(simd, (stock, keys), draws);
            self.is_filled = true;
        }
        vectorised!(simd, {
            let ages = keys.ages.len();
            let mut bound = [Lanes::zero(simd); AGES];
            for first_year in 1 - ages as isize..self.counted.years as isize - 1 {
                bound[..ages].fill(Lanes::zero(simd));
                for counted in &stock.counted_recruits {
                    let at = counted.age - keys.youngest;
                    if counted.year as isize - at as isize == first_year {
                        bound[at] = counted.fish.at(draws.states);
                    }
                }
                self.counted.enter(first_year, &bound, &self.inverse_survival);
            }
            if self.has_whole_fish() {
                let mut generator = Purpose::WholeFishByAge.generator(simd, stock.stream, tile);
                for uniform in &mut self.fates {
                    *uniform = generator.uniform();
                }
            }
        })
    }

    fn fill_shares(&mut self, simd: S, (stock, keys): (&Stock, &ByAge), draws: &StockDraws<S>) {
        vectorised!(simd, {
            let (zero, counted_years) = (Lanes::zero(simd), counted_years(stock) as isize);
            let (mut natural, mut released) = ([zero; AGES], [zero; AGES]);
            for first_year in 1 - keys.ages.len() as isize..self.natural.years as isize {
                let brood = first_year - keys.youngest as isize;
                let drawn = EARLIER_BROODS.checked_add_signed(brood);
                let varied = drawn.and_then(|at| draws.age_shares.chunks(stock.ages.len()).nth(at));
                for (place, &(age, usual)) in stock.ages.iter().enumerate() {
                    let (at, year) = (age - keys.youngest, brood + age as isize);
                    let usual = zero + usual as f32;
                    natural[at] = if let Some(shares) = varied { shares[place] } else { usual };
                    released[at] = natural[at];
                    if year < counted_years {
                        released[at] = usual;
                        let mut counts = stock.counted_recruits.iter();
                        if counts.any(|own| (own.year as isize, own.age) == (year, age)) {
                            natural[at] = zero;
                        }
                    }
                }
                let tilt = usize::try_from(brood).ok().and_then(|brood| {
                    self.tilts.get(brood).or(self.tilts.last()).map(Vec::as_slice)
                });
                for (table, shares) in
                    [(&mut self.natural, &mut natural), (&mut self.released, &mut released)]
                {
                    if table.years > 0 {
                        if let Some(tilt) = tilt {
                            tilt_shares(shares, tilt, &self.inverse_survival);
                        }
                        table.enter(first_year, shares, &self.inverse_survival);
                    }
                }
            }
        })
    }
}

fn counted_years(stock: &Stock) -> usize {
    stock.counted_recruits.iter().map(|counted| counted.year + 1).max().unwrap_or(0)
}

/// Keeps the fish of the youngest age as they were. With no deaths at sea, that is the shares' sum.
#[inline(always)]
fn tilt_shares<S: Simd>(shares: &mut [Lanes<S>], tilt: &[f32], inverse_survival: &[f32]) {
    let (mut before, mut after) = (Lanes::zero(shares[0].simd()), Lanes::zero(shares[0].simd()));
    for at in (0..tilt.len()).rev() {
        before = before.mul_add(inverse_survival[at], shares[at]);
        shares[at] = shares[at] * tilt[at];
        after = after.mul_add(inverse_survival[at], shares[at]);
    }
    let scale = before / after.max(SPECK);
    for share in &mut shares[..tilt.len()] {
        *share = *share * scale;
    }
}
