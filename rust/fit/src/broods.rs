//! A curve through counts that are taken as exact.

use serde::Deserialize;

use crate::curve::Parents;
use crate::recruitment::{Model, Recruitment};
use crate::{Density, Result, require};

#[derive(Debug, Deserialize)]
pub struct BroodTable {
    pub(crate) model: Model,
    pub(crate) years: Vec<i32>,
    /// By brood: those of its own year, then of up to three years before.
    parents: Vec<Vec<f64>>,
    offspring: Vec<f64>,
}

impl BroodTable {
    /// A draw holds the parameters, in the order of their priors.
    pub fn density(&self) -> Result<impl Density + use<>> {
        let mut recruitment = Recruitment::new(&self.model, &self.years)?;
        (recruitment.parents, recruitment.log_offspring) = self.in_logs()?;
        Ok(Broods(recruitment))
    }

    /// Each brood's parents, and the log of its offspring.
    pub(crate) fn in_logs(&self) -> Result<(Vec<Parents>, Vec<f64>)> {
        let broods = self.years.len();
        require(self.parents.len() == broods && self.offspring.len() == broods, "uneven broods")?;
        let parents = self.parents.iter().map(|own| {
            let fish = std::array::from_fn(|lag| own.get(lag).copied().unwrap_or(0.0));
            Parents { fish, log: fish[0].ln() }
        });
        Ok((parents.collect(), self.offspring.iter().map(|fish| fish.ln()).collect()))
    }
}

#[derive(Clone)]
struct Broods(Recruitment);

impl Density for Broods {
    fn start(&self) -> Vec<f64> {
        vec![0.0; self.0.dimensions()]
    }

    fn log_density(&mut self, position: &[f64], gradient: &mut [f64]) -> f64 {
        self.0.log_density(position, gradient)
    }

    fn record(&self, draws: &mut Vec<f64>) {
        draws.extend(self.0.values());
    }
}
