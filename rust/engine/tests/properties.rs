//! What holds for any valid model, and what is refused.

use cultus_engine::life_cycle::{Action, Below, Model, Quantity, Rule, Series, Simulator};
use cultus_engine::{Error, InstructionSet, Runner, Trials};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

const YEARS: usize = 30;
const GIVEN: usize = 3;
const TRIALS: Trials = Trials::new(7, 37);
const CURVES: [&str; 5] =
    ["ricker", "larkin", "beverton_holt", "depensatory_beverton_holt", "power"];

/// Zero, or any order of magnitude in the range.
fn size(low: f64, high: f64) -> impl Strategy<Value = f64> {
    prop_oneof![1 => Just(0.0), 9 => (low..high).prop_map(|power| 10f64.powf(power))]
}

prop_compose! {
    fn stage()(
        curve in select(&CURVES[..]),
        alpha in size(-3.0, 6.0),
        beta in size(-9.0, 1.0),
        lag in -1e-3..1e-3,
        half in -3.0..12.0,
        power in 0.0..4.0,
        sigma in size(-2.0, 1.5),
        rho in -0.99..0.99,
    ) -> Value {
        json!({"curve": curve, "unit": 1, "lines": [{
            "alpha": [alpha], "beta": [beta], "beta1": [lag], "beta2": [beta], "beta3": [0],
            "half_saturation": [10f64.powf(half)], "depensation": [power], "exponent": [power],
            "sigma": [sigma], "rho": [rho],
        }]})
    }
}

prop_compose! {
    fn model()(
        first in stage(),
        second in proptest::option::of(stage()),
        spawners in [size(-3.0, 12.0), size(-3.0, 12.0), size(-3.0, 12.0)],
        age in 1..15usize,
        share in 0.0..=1.0,
        mortality in 0.0..=1.0,
        harvest_rate_sd in select(&[0.0, 0.0, 0.0, 0.1, 0.5][..]),
    ) -> Model {
        let stock = json!({
            "spawners": spawners, "ages": [[age, share], [age + 1, 1.0 - share]], "price": 20,
            "first_stage": first, "second_stage": second.map(|stage| json!({"curve": stage})),
        });
        serde_json::from_value(json!({
            "years": YEARS, "stocks": [stock], "harvest_rate_sd": harvest_rate_sd, "strategies": [{}],
            "pre_spawn_mortality": vec![mortality; YEARS],
        }))
        .unwrap()
    }
}

prop_compose! {
    fn action()(lower in size(0.0, 9.0), span in size(0.0, 9.0), a in 0.0..=1.0, b in 0.0..=1.0) -> Action {
        let (min_rate, max_rate) = (f64::min(a, b), f64::max(a, b));
        let rule = Rule::HarvestRule { lower, min_rate, upper: lower + span, max_rate, below: if a < b { Below::Closed } else { Below::MinRate } };
        Action { strategy: 0, rule }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn outcomes_are_finite_and_not_negative(model in model(), action in action()) {
        let simulator = Simulator::new(model).unwrap();
        for set in InstructionSet::available() {
            let values = simulator.trials(&Runner::new(set), TRIALS, std::slice::from_ref(&action)).unwrap();
            prop_assert!(values.iter().all(|value| value.is_finite() && *value >= 0.0));
        }
    }

    #[test]
    fn catch_and_escapement_add_up_to_the_run(model in model(), action in action()) {
        let simulator = Simulator::new(model).unwrap();
        let [run, catch, escapement] =
            [Quantity::Run, Quantity::Catch, Quantity::Escapement].map(|quantity| {
                let series = Series { stock: 0, quantity };
                simulator.paths(&Runner::default(), TRIALS, &action, &[series]).unwrap()
            });
        for i in GIVEN * TRIALS.count as usize..run.len() {
            prop_assert!((catch[i] + escapement[i] - run[i]).abs() <= 1e-6 * run[i] + 1e-30);
        }
    }

    #[test]
    fn a_model_whose_parts_do_not_fit_is_refused(mut model in model(), fault in 0..4) {
        match fault {
            0 => model.years += 1,
            1 => model.stocks[0].ages[0].0 = 0,
            2 => model.stocks.push(model.stocks[0].clone()),
            _ => model.stocks[0].first_stage.lines[0].clear(),
        }
        prop_assert!(matches!(Simulator::new(model), Err(Error::Invalid(_))));
    }
}
