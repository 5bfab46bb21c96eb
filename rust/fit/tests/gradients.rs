//! Every gradient against finite differences, and the chains against their threads.

use cultus_fit::{BroodTable, Density, Error, RunTable, Settings, sample};
use nuts_rs::rand::rngs::ChaCha8Rng;
use nuts_rs::rand::{RngExt, SeedableRng};
use serde_json::{Value, from_value, json};

fn prior(name: &str) -> Value {
    let (family, first, second, low, high) = match name {
        "log_alpha" => ("normal", 1.2, 0.3, None, None),
        "log_capacity" => ("uniform", 5.0, 12.0, None, None),
        "beta" | "beta1" | "beta2" | "beta3" => ("normal", 0.0, 1e-3, Some(0.0), None),
        "capacity" | "half_saturation" | "s_half" => ("lognormal", 8.0, 0.7, Some(0.0), None),
        "depensation" | "exponent" => ("normal", 1.0, 0.5, Some(0.0), Some(3.0)),
        "rho" => ("normal", 0.2, 0.4, Some(-0.9), Some(0.9)),
        "drift_share" => ("beta", 2.0, 3.0, Some(0.0), Some(1.0)),
        _ => ("normal", 0.3, 2.0, Some(0.0), None),
    };
    json!({
        "name": name, "family": family, "first": first, "second": second, "low": low, "high": high
    })
}

fn model(curve: &str, names: &str) -> Value {
    let priors: Vec<_> = names.split(' ').map(prior).collect();
    json!({"curve": curve, "priors": priors, "drift_persistence": 0.97})
}

const NOISES: [&str; 4] = ["sigma", "sigma rho", "sigma rho drift_sd", "total_sd drift_share rho"];

fn broods(curve: &str, names: &str) -> impl Density + use<> {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut fish = || random.random_range(500.0..5000.0);
    let years = [1, 2, 3, 5, 6, 10, 11, 12, 13, 15];
    let (parents, offspring) = (years.map(|_| [(); 4].map(|()| fish())), years.map(|_| fish()));
    let model = model(curve, names);
    let table = json!({"model": model, "years": years, "parents": parents, "offspring": offspring});
    from_value::<BroodTable>(table).unwrap().density().unwrap()
}

/// It has missing counts, years without fishing or ages, and two indices.
fn runs(curve: &str, names: &str, ages: &[i32], step: usize) -> impl Density + use<> {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    let year = |year: i32| {
        let mut count = |every| {
            (year % every != 0)
                .then(|| (random.random_range(6.0..8.0), random.random_range(0.1..0.6)))
        };
        let is_fished = year % 7 != 0;
        json!({
            "year": year,
            "escapement": count(5),
            "harvest": count(3).filter(|_| is_fished),
            "indices": [count(4), count(9)],
            "aged": ages.iter().map(|age| age * (year % 6) % 11).collect::<Vec<_>>(),
            "start": [1000, if is_fished { 800 } else { 0 }],
        })
    };
    let years: Vec<_> = (1..25).step_by(step).map(year).collect();
    let table = json!({"model": model(curve, names), "ages": ages, "years": years});
    from_value::<RunTable>(table).unwrap().density().unwrap()
}

fn assert_matches_differences(mut density: impl Density, case: &str) {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    for _ in 0..5 {
        let at: Vec<_> =
            density.start().iter().map(|x| x + random.random_range(-1.5..1.5)).collect();
        let (mut gradient, mut unused) = (at.clone(), at.clone());
        assert!(density.log_density(&at, &mut gradient).is_finite(), "{case}");
        for (index, found) in gradient.into_iter().enumerate() {
            let [above, below] = [1e-5, -1e-5].map(|step| {
                let mut moved = at.clone();
                moved[index] += step;
                density.log_density(&moved, &mut unused)
            });
            let expected = (above - below) / 2e-5;
            let is_near = (found - expected).abs() < 1e-5 * (1.0 + expected.abs());
            assert!(is_near, "{case}, coordinate {index}: {found} for {expected}");
        }
    }
}

#[test]
fn every_curve_with_every_noise() {
    for (curve, shape) in [
        ("ricker", "log_alpha beta"),
        ("ricker", "log_alpha capacity"),
        ("larkin", "log_alpha beta beta1 beta2 beta3"),
        ("larkin", "log_alpha capacity beta2"),
        ("beverton_holt", "log_alpha half_saturation"),
        ("hassell", "log_alpha half_saturation compensation"),
        ("depensatory_beverton_holt", "log_capacity s_half depensation"),
        ("power", "log_alpha exponent"),
    ] {
        for names in NOISES.map(|noise| format!("{shape} {noise}")) {
            assert_matches_differences(broods(curve, &names), &names);
        }
    }
}

#[test]
fn run_tables_of_every_life_history() {
    for (ages, step) in [(&[4, 5, 6][..], 1), (&[3, 5], 1), (&[3], 1), (&[2], 2)] {
        for names in NOISES.map(|noise| format!("log_alpha beta {noise}")) {
            let case = format!("{names} {ages:?}");
            assert_matches_differences(runs("ricker", &names, ages, step), &case);
        }
    }
}

#[test]
fn run_tables_with_every_curve_that_has_no_lags() {
    for (curve, shape) in [
        ("beverton_holt", "log_alpha half_saturation"),
        ("hassell", "log_alpha half_saturation compensation"),
        ("depensatory_beverton_holt", "log_capacity s_half depensation"),
        ("power", "log_alpha exponent"),
    ] {
        for names in NOISES.map(|noise| format!("{shape} {noise}")) {
            assert_matches_differences(runs(curve, &names, &[3, 4], 1), &names);
        }
    }
}

const SHORT: Settings =
    Settings { seed: 5, chains: 3, warmup: 30, draws: 10, thinning: 2, target_accept: 0.8 };

#[test]
fn threads_change_no_draw() {
    let density = broods("ricker", "log_alpha beta sigma rho");
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| sample(&density, SHORT, &|| true)).unwrap()
    });
    assert_eq!(one, three);
    assert_eq!(one.values.len(), 3 * 10 * 4);
    assert_ne!(one.values[..40], one.values[40..80]);
}

#[test]
fn a_fit_can_be_cancelled() {
    let density = broods("ricker", "log_alpha beta sigma");
    assert_eq!(sample(&density, SHORT, &|| false), Err(Error::Cancelled));
}
