"""Selection of the wet samples, for the calibrators of a background trend."""

from rpcore import MissingDataError, Number, Samples, Values, setting

SW_MIN = Number(
    "sw_min",
    "Least Sw of wet rock",
    0.9,
    minimum=0,
    maximum=1,
    help="Samples with at least this water saturation count as wet. Set it to 0 to use them all.",
)


def wet_samples(samples: Samples, options: Values) -> Samples:
    if options["sw_min"] == 0:
        return samples
    if "sw" not in samples.curves:
        raise MissingDataError(
            "There is no water saturation log (sw) to show which samples are wet. If the whole "
            f"interval is wet, say so with {setting('sw_min=0')}."
        )
    return samples.take(samples["sw"] >= options["sw_min"])
