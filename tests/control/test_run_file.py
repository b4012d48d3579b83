from pathlib import Path

import numpy as np
import pytest

from locomanip import InputError
from locomanip.run import Run, is_run_file

SAMPLE = Path(__file__).parents[1] / "samples" / "version1.run"


def test_a_kept_run_of_version_1_loads_and_survives_saving(sample_plan_path, tmp_path):
    Run.load(SAMPLE).save(tmp_path / "copy")
    run = Run.load(tmp_path / "copy")
    assert is_run_file(SAMPLE)
    assert not is_run_file(sample_plan_path)
    assert (run.success, run.fell, run.fault, run.mpc_ms_p99) == (True, False, "", 2.5)
    assert run.base_error == pytest.approx(np.tile((0.003, 0.004, 0), (len(run.time), 1)))
    assert run.base_rmse == pytest.approx(0.005)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"locomanip_run_version": 2}, "version 2"),
        ({"locomanip_run_version": None}, "not a run file"),
        ({"fell": None}, "lacks 'fell'"),
        ({"fault": 3}, "'fault' is damaged"),
        ({"base_pose": np.zeros((1, 7))}, "'base_pose' is damaged"),
        ({"plan": np.zeros(3, np.uint8)}, "its plan"),
        ({"time": np.array([{}])}, "damaged"),
    ],
)
def test_a_damaged_run_is_refused_with_its_cause(tmp_path, change, cause):
    arrays = dict(np.load(SAMPLE)) | change
    np.savez(tmp_path / "bad.npz", **{name: value for name, value in arrays.items() if value is not None})
    with pytest.raises(InputError, match=cause):
        Run.load(tmp_path / "bad.npz")


@pytest.mark.parametrize("share", [0, 0.01, 0.9])
def test_a_cut_off_run_is_refused(tmp_path, share):
    content = SAMPLE.read_bytes()
    (tmp_path / "cut.run").write_bytes(content[: int(share * len(content))])
    with pytest.raises(InputError, match=r"cut\.run"):
        Run.load(tmp_path / "cut.run")
