import math
import subprocess
import sys

import numpy as np
import pytest

from rngtest.generators import open_generator
from rngtest.montecarlo.experiments import run_experiments
from rngtest.montecarlo.known import SIMULATIONS, Numbers
from rngtest.stream import Uniforms


@pytest.fixture(scope="module")
def sound_numbers():
    return Numbers(np.random.default_rng(1).random(1 << 22))


def test_exact_values_are_the_published_ones():
    exact = [simulation.exact for simulation in SIMULATIONS[:5]]
    assert exact == pytest.approx([7.954927, 0.961766, 0.432332, 0.158655, 0.157305], abs=1e-6)


@pytest.mark.parametrize("simulation", SIMULATIONS, ids=lambda simulation: simulation.label)
def test_draws_have_the_stated_mean_and_variance(simulation, sound_numbers):
    deviations = simulation.draws(sound_numbers).astype(float) - simulation.exact
    root = math.sqrt(len(deviations))
    assert abs(deviations.mean()) < 4 * math.sqrt(simulation.variance) / root
    assert np.mean(deviations**2) == pytest.approx(simulation.variance, abs=4 * np.std(deviations**2) / root)
    if simulation.label != "particles":
        assert np.abs(deviations).max() <= simulation.reach * (1 + 1e-6)


def test_sound_sources_get_nothing_wrong_and_errors_are_standard():
    runs = [run_experiments(np.random.default_rng(seed).random(25_000)).experiments for seed in range(150)]
    assert not any(experiment.wrong for run in runs for experiment in run)
    z = np.array([[experiment.z for experiment in run] for run in runs])
    assert np.abs(z.mean(axis=0)).max() < 0.33
    assert z.std(axis=0) == pytest.approx(1, abs=0.25)


# RANDU, and two more whose planes face other ways.
@pytest.mark.parametrize("spec", ["randu", "lcg:a=65533,c=1,m=2^31", "lcg:a=2147483651,c=7,m=2^61-1"])
def test_coarse_planes_spoil_three_dimensions_and_not_one(spec):
    result = run_experiments(Uniforms(open_generator(spec)).draw(1 << 20))
    wrong = {experiment.kind for experiment in result.experiments if experiment.wrong}
    assert "particles scattered in space" in wrong
    assert "integrals in one dimension" not in wrong
    assert "particles scattered in space" in result.summary


def test_randu_gets_the_peak_wrong():
    result = run_experiments(Uniforms(open_generator("randu")).draw(1 << 20))
    [peak] = [experiment for experiment in result.experiments if "peak" in experiment.name]
    assert peak.wrong
    assert peak.estimate > 1.5
    assert [len(chart.panels) for chart in result.exhibits] == [1, 2]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("value", [0.0, 0.5, 1 - 2**-53])
def test_constant_values_give_finite_figures(value):
    experiments = run_experiments(np.full(400_000, value)).experiments
    assert len(experiments) == len(SIMULATIONS)
    assert np.isfinite([(e.estimate, e.standard_error, e.z) for e in experiments]).all()
    assert experiments[0].wrong


@pytest.mark.parametrize(("count", "experiments"), [(0, 0), (29, 0), (300, 5)])
def test_little_data_runs_only_what_it_can(count, experiments):
    assert len(run_experiments(np.random.default_rng(1).random(count)).experiments) == experiments


def test_nothing_heavy_is_imported():
    code = "import sys, rngtest.montecarlo.experiments; print({'numba', 'scipy.stats'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
