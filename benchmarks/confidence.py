"""How often calibrations on real logs are wrongly trusted or doubted, and how intervals cover.

Each trial is a whole calibration. With 400 trials a rate near 5% or 90% is uncertain by 1 to 1.5
points. The wells are those that the methods were not chosen on, unless --wells says otherwise.
"""

import argparse

import numpy as np
from harness import report
from known_constants import CASES, CHI, study_by
from real_logs import ELASTIC, TUNING, K, ln_eei, real_wells, unrelated
from scipy.stats import t as student

from rpcore import Interval
from rpcore.fitting.intervals import field_interval, well_interval
from rpcore.fitting.records import Request, calibrations
from rpcore.fitting.study import Study
from rpcore.fitting.uncertainty import Departures
from rpcore.ranking import FluidSamples, score_indicators

FORMS = ("eei", "ln", "reflectivity")
# Well, target, top and base. Each trial moves both ends by up to 10 m.
TRUE_TARGETS = (
    ("qsiwell2", "sw", 2100, 2400),
    ("15_9-19", "sw", 3750, 4050),
    ("15_9-19", "phi", 3750, 4050),
)
SPREAD = 12.0


def study_of(depth, logs, target, name="A", **settings):
    return study_by("chi", depth, {**logs, "gr": target}, name, **settings)


def calibrated(studies, random):
    seed = int(random.integers(1 << 30))
    request = Request(target="gr", interval=Interval(), settings={}, resamples=400, seed=seed)
    return calibrations(studies, request, field=True)[-1]


def at_most(case, flags, limit=0.05):
    share = np.mean(flags)
    report(case, f"{share:.1%} of {len(flags)}", f"at most {limit:.0%}", met=share <= limit)


def unrelated_targets(wells, trials, random):
    for form in FORMS:
        studies = (study_of(*unrelated(random, wells), form=form) for _ in range(trials))
        records = [calibrated([study], random) for study in studies]
        at_most(f"Unrelated targets with no warning, {form}", [not x.warnings for x in records])
        at_most("  called better than Ip", [x.figures.beats_plain for x in records])


def true_targets(wells, trials, random):
    for form in FORMS:
        clean = {case: [] for case in TRUE_TARGETS}
        for _ in range(-(-trials // len(clean))):
            for (name, role, *ends), flags in clean.items():
                well, (top, base) = real_wells()[name], ends + random.uniform(-10, 10, 2)
                rows = (well.depth >= top) & (well.depth <= base)
                logs = {role: well.curves[role][rows] for role in ELASTIC}
                study = study_of(well.depth[rows], logs, well.curves[role][rows], form=form)
                flags.append(not calibrated([study], random).warnings)
        each = ", ".join(f"{name} {role} {np.mean(x):.0%}" for (name, role, *_), x in clean.items())
        flags = np.concatenate(list(clean.values()))
        figure = f"{flags.mean():.1%} of {flags.size} ({each})"
        case = f"True targets with no warning, {form}"
        report(case, figure, "at least 90%", met=flags.mean() >= 0.9)


def known_well(wells, random, chi, noise, form):
    """A real window whose target is EEI at `chi`, plus an unrelated real log as its residual."""
    depth, logs, residual = unrelated(random, wells)
    signal = np.exp(ln_eei(logs, chi)) if form == "eei" else ln_eei(logs, chi)
    return study_of(depth, logs, signal / signal.std() + noise * residual, form=form, k=K)


def report_coverage(case, spans, yardstick, name, truths=CHI):
    """Widths are in degrees for an angle or a ratio, whose arctangent is taken."""
    pairs = zip(np.broadcast_to(truths, len(spans)), spans, strict=True)
    share, width = np.mean([x in span for x, span in pairs]), np.median([x.width for x in spans])
    figure = f"{share:.1%} of {len(spans)}, {width:.3g} wide against {yardstick:.3g} for {name}"
    met = 0.85 <= share <= 0.95 and width <= 1.5 * yardstick
    report(f"Intervals that hold the truth, {case}", figure, "85-95%, 1.5 times as wide", met=met)


def about_truth(values):
    return (np.array(values) - CHI + 90) % 180 - 90


def well_intervals(wells, trials, random):
    for form in FORMS:
        spans, values = [], []
        for _ in range(trials):
            study = known_well(wells, random, CHI, 1.0, form)
            spans.append(well_interval(study, resamples=400))
            values.append(study.fit().value)
        spread = np.ptp(np.quantile(about_truth(values), [0.05, 0.95]))
        report_coverage(f"one well, {form}", spans, spread, "the true spread")


def resampled_intervals(wells, trials, random):
    for case in CASES:
        studies, truths = zip(*(case(wells, random) for _ in range(trials)), strict=True)
        spans = [well_interval(study, resamples=100) for study in studies]
        errors = [Departures.of_study(s).of(x) for s, x in zip(studies, truths, strict=True)]
        spread = np.ptp(np.quantile(errors, [0.05, 0.95]))
        report_coverage(case.__name__, spans, spread, "the true spread", truths)


def field_intervals(wells, trials, random):
    for count in (2, 3, 5):
        spans, widths = [], []
        for _ in range(trials):
            angles = random.normal(CHI, SPREAD, count)
            studies = [known_well(wells, random, chi, 0.7, "ln") for chi in angles]
            own = [study.fit().value for study in studies]
            each = [well_interval(study, resamples=400) for study in studies]
            spans.append(field_interval(Study.joined(studies), own, each))
            widths.append(2 * student.ppf(0.95, count - 1) * about_truth(own).std(ddof=1))
        report_coverage(f"{count} wells", spans, np.median(widths) / count**0.5, "Student's t")


def meaningless_fields(wells, trials, random):
    for count, form in ((2, "reflectivity"), (3, "reflectivity"), (2, "eei")):
        found = []
        for _ in range(trials):
            field = [study_of(*unrelated(random, wells), name, form=form) for name in "ABC"[:count]]
            found.append(calibrated(field, random).figures)
        case = f"Meaningless fields of {count} called use or weak, {form}"
        at_most(case, [x.verdict != "do not use" for x in found])
        at_most("  called better than Ip", [x.beats_plain for x in found])


def meaningless_rankings(wells, trials, random):
    trusted = []
    for _ in range(trials):
        _, logs, target = unrelated(random, wells)
        pay = target < np.quantile(target, random.uniform(0.1, 0.5))
        rows, chance = score_indicators([FluidSamples(logs, pay)])
        trusted.append(max(row.r for row in rows) > chance)
    at_most("Meaningless rankings whose best beats chance", trusted)


PARTS = {
    part.__name__: part
    for part in (
        unrelated_targets,
        true_targets,
        well_intervals,
        resampled_intervals,
        field_intervals,
        meaningless_fields,
        meaningless_rankings,
    )
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}")
    parser.add_argument("--trials", type=int, default=400)
    parser.add_argument("--wells", choices=("held-out", "tuning"), default="held-out")
    given = parser.parse_args()
    wells = [w for w in real_wells().values() if (w.name in TUNING) == (given.wells == "tuning")]
    for name in given.parts or PARTS:
        PARTS[name](wells, given.trials, np.random.default_rng(0))


if __name__ == "__main__":
    main()
