"""The built-in rock models."""

from collections.abc import Callable
from functools import partial

from rpcore import DryRock, FloatArray, Number, RockModel, Values, undefined_unless
from rpcore.physics import rock_models
from rpcore.physics.rock_models import Moduli
from rpcore.rocks.substitution import MINERALS, mineral_moduli

_FrameLaw = Callable[[FloatArray, Moduli, Values], Moduli]

# Beyond this volume of cement the grains no longer touch at points, as the theory has them.
_MOST_CEMENT = 0.15

_SOLID = (
    *MINERALS,
    Number("mineral_density", "Mineral density (g/cm3)", 2.65, minimum=1, maximum=6),
    Number("clay_density", "Clay density (g/cm3)", 2.6, minimum=1, maximum=6),
)
_SAND = (
    *_SOLID,
    Number("clay", "Clay fraction of the solid", 0.0, minimum=0, maximum=1),
    Number("critical_porosity", "Critical porosity", 0.4, minimum=0.2, maximum=0.9),
)
_CONTACTS = Number(
    "contacts",
    "Contacts a grain",
    8.6,
    minimum=2,
    maximum=25,
    help="The coordination number, which is the mean number of contacts per grain.",
)
_LOAD = (
    Number("effective_pressure", "Effective pressure (MPa)", 20.0, minimum=0.1, maximum=200),
    Number("friction", "Share of contacts that do not slip", 1.0, minimum=0, maximum=1),
)
_CEMENT = (
    Number("cement_modulus", "Cement bulk modulus (GPa)", 37.0, minimum=1, maximum=200),
    Number("cement_shear", "Cement shear modulus (GPa)", 44.0, minimum=1, maximum=200),
)
# The shale's own parameters have their own names, so that a template can set them beside a sand's.
_SHALE = (
    Number("shale_clay", "Clay fraction of the shale's solid", 0.8, minimum=0, maximum=1),
    Number("shale_critical_porosity", "Critical porosity of shale", 0.6, minimum=0.2, maximum=0.9),
    Number(
        "shale_contacts",
        "Contacts a grain in shale",
        8.6,
        minimum=2,
        maximum=25,
        help="The coordination number of the shale.",
    ),
)


def _dry_rock(frame: _FrameLaw, porosity: FloatArray, values: Values) -> DryRock:
    clay = values["clay"]
    mineral = Moduli(*mineral_moduli(clay, values))
    density = (1 - clay) * values["mineral_density"] + clay * values["clay_density"]
    bulk, shear = frame(porosity, mineral, values)
    # In a soft mineral the cement theory can exceed the solid itself.
    possible = bulk <= mineral.bulk * (1 + 1e-9)
    return DryRock(
        undefined_unless(possible, bulk),
        undefined_unless(possible, shear),
        float(mineral.bulk),
        density,
    )


def _nur(porosity: FloatArray, mineral: Moduli, values: Values) -> Moduli:
    return rock_models.nur(porosity, mineral, critical_porosity=values["critical_porosity"])


def _packed(
    model: Callable[..., Moduli], porosity: FloatArray, mineral: Moduli, values: Values
) -> Moduli:
    critical = values["critical_porosity"]
    pack = rock_models.hertz_mindlin(
        mineral,
        pressure=values["effective_pressure"],
        critical_porosity=critical,
        contacts=values["contacts"],
        friction=values["friction"],
    )
    return model(porosity, mineral, pack, critical_porosity=critical)


def _cemented(porosity: FloatArray, mineral: Moduli, values: Values) -> Moduli:
    cement = Moduli(values["cement_modulus"], values["cement_shear"])
    pack = {name: values[name] for name in ("critical_porosity", "contacts")}
    if (volume := values.get("cement_volume")) is not None:
        return rock_models.constant_cement(porosity, mineral, cement, cement_volume=volume, **pack)
    holds = pack["critical_porosity"] - porosity <= _MOST_CEMENT + 1e-9
    return rock_models.contact_cement(undefined_unless(holds, porosity), mineral, cement, **pack)


_soft_sand = partial(_dry_rock, partial(_packed, rock_models.soft_sand))


def _shale(porosity: FloatArray, values: Values) -> DryRock:
    return _soft_sand(porosity, {name.removeprefix("shale_"): v for name, v in values.items()})


ROCK_MODELS = (
    RockModel(
        name="critical-porosity",
        label="Critical-porosity sand",
        description=(
            "The moduli fall linearly from those of the mineral to zero at the critical porosity "
            "(Nur et al. 1998)."
        ),
        frame=partial(_dry_rock, _nur),
        parameters=_SAND,
    ),
    RockModel(
        name="soft-sand",
        label="Soft sand",
        description=(
            "Uncemented sand whose porosity falls as its sorting gets poorer (Dvorkin and Nur "
            "1996)."
        ),
        frame=_soft_sand,
        parameters=(*_SAND, _CONTACTS, *_LOAD),
    ),
    RockModel(
        name="stiff-sand",
        label="Stiff sand",
        description=(
            "Consolidated sand, modelled as the upper bound between a grain pack and the mineral."
        ),
        frame=partial(_dry_rock, partial(_packed, rock_models.stiff_sand)),
        parameters=(*_SAND, _CONTACTS, *_LOAD),
    ),
    RockModel(
        name="constant-cement",
        label="Constant-cement sand",
        description=(
            "Sands that have the same volume of cement and differ in sorting (Avseth et al. 2000)."
        ),
        frame=partial(_dry_rock, _cemented),
        parameters=(
            *_SAND,
            _CONTACTS,
            *_CEMENT,
            Number("cement_volume", "Cement volume", 0.02, minimum=0.001, maximum=_MOST_CEMENT),
        ),
    ),
    RockModel(
        name="contact-cement",
        label="Contact-cement sand",
        description=(
            "A grain pack whose porosity falls by cementation alone (Dvorkin and Nur 1996)."
        ),
        frame=partial(_dry_rock, _cemented),
        parameters=(*_SAND, _CONTACTS, *_CEMENT),
    ),
    RockModel(
        name="shale",
        label="Shale",
        description="The soft-sand model for a clay-rich solid of high critical porosity.",
        frame=_shale,
        parameters=(*_SOLID, *_SHALE, *_LOAD),
    ),
)
