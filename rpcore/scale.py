"""The scale at which a line, a polygon or a class was fitted, and whether it suits a cube."""

from __future__ import annotations

from dataclasses import dataclass

from rpcore.errors import RpcoreError, argument

# In Hz. Below the first no seismic has signal, and above the second none is recorded.
_LOWEST, HIGHEST_BAND = 5.0, 250.0
# Bands that differ by a smaller factor blur a bed almost alike.
_ALIKE = 1.25


@dataclass(frozen=True)
class SeismicScale:
    """How sharply, and how exactly, a cube shows the rock.

    Parameters
    ----------
    band : float
        The frequency, in Hz, at which the cube keeps half of the logs' amplitude.
    inversion : str
        The name of the inversion that made the cube, if it is known.
    covariance : tuple of tuple of float
        The 3 by 3 covariance of that inversion's noise at blind wells, in the logarithms of Ip,
        Vp/Vs and density. It is empty for a band that was only stated.
    gains : tuple of tuple of float
        For each of the three, the share of the logs' contrast that the inversion recovers there,
        above `low_cut` and below it.
    low_cut : float
        The frequency, in Hz, below which the inversion's model supplies the rock.

    Raises
    ------
    RpcoreError
        If `band` is not from 5 to 250 Hz.

    Examples
    --------
    >>> print(SeismicScale(40.0))
    up to 40 Hz
    """

    band: float
    inversion: str = ""
    covariance: tuple[tuple[float, ...], ...] = ()
    gains: tuple[tuple[float, ...], ...] = ((1.0, 1.0),) * 3
    low_cut: float = 8.0

    def __post_init__(self) -> None:
        if not _LOWEST <= self.band <= HIGHEST_BAND:
            raise RpcoreError(
                f"The band must end between {_LOWEST:g} and {HIGHEST_BAND:g} Hz, but it ends at "
                f"{self.band:g}. Give its highest frequency in {argument('band')}."
            )
        sizes = [len(row) for row in (*self.gains, *self.covariance)]
        if sizes not in ([2, 2, 2], [2, 2, 2, 3, 3, 3]) or not self.low_cut > 0:
            raise RpcoreError("An inversion's errors need 3 by 2 gains, and a 3 by 3 covariance.")

    def __str__(self) -> str:
        source = f", as in {self.inversion}" if self.inversion else ""
        return f"up to {self.band:g} Hz{source}"


def scale_doubt(what: str, made: SeismicScale | None, cube: SeismicScale | None) -> str | None:
    """Why something fitted at one scale misleads on a cube, or None if it does not.

    `made` is None for log scale, and `cube` is None where nothing is known of the cube.
    """
    fix = f"Fit it again with {argument('band', value=cube.inversion if cube else 'HZ')}"
    if made is None:
        return (
            f"{what} was made at log scale. A cube blurs each bed with its neighbours, so thin pay "
            f"will be understated or missed. {fix}"
            + ("." if cube else ", giving the cube's highest frequency or its inversion's name.")
        )
    if cube is None:
        return None
    if max(made.band / cube.band, cube.band / made.band) > _ALIKE:
        return f"{what} was made for a band {made}, and the cube's is {cube}. {fix}."
    if made.inversion != cube.inversion:
        return f"{what} does not carry the blind error of the inversion {cube.inversion}. {fix}."
    return None
