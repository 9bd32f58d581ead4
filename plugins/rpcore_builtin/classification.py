"""The attributes `classify` and `class-probability`, on the axes of a polygon set."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rpcore import (
    Attribute,
    Block,
    Choice,
    Kernel,
    Number,
    Output,
    PolygonSetParameter,
    RpcoreError,
    Setup,
    Values,
    command,
)
from rpcore_builtin.elastic_inputs import IMPEDANCE_SETS

_POLYGONS = PolygonSetParameter(
    "polygons",
    "Polygon set",
    help="The name of a stored polygon set, or the path of its .json file.",
)


def _on_axes(declared: Callable[[], Attribute]) -> Callable[[Values], Attribute]:
    """Specialise an attribute to the input sets that its polygon set's axes need."""

    def specialise(values: Values) -> Attribute:
        from rpcore.classification import input_sets

        return replace(declared(), inputs=input_sets(values["polygons"].x, values["polygons"].y))

    return specialise


def _kernel(setup: Setup, from_axes: Kernel) -> Kernel:
    from rpcore.classification import axes_kernel

    polygons, first = setup.values["polygons"], setup.inputs.role_names[0]
    axes = axes_kernel(polygons.x, polygons.y, setup.inputs)

    def kernel(block: Block) -> Block:
        results = from_axes(axes(block))
        return {name: results[name].astype(block[first].dtype) for name in setup.outputs}

    return kernel


def _prepare_classify(setup: Setup) -> Kernel:
    polygons = setup.values["polygons"]
    return _kernel(setup, lambda axes: {"class": polygons.classify(axes["x"], axes["y"])})


def _prepare_probability(setup: Setup) -> Kernel:
    from rpcore.classification import probabilities

    polygons, wanted = setup.values["polygons"], setup.values["code"]
    if not polygons.classes or any(item.statistics is None for item in polygons.classes):
        raise RpcoreError(
            f"Probabilities need statistics for every class of '{polygons.name}'. Add them with "
            f"{command('learn_statistics', 'polygons learn')}."
        )
    codes = [item.code for item in polygons.classes]
    if wanted not in codes and "probability" in setup.outputs:
        known = ", ".join(f"{item.code} ({item.name})" for item in polygons.classes)
        raise RpcoreError(f"No class has the code {wanted}. Set code to one of: {known}.")
    classes = [item.statistics for item in polygons.classes]
    if setup.values["priors"] == "equal":
        classes = [replace(statistics, prior=1.0) for statistics in classes]

    def from_axes(axes: Block) -> Block:
        x, y = axes["x"], axes["y"]
        each, unlike = probabilities(classes, x, y, coverage=setup.values["coverage"])
        results = {
            "most_likely": np.where(unlike, 0, np.take(codes, each.argmax(axis=0))),
            "confidence": each.max(axis=0),
            "unlike_any": unlike,
        }
        if wanted in codes:
            results["probability"] = each[codes.index(wanted)]
        defined = np.isfinite(x) & np.isfinite(y)
        return {name: np.where(defined, results[name], np.nan) for name in setup.outputs}

    return _kernel(setup, from_axes)


CLASSIFY: Attribute = Attribute(
    name="classify",
    label="Polygon classes",
    description=(
        "Classify each sample by the crossplot polygon that contains it. The result is the code "
        "of the class, or 0 outside every polygon."
    ),
    inputs=IMPEDANCE_SETS,
    parameters=(_POLYGONS,),
    outputs=(Output("class", "Class", categorical=True),),
    prepare=_prepare_classify,
    specialise=_on_axes(lambda: CLASSIFY),
)

CLASS_PROBABILITY: Attribute = Attribute(
    name="class-probability",
    label="Class probability",
    description=(
        "Compute the Bayesian probability of the classes of a polygon set, and flag the samples "
        "that resemble none of them."
    ),
    inputs=IMPEDANCE_SETS,
    parameters=(
        replace(_POLYGONS, statistics=True),
        Number(
            "code",
            "Class code",
            1,
            minimum=1,
            integer=True,
            help="The code of the class whose probability is computed.",
        ),
        Choice(
            "priors",
            "Priors",
            ("stored", "equal"),
            help=(
                "Use the prior probabilities stored with the set, or treat all classes as equally "
                "likely."
            ),
        ),
        Number(
            "coverage",
            "Coverage (fraction)",
            0.999,
            minimum=0.5,
            maximum=0.999999,
            help=(
                "A sample is flagged as unlike any class if, for every class, it lies outside the "
                "region that holds this fraction of the class."
            ),
        ),
    ),
    outputs=(
        Output("probability", "Probability"),
        Output("most_likely", "Most likely class", categorical=True),
        Output("confidence", "Probability of the most likely class"),
        Output("unlike_any", "Unlike any class", categorical=True),
    ),
    prepare=_prepare_probability,
    specialise=_on_axes(lambda: CLASS_PROBABILITY),
)

ATTRIBUTES = (CLASSIFY, CLASS_PROBABILITY)
