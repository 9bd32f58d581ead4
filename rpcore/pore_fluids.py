"""The settings that define brine, oil and gas, with their checks and default assumptions."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rpcore.arrays import FloatArray, as_float, undefined_unless
from rpcore.errors import RpcoreError, argument, setting, warn
from rpcore.physics import fluids
from rpcore.physics.fluids import Fluid
from rpcore.physics.mixing import FLUID_LAWS, mix_fluids
from rpcore.plugin.parameters import (
    Choice,
    Number,
    Parameter,
    Values,
    parse_settings,
    with_defaults,
)

PHASES = ("brine", "oil", "gas")
# What is assumed, with a warning, where nothing gives the conditions: a reservoir near 3 km.
NOMINAL = {"temperature": 80.0, "pressure": 30.0}
# Salinity as a fraction, in percent or in g/L stays below this; no formation water in ppm does.
_LEAST_SALINITY = 350

# The ranges are narrow enough to refuse kelvin, psi, Pa, GPa and kg/m³.
CONDITIONS = (
    Number("temperature", "Temperature (C)", None, unit="°C", minimum=0, maximum=270),
    Number("pressure", "Pore pressure (MPa)", None, unit="MPa", minimum=0.1, maximum=200),
)
GEOTHERM = (
    Number("surface_temperature", "Surface temperature (C)", 10.0, minimum=-20, maximum=50),
    Number("geothermal_gradient", "Geothermal gradient (C/km)", 30.0, minimum=5, maximum=150),
)
COMPOSITION = (
    Number("salinity", "Salinity (ppm)", 50_000.0, unit="ppm", minimum=0, maximum=400_000),
    Number("api", "Oil gravity (API)", 35.0, minimum=5, maximum=100),
    Number("gor", "Gas-oil ratio (L/L)", 100.0, unit="L/L", minimum=0, maximum=1000),
    Number("gas_gravity", "Gas gravity (air = 1)", 0.6, minimum=0.55, maximum=1.8),
)
DIRECT = tuple(
    Number(
        f"{phase}_{quantity}",
        f"{phase.capitalize()} {quantity} ({unit})",
        None,
        minimum=1e-5,
        maximum=most,
        help=f"Set both the modulus and the density to replace the Batzle-Wang {phase}.",
    )
    for phase in PHASES
    for quantity, unit, most in (("modulus", "GPa", 10), ("density", "g/cm3", 2))
)
MIXING: tuple[Parameter, ...] = (
    Choice(
        "mixing",
        "Fluid mixing",
        FLUID_LAWS,
        help=(
            "`uniform` is the Reuss average, `patchy` is the Voigt average, and `brie` is Brie's "
            "empirical law."
        ),
    ),
    Number("brie_exponent", "Brie exponent", 3.0, minimum=1, maximum=40),
)
SATURATIONS = (
    Number("oil_saturation", "New oil saturation", 0.0, minimum=0, maximum=1),
    Number("gas_saturation", "New gas saturation", 0.0, minimum=0, maximum=1),
)
_DEPTH = Number("depth", "Vertical depth", None, unit="m", minimum=0, maximum=12_000)
FLUID_PARAMETERS: tuple[Parameter, ...] = (*CONDITIONS, *COMPOSITION, *DIRECT, *MIXING)


@dataclass(frozen=True)
class PoreFluids:
    """Brine, oil and gas at one temperature and pressure, or at one for each sample.

    `fluids_at` returns one. The properties come from Batzle and Wang (1992), unless they were set
    directly.

    Attributes
    ----------
    brine, oil, gas : Fluid
        Each phase, with its density in g/cm³ and its bulk modulus in GPa.
    temperature : ndarray
        Temperature, in °C.
    pressure : ndarray
        Pore pressure, in MPa.
    values : Values
        The value of every fluid setting.

    Examples
    --------
    >>> from rpcore.pore_fluids import fluids_at
    >>> fluids = fluids_at({"temperature": 80, "pressure": 30})
    >>> round(float(fluids.gas.density), 3), round(float(fluids.mixed(gas=0.5).density), 2)
    (0.183, 0.6)
    """

    brine: Fluid
    oil: Fluid
    gas: Fluid
    temperature: FloatArray
    pressure: FloatArray
    values: Values

    @classmethod
    def of(cls, values: Values, tvd: ArrayLike | None = None) -> PoreFluids:
        """Compute the fluids from a complete set of parameter values.

        Parameters
        ----------
        values : Values
            A value for each of `FLUID_PARAMETERS`, and also for `GEOTHERM` if `tvd` is given.
        tvd : array_like, optional
            True vertical depth, in m. A temperature or pressure that is not set is computed from
            it, or without it is taken from `NOMINAL`. `assumed_conditions` reports which.

        Returns
        -------
        PoreFluids
            The three phases.

        Raises
        ------
        RpcoreError
            If the salinity is not in ppm, or a phase has only one of its modulus and density set.
        """
        if 0 < values["salinity"] < _LEAST_SALINITY:
            raise RpcoreError(
                f"salinity={values['salinity']:g} looks like a fraction, a percentage or g/L. "
                "Give it in ppm (sea water is 35000), or 0 for fresh water."
            )
        t, p = _conditions(values, tvd)
        with np.errstate(all="ignore"):
            brine, oil, gas = (_given(x, values) or _computed(x, t, p, values) for x in PHASES)
        return cls(brine, oil, gas, t, p, values)

    @property
    def maximum_gor(self) -> FloatArray:
        """The most gas that the oil can dissolve, in L/L."""
        oil = {name: self.values[name] for name in ("api", "gas_gravity")}
        return fluids.maximum_gor(self.temperature, self.pressure, **oil)

    def phase(self, name: str) -> Fluid:
        """Get one phase by its name.

        Parameters
        ----------
        name : {"brine", "oil", "gas"}
            The phase.

        Returns
        -------
        Fluid
            Its density and modulus.
        """
        return {"brine": self.brine, "oil": self.oil, "gas": self.gas}[name]

    def mixed(self, *, oil: ArrayLike = 0.0, gas: ArrayLike = 0.0) -> Fluid:
        """Mix the phases by the mixing law that was set.

        Parameters
        ----------
        oil, gas : array_like, default 0.0
            Saturations, as fractions. Brine fills the rest of the pore space.

        Returns
        -------
        Fluid
            The effective fluid.
        """
        # A phase that is absent must not make the mixture undefined where its equations fail.
        return mix_fluids(
            self.brine,
            self.oil if np.any(oil) else self.brine,
            self.gas if np.any(gas) else self.brine,
            oil_saturation=oil,
            gas_saturation=gas,
            law=self.values["mixing"],
            brie_exponent=self.values["brie_exponent"],
        )

    def doubts(self, phases: Collection[str] = PHASES) -> Iterator[str]:
        """Check whether the Batzle-Wang equations are being used outside their range.

        Parameters
        ----------
        phases : collection of str, optional
            The names of the phases to check. The default is all three.

        Yields
        ------
        str
            A warning for each limit that is exceeded.
        """
        values, t, p = self.values, self.temperature, self.pressure
        computed = _computed_phases(values, phases)
        if computed and (np.any(t > 200) or np.any(p > 100) or np.any(p < 5)):
            yield (
                f"{_span(t)} °C and {_span(p)} MPa are outside the range of the Batzle-Wang "
                "equations, 5 to 100 MPa and up to 200 °C."
            )
        if "brine" in computed and values["salinity"] > 320_000:
            yield "The brine equations hold only up to 320000 ppm, where NaCl saturates."
        if "oil" in computed and np.any(values["gor"] > 1.01 * self.maximum_gor):
            yield (
                f"This oil can dissolve only {_span(self.maximum_gor)} L/L of gas, and gor is "
                f"{values['gor']:g}: the rest would be free gas. Is gor in scf/bbl? "
                "Divide by 5.615."
            )
        if "gas" in computed:
            reduced, _ = fluids.pseudo_reduced(t, p, gravity=values["gas_gravity"])
            if np.any(reduced < 1.1):
                yield (
                    "This gas is near or below its critical temperature, where the Batzle-Wang "
                    "equations fail. Set gas_modulus and gas_density instead."
                )

    def describe(self, phases: Collection[str] = PHASES) -> str:
        """Describe the fluids in words, for notes and records.

        Parameters
        ----------
        phases : collection of str, optional
            The names of the phases to describe. The default is all three.

        Returns
        -------
        str
            Their moduli and densities, and the conditions at which they were computed.
        """
        parts = [
            f"{name} {_span(self.phase(name).modulus)} GPa, {_span(self.phase(name).density)} g/cm³"
            for name in PHASES
            if name in phases
        ]
        if _computed_phases(self.values, phases):
            parts.append(f"at {_span(self.temperature)} °C and {_span(self.pressure)} MPa")
        return "; ".join(parts)


def fluids_at(settings: Values, *, depth: float | None = None) -> PoreFluids:
    """Compute the properties of brine, oil and gas in a reservoir (Batzle and Wang 1992).

    Parameters
    ----------
    settings : Values
        Fluid settings by name, such as `temperature` (°C), `pressure` (MPa), `salinity` (ppm),
        `api`, `gor` (L/L) and `gas_gravity`. A `gor` of "max" is all the gas that the oil can
        dissolve.
    depth : float, optional
        True vertical depth, in m. If the temperature or the pressure is not set, it is computed
        from this depth, by the geothermal gradient or as hydrostatic pressure.

    Returns
    -------
    PoreFluids
        The three phases.

    Raises
    ------
    RpcoreError
        If a setting is unknown or out of range, or neither the conditions nor a depth are given.

    Warns
    -----
    RpcoreWarning
        If the equations are used outside their range, which is 5 to 100 MPa and up to 200 °C.

    Examples
    --------
    >>> from rpcore.pore_fluids import fluids_at
    >>> round(float(fluids_at({"temperature": 80, "pressure": 30}).brine.modulus), 3)
    2.798
    """
    saturated = str(settings.get("gor")).lower() == "max"
    declared = (*FLUID_PARAMETERS, *GEOTHERM, *SATURATIONS)
    given = parse_settings(declared, {**settings, "gor": 0} if saturated else settings, "fluid")
    values = with_defaults(declared, given)
    if depth is None and not given.keys() >= NOMINAL.keys():
        raise RpcoreError(
            f"Give {setting('temperature=...', '--temperature')} and "
            f"{setting('pressure=...', '--pressure')}, or the vertical {argument('depth')}."
        )
    found = PoreFluids.of(values, _DEPTH.parse(depth))
    if saturated:
        found = PoreFluids.of(values | {"gor": float(found.maximum_gor)}, depth)
    for sentence in found.doubts():
        warn(sentence)
    return found


def new_saturations(values: Values) -> dict[str, float]:
    """Check the saturations of a fluid substitution, and return them by phase.

    Parameters
    ----------
    values : Values
        Parameter values that include `SATURATIONS`, as fractions.

    Returns
    -------
    dict of str to float
        The saturations of "oil" and "gas", as `PoreFluids.mixed` takes them.

    Raises
    ------
    RpcoreError
        If they add up to more than 1.

    Examples
    --------
    >>> from rpcore.pore_fluids import new_saturations
    >>> new_saturations({"oil_saturation": 0.0, "gas_saturation": 0.8})
    {'oil': 0.0, 'gas': 0.8}
    """
    oil, gas = values["oil_saturation"], values["gas_saturation"]
    if oil + gas > 1 + 1e-9:
        raise RpcoreError(
            f"The oil and gas saturations add up to {oil + gas:g}. Their sum must not exceed 1."
        )
    return {"oil": min(oil, 1 - gas), "gas": gas}


def assumed_conditions(values: Values, phases: Collection[str], *, has_tvd: bool) -> list[str]:
    """Report any temperature or pressure that was needed and had to be assumed.

    Parameters
    ----------
    values : Values
        A value for each of `FLUID_PARAMETERS` and `GEOTHERM`.
    phases : collection of str
        The names of the phases that are used.
    has_tvd : bool
        Whether the conditions could be computed from true vertical depth.

    Returns
    -------
    list of str
        One warning that states the assumption, or an empty list if there was none.

    Examples
    --------
    >>> from rpcore.pore_fluids import FLUID_PARAMETERS, assumed_conditions
    >>> values = {parameter.name: parameter.default for parameter in FLUID_PARAMETERS}
    >>> assumed_conditions(values, ["brine"], has_tvd=False)[0].split(". ")[0]
    'Assumed 80 °C and 30 MPa'
    """
    lacking = [name for name in NOMINAL if values[name] is None]
    if not lacking or not _computed_phases(values, phases):
        return []
    if has_tvd:
        taken = {
            "temperature": f"{values['surface_temperature']:g} °C plus "
            f"{values['geothermal_gradient']:g} °C/km of vertical depth",
            "pressure": "hydrostatic pressure",
        }
    else:
        taken = {p.name: f"{NOMINAL[p.name]:g} {p.unit}" for p in CONDITIONS}
    flags = " and ".join(setting(name + "=...") for name in lacking)
    return [f"Assumed {' and '.join(taken[name] for name in lacking)}. State it with {flags}"]


def _conditions(values: Values, tvd: ArrayLike | None) -> tuple[FloatArray, FloatArray]:
    fallback: dict[str, ArrayLike] = dict(NOMINAL)
    if tvd is not None:
        depth = undefined_unless(as_float(tvd) >= 0, tvd)
        warming = values["geothermal_gradient"] * depth / 1000
        fallback["temperature"] = values["surface_temperature"] + warming
        fallback["pressure"] = fluids.hydrostatic_pressure(depth)
    t, p = (as_float(fallback[name] if values[name] is None else values[name]) for name in NOMINAL)
    return t, p


def _given(phase: str, values: Values) -> Fluid | None:
    modulus, density = values[f"{phase}_modulus"], values[f"{phase}_density"]
    if (modulus is None) != (density is None):
        raise RpcoreError(f"Set both {phase}_modulus and {phase}_density, or neither.")
    return None if modulus is None else Fluid(density=density, modulus=modulus)


def _computed_phases(values: Values, phases: Collection[str]) -> list[str]:
    return [phase for phase in phases if _given(phase, values) is None]


def _computed(phase: str, t: FloatArray, p: FloatArray, values: Values) -> Fluid:
    api, gravity, gor = values["api"], values["gas_gravity"], values["gor"]
    if phase == "brine":
        return fluids.brine(t, p, salinity=values["salinity"])
    if phase == "gas":
        return fluids.gas(t, p, gravity=gravity)
    if gor == 0:
        return fluids.dead_oil(t, p, api=api)
    return fluids.live_oil(t, p, api=api, gas_gravity=gravity, gor=gor)


def _span(values: ArrayLike) -> str:
    array = as_float(values)
    defined = array[np.isfinite(array)]
    if defined.size == 0:
        return "undefined"
    return " to ".join(dict.fromkeys(f"{end:.4g}" for end in (defined.min(), defined.max())))
