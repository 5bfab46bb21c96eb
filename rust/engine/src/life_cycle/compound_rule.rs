//! Rules of any shape, for the year-by-year path: points, tiers, and rules that take turns.

use super::beliefs::Beliefs;
use super::rule::{Benchmark, PreparedRule};
use super::{Model, REACHED, Rule, SPECK};
use crate::Result;
use crate::error::require;
use crate::math::{Lanes, Simd, vectorised};

#[derive(Clone)]
pub(super) struct CompoundRule {
    shape: Shape,
    pub uses_benchmarks: bool,
    pub uses_spawners: bool,
}

#[derive(Clone)]
enum Shape {
    Plain(PreparedRule),
    Points {
        points: Vec<[f32; 2]>,
        times: Option<Benchmark>,
    },
    Tiers {
        tiers: Vec<(f32, CompoundRule)>,
        window: Option<usize>,
        times: Option<Benchmark>,
    },
    /// `places` says which rule each year takes, and starts again when it ends.
    InTurn {
        rules: Vec<CompoundRule>,
        places: Vec<usize>,
    },
}

/// What the manager of one fishery knows in one year, besides the run.
#[derive(Clone, Copy)]
pub(super) struct View<'a, S: Simd> {
    pub year: usize,
    pub beliefs: Beliefs<S>,
    pub model: &'a Model,
    /// The stocks that its rule sees.
    pub sees: &'a [usize],
    /// By stock and year, where some rule uses them.
    pub spawners: &'a [Vec<Lanes<S>>],
}

impl CompoundRule {
    pub fn new(rule: &Rule) -> Result<Self> {
        let each = |rules: &[Rule]| rules.iter().map(Self::new).collect::<Result<Vec<_>>>();
        let shape = match rule {
            Rule::PointsRule { points, times } => {
                let valid = |&[run, rate]: &[f64; 2]| run >= 0.0 && (0.0..=1.0).contains(&rate);
                let in_order = !points.is_empty() && points.is_sorted_by_key(|point| point[0]);
                require!(in_order && points.iter().all(valid), "{rule:?} is out of order or range");
                let points = points.iter().map(|point| point.map(|x| x as f32)).collect();
                Shape::Points { points, times: *times }
            }
            Rule::TieredRule { tiers, window, times } => {
                let in_order = !tiers.is_empty() && tiers.is_sorted_by_key(|tier| tier.0);
                require!(in_order && *window != Some(0), "{rule:?} needs tiers in order");
                let prepare = |(from, own): &(f64, Rule)| Ok((*from as f32, Self::new(own)?));
                let tiers = tiers.iter().map(prepare).collect::<Result<_>>()?;
                Shape::Tiers { tiers, window: *window, times: *times }
            }
            Rule::ByCycleLine { lines } => {
                Shape::InTurn { rules: each(lines)?, places: (0..lines.len()).collect() }
            }
            Rule::ByYear { rules, places } => {
                Shape::InTurn { rules: each(rules)?, places: places.clone() }
            }
            plain => Shape::Plain(plain.prepare()?),
        };
        let (inner, benchmarks, spawners): (Vec<&Self>, _, _) = match &shape {
            Shape::Plain(rule) => (Vec::new(), rule.uses_benchmarks(), false),
            Shape::Points { times, .. } => (Vec::new(), times.is_some(), false),
            Shape::Tiers { tiers, window, times } => {
                (tiers.iter().map(|tier| &tier.1).collect(), times.is_some(), window.is_some())
            }
            Shape::InTurn { rules, places } => {
                let is_whole = !places.is_empty() && places.iter().all(|&at| at < rules.len());
                require!(is_whole, "rules that take turns need one for each turn");
                (rules.iter().collect(), false, false)
            }
        };
        Ok(Self {
            uses_benchmarks: benchmarks || inner.iter().any(|own| own.uses_benchmarks),
            uses_spawners: spawners || inner.iter().any(|own| own.uses_spawners),
            shape,
        })
    }

