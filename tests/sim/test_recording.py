from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest

from locomanip import InputError
from locomanip.recording import Recording
from locomanip.run import Run, is_run_file

SAMPLES = Path(__file__).parents[1] / "samples"
SAMPLE = SAMPLES / "version2.run"


def _arrays(recording):
    values = {field.name: getattr(recording, field.name) for field in fields(recording)}
    return {name: value for name, value in values.items() if isinstance(value, np.ndarray)}


def test_a_kept_run_of_version_2_loads_and_survives_saving(sample_plan_path, tmp_path):
    kept = Recording.load(SAMPLE)
    kept.save(tmp_path / "copy")
    copy = Recording.load(tmp_path / "copy")
    assert is_run_file(SAMPLE)
    assert (copy.outcome, copy.reason, copy.scene) == ("done", "", kept.plans[0].resolved)
    assert [event.kind for event in copy.events] == ["look", "plan", "fault", "replan", "done"]
    assert [plan.to_bytes() for plan in copy.plans] == [plan.to_bytes() for plan in kept.plans]
    assert set(copy.plan_index) == {-1, 0, 1}
    assert (copy.base_pose - copy.true_base_pose)[-1, :3] == pytest.approx((0.003, 0.004, 0))
    np.testing.assert_equal(_arrays(copy), _arrays(kept))
    assert len(_arrays(copy)) == 14


@pytest.mark.parametrize("samples", [0, 1])
def test_a_real_robots_run_that_ends_at_once_is_saved(tmp_path, samples):
    kept = Recording.load(SAMPLE)
    lists = {name: array[:samples].tolist() for name, array in _arrays(kept).items()}
    lists |= {"true_base_pose": None, "true_object_positions": None, "plan_time": [np.nan] * samples}
    replace(kept, **lists, plans=(), events=(), outcome="interrupted").save(tmp_path / "short.run")
    short = Recording.load(tmp_path / "short.run")
    assert short.contact_forces.shape == (samples, *kept.contact_forces.shape[1:])
    assert (short.true_base_pose, short.plans, short.events) == (None, (), ())


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"locomanip_run_version": 3}, "version 3"),
        ({"mode": None}, "lacks 'mode'"),
        ({"outcome": 3}, "'outcome' is damaged"),
        ({"base_pose": np.zeros((1, 7))}, "'base_pose' has the shape"),
        ({"scene": np.frombuffer(b"{}", np.uint8)}, "its scene"),
        ({"plan_1": np.zeros(3, np.uint8)}, "its plan 1"),
        ({"plan_count": 1}, "'plan_index'"),
        ({"plan_count": 10**15}, "lacks 'plan_2'"),
        ({"event_time": np.zeros(1)}, "events"),
        ({"time": np.array([{}])}, "damaged"),
    ],
)
def test_a_damaged_run_is_refused_with_its_cause(tmp_path, change, cause):
    arrays = dict(np.load(SAMPLE)) | change
    np.savez(tmp_path / "bad.npz", **{name: value for name, value in arrays.items() if value is not None})
    with pytest.raises(InputError, match=rf"bad\.npz: .*{cause}"):
        Recording.load(tmp_path / "bad.npz")


def test_each_version_names_its_reader():
    with pytest.raises(InputError, match=r"Recording\.load"):
        Run.load(SAMPLE)
    with pytest.raises(InputError, match=r"Run\.load"):
        Recording.load(SAMPLES / "version1.run")
