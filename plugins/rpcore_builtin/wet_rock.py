"""Choosing the wet samples, for the calibrators of a background trend."""

from rpcore import MissingDataError, Number, Samples, Values, setting

SW_MIN = Number("sw_min", "Least Sw of wet rock", 0.9, minimum=0, maximum=1)


def wet_samples(samples: Samples, options: Values) -> Samples:
    if options["sw_min"] == 0:
        return samples
    if "sw" not in samples.curves:
        raise MissingDataError(
            "No water saturation (sw) tells which samples are wet. If the whole interval is wet, "
            f"say so with {setting('sw_min=0')}."
        )
    return samples.take(samples["sw"] >= options["sw_min"])
