//! Where a Ricker curve's catch peaks, and where it is nearly as high. Spawners are in units of
//! `s_max`, so that x of them make x exp(log_alpha - x) recruits.

/// `u_msy`, which is also `s_msy`, and `s_gen`. Both are 0 if the stock cannot replace itself.
pub fn ricker_points(log_alpha: f64) -> [f64; 2] {
    if log_alpha.is_nan() || log_alpha <= 0.0 {
        return [0.0; 2];
    }
    // With y = -ln(1 - u), the slope of the catch is 0 where y + u = log_alpha.
    let y = newton((log_alpha / 2.0).max(log_alpha - 1.0), |y| {
        let u_msy = -(-y).exp_m1();
        (y + u_msy - log_alpha) / (2.0 - u_msy)
    });
    let u_msy = -(-y).exp_m1();
    let uncrowded = u_msy * (-log_alpha).exp();
    [u_msy, newton(uncrowded, |x| (x - uncrowded * x.exp()) / (1.0 - x))]
}

/// The spawners between which the sustained catch is above `catch`, which is less than its peak.
pub fn ricker_catch_range(log_alpha: f64, catch: f64) -> [f64; 2] {
    if !(log_alpha > 0.0 && catch > 0.0) {
        return [f64::NAN; 2];
    }
    // This is concave, and both starts lie outside the range, so neither search overshoots.
    let step =
        |x: f64| (log_alpha - x - (1.0 + catch / x).ln()) / (catch / (x * (x + catch)) - 1.0);
    [newton(catch / log_alpha.exp_m1(), step), newton(log_alpha, step)]
}

/// Each step squares the error, so one of a hundred-millionth leaves only rounding.
fn newton(mut x: f64, step: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..100 {
        let change = step(x);
        x -= change;
        if change.is_nan() || change.abs() <= 1e-8 * x.abs() {
            break;
        }
    }
    x
}
