"""What every public function promises a Jupyter user."""

import inspect
import re

import numpy as np
import pytest

import compendium
from compendium import plots, simulation

EXPORTED = [getattr(module, name) for module in (compendium, plots, simulation) for name in module.__all__]
FUNCTIONS = [
    *filter(inspect.isfunction, EXPORTED),
    compendium.Analysis.save,
    compendium.Analysis.to_html,
    compendium.Bootstrap.to_frame,
    compendium.Result.to_frame,
    compendium.SelectionFit.bootstrap,
]


def section(function, title):
    found = re.search(rf"^{title}\n-+\n(.+?)(\n\n|\Z)", inspect.getdoc(function), re.MULTILINE | re.DOTALL)
    return found[1] if found else ""


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__qualname__)
def test_every_parameter_and_the_result_are_documented(function):
    signature = inspect.signature(function)
    entries = [line.partition(" :")[0] for line in section(function, "Parameters").splitlines() if line[0] != " "]
    documented = {name.strip(" *") for entry in entries for name in entry.split(",")}
    assert documented == set(signature.parameters) - {"self"}
    assert section(function, "Returns") or signature.return_annotation is None


DATA = compendium.load_example("lehmann2018")
DESIGN = {"studies": 10, "mu": 0.2, "tau": 0.163, "pub": 0.5}
RANDOM = {
    "analyze": lambda **source: compendium.analyze(DATA, "study", replicates=19, **source).to_frame(),
    "bootstrap": lambda **source: compendium.selection_model(DATA).bootstrap(replicates=9, **source).replicates,
    "calibrate": lambda **source: compendium.calibrate(
        DATA, means=[0], taus=[0.1], lambdas=[1], replications=4, **source
    ).to_frame(),
    "compare": lambda **source: simulation.compare(lambda d: d.yi.mean(), "puniform", DESIGN, replications=3, **source),
    "dependent_effects": lambda **source: simulation.dependent_effects(5, 0.2, 0.1, **source),
    "mixture_selection": lambda **source: simulation.mixture_selection(5, 0.2, 0.1, [0.2], 0.3, **source),
    "selection_tests": lambda **source: compendium.selection_tests(DATA, cluster="study", **source).to_frame(),
    "stochastic_selection": lambda **source: simulation.stochastic_selection(5, 0.2, 0.1, [0.2], 0.3, **source),
}


def test_every_random_function_is_tried_below():
    random = {function.__name__ for function in FUNCTIONS if "rng" in inspect.signature(function).parameters}
    assert random == set(RANDOM)


@pytest.mark.parametrize("draw", RANDOM.values(), ids=RANDOM)
def test_rng_takes_a_seed_or_a_generator(draw):
    by_seed = draw(rng=5)
    assert by_seed.equals(draw(rng=5))
    assert not by_seed.equals(draw(rng=6))
    assert draw(rng=np.random.default_rng(5)).equals(draw(rng=np.random.default_rng(5)))
    with pytest.raises(compendium.InputError, match="seed is -1"):
        draw(rng=-1)
