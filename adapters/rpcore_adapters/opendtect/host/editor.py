"""Predict how OpendTect's attribute editor rounds a number.

It fills each field with the number as text, tidied so that 0.1 does not show as 0.1000000015, and
saves that text. Opening an entry and saving it is therefore enough to turn 0.999 into 1.
"""

import re

import numpy as np


def as_edited(number: float) -> float:
    """The number that OpendTect 7 saves for a field that holds `number`. It is within 0.1%.

    >>> [as_edited(number) for number in (0.999, 2.9994, 1.0004, 0.99, 2.333)]
    [1.0, 3.0, 1.0, 0.99, 2.333]
    """
    with np.errstate(over="ignore"):
        single = float(np.float32(number))
    style = "f" if 0.001 <= abs(single) < 1e8 else "g"

    def printed(precision: int) -> str:
        return f"{single:.{precision}{style}}"

    def digits(precision: int) -> str:
        text = printed(precision).partition("e")[0]
        return text.rstrip("0") if "." in text else text

    precision = 6 if len(digits(7)) >= 8 and digits(7)[-2] in "09" else 7
    whole, _, decimals = digits(precision).partition(".")
    leading = len(decimals) - len(decimals.lstrip("0")) if re.fullmatch("-?0", whole) else 0
    for run, more in (("000", 1), ("999", 0)):
        if (place := decimals.rfind(run, leading) + 1) > 0:
            return float(printed(place + more))
    return float(printed(precision))
