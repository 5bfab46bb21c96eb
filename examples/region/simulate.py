"""Writes the counts of four invented sockeye stocks that share a sea, and its temperature."""

from pathlib import Path

import numpy as np

# Each stock's recruits per spawner without crowding, and its spawners at the most recruits.
STOCKS = {
    "Alder": (5, 60_000),
    "Birch": (4, 30_000),
    "Cedar": (4.5, 45_000),
    "Dogwood": (3, 20_000),
}
AGES, RATE, LAG = {4: 0.8, 5: 0.2}, 0.5, 2
SIGMA, DRIFT_SD, EACH_DEGREE = 0.5, 0.4, -0.3
FIRST, LAST, WARM_UP = 1980, 2023, 20

rng = np.random.default_rng(3)
years = range(FIRST - WARM_UP, LAST + 6)


def shared(correlation):
    common, own = rng.normal(), rng.normal(size=len(STOCKS))
    return np.sqrt(correlation) * common + np.sqrt(1 - correlation) * own


sea, anomaly = {}, 0.0
for year in years:
    anomaly = 0.4 * anomaly + 0.7 * rng.normal()
    sea[year] = round(10 + anomaly, 1)

alpha, capacity = np.array(list(STOCKS.values())).T
runs, drift, rows = dict.fromkeys(years, 0 * alpha), 0.0, {name: [] for name in STOCKS}
for year in years[:-5]:
    spawners = np.round(runs[year] * (1 - RATE) if year >= years[5] else capacity / 2)
    drift = 0.97 * drift + DRIFT_SD * np.sqrt(1 - 0.97**2) * shared(0.5)
    logs = drift + SIGMA * shared(0.3) + EACH_DEGREE * (sea[year + LAG] - 10)
    recruits = alpha * spawners * np.exp(logs - spawners / capacity)
    for age, share in AGES.items():
        runs[year + age] = runs[year + age] + np.round(share * recruits)
    for name, parents, fish in zip(STOCKS, spawners, recruits, strict=True):
        back = [f"{share * fish:.0f}" * (year + age <= LAST) for age, share in AGES.items()]
        rows[name] += [",".join([name, str(year), f"{parents:.0f}", *back])] * (year >= FIRST)

files = {
    "broods.csv": [
        "Simulated counts of invented sockeye stocks. They are not data.",
        "",
        "Stock,Brood year,Spawners," + ",".join(f"Recruits age {age}" for age in AGES),
        *(row for own in rows.values() for row in own),
    ],
    "sea.csv": [
        "# A simulated sea temperature, in degrees Celsius. It is not data.",
        "year,sst",
        *(f"{year},{sea[year]}" for year in range(FIRST, LAST + 1)),
    ],
}
for name, lines in files.items():
    Path(__file__).with_name(name).write_text("\n".join(lines) + "\n", "utf-8")
