"""EEI on float32 samples in memory, against bruges' normalised elastic impedance."""

import time
import warnings
from timeit import repeat

import numpy as np
from harness import check_agreement, measure, options, report_faster
from volumes import CHI, IP0, ROCK, THETA, K

from rpcore_adapters.recipes import make_recipe
from rpcore_adapters.seismic import compute_arrays


def main() -> None:
    count = 2_000_000 if options(__doc__).small else 20_000_000
    with warnings.catch_warnings(action="ignore"):
        from bruges.rockphysics import elastic_impedance

    generator = np.random.default_rng(0)
    rock = {
        role: (level * generator.uniform(0.85, 1.15, count)).astype(np.float32)
        for role, level in ROCK.items()
    }
    recipe = make_recipe("eei", {"chi": np.degrees(CHI), "k": K})
    fixed = {"k": K, "normalize": True, "use_sin": True, "constants": tuple(ROCK.values())}

    ours = measure(lambda: compute_arrays(recipe, rock)["eei"], repeats=5)
    peer = measure(lambda: elastic_impedance(*rock.values(), THETA, **fixed))
    check_agreement(ours.result, IP0 * (peer.result.ravel() / IP0) ** np.cos(CHI))
    case = f"EEI on {count // 10**6} million samples in memory, against bruges"
    report_faster(case, ours.seconds, peer.seconds, at_least=10)
    works = (
        lambda: compute_arrays(recipe, rock),
        lambda: elastic_impedance(*rock.values(), THETA, **fixed),
    )
    used = [min(repeat(work, timer=time.process_time, repeat=3, number=1)) for work in works]
    report_faster(f"{case}, processor time", *used, at_least=10)


if __name__ == "__main__":
    main()