    /// The rule itself, if it is one in fish that never changes.
    pub fn simple(&self) -> Option<&PreparedRule> {
        match &self.shape {
            Shape::Plain(rule) if !self.uses_benchmarks => Some(rule),
            _ => None,
        }
    }

    /// Whether it has one target, whatever the run.
    #[inline]
    pub fn is_flat(&self) -> bool {
        matches!(&self.shape, Shape::Plain(rule) if rule.is_flat())
    }

    #[inline]
    pub fn min_rate(&self, year: usize) -> f32 {
        match &self.shape {
            Shape::Plain(rule) => rule.min_rate,
            Shape::Points { points, .. } => points.iter().map(|own| own[1]).fold(1.0, f32::min),
            Shape::Tiers { tiers, .. } => {
                tiers.iter().map(|(_, rule)| rule.min_rate(year)).fold(1.0, f32::min)
            }
            Shape::InTurn { rules, places } => rules[places[year % places.len()]].min_rate(year),
        }
    }

    #[inline(always)]
    pub fn target<S: Simd>(&self, run: Lanes<S>, view: &View<S>) -> Lanes<S> {
        match &self.shape {
            Shape::Plain(rule) => rule.target(run, Some(&view.beliefs)),
            _ => self.any_target(run.simd(), run, view),
        }
    }

    fn any_target<S: Simd>(&self, simd: S, run: Lanes<S>, view: &View<S>) -> Lanes<S> {
        vectorised!(simd, {
            match &self.shape {
                Shape::Plain(rule) => rule.target(run, Some(&view.beliefs)),
                Shape::Points { points, times } => along(points, view.multiple(run, *times)),
                Shape::Tiers { tiers, window, times } => {
                    let fish = match *window {
                        Some(years) => view.recent_spawners(years, times.is_some()),
                        None => run,
                    };
                    let level = view.multiple(fish, *times);
                    let mut target = tiers[0].1.any_target(simd, run, view);
                    for (from, rule) in &tiers[1..] {
                        let is_reached = level.ge(from * REACHED as f32);
                        target = target.unless(is_reached, rule.any_target(simd, run, view));
                    }
                    target
                }
                Shape::InTurn { rules, places } => {
                    rules[places[view.year % places.len()]].any_target(simd, run, view)
                }
            }
        })
    }
}

#[inline(always)]
fn along<S: Simd>(points: &[[f32; 2]], run: Lanes<S>) -> Lanes<S> {
    let mut rate = Lanes::splat(run.simd(), points[0][1]);
    for pair in points.windows(2) {
        let ([from, low], [to, high]) = (pair[0], pair[1]);
        if from < to {
            let on_the_line = ((run - from) / (to - from)).mul_add(high - low, low);
            rate = rate.unless(run.ge(from), on_the_line).unless(run.ge(to), high);
        } else {
            rate = rate.unless(run.ge(to * REACHED as f32), high);
        }
    }
    rate
}

impl<S: Simd> View<'_, S> {
    #[inline(always)]
    fn multiple(&self, fish: Lanes<S>, of: Option<Benchmark>) -> Lanes<S> {
        match of {
            None => fish,
            Some(Benchmark::SGen) => fish / self.beliefs.s_gen.max(SPECK),
            Some(Benchmark::SMsy) => fish / self.beliefs.s_msy.max(SPECK),
        }
    }

    /// The sum of the stocks' means over their last so many runs. Beliefs are of both sexes.
    #[inline(always)]
    fn recent_spawners(&self, window: usize, of_both_sexes: bool) -> Lanes<S> {
        let mut total = Lanes::zero(self.beliefs.s_gen.simd());
        for &index in self.sees {
            let stock = &self.model.stocks[index];
            if !stock.returns_in(self.year) {
                continue;
            }
            let (mut sum, mut years) = (Lanes::zero(total.simd()), 0.0);
            for year in (0..self.year).rev().filter(|&year| stock.returns_in(year)).take(window) {
                (sum, years) = (sum + self.spawners[index][year], years + 1.0);
            }
            let females = stock.female_share.filter(|_| of_both_sexes).unwrap_or(1.0);
            total += sum / (f64::max(years, 1.0) * females) as f32;
        }
        total
    }
}
