"""The stubs, the manual and the example hold for the package as it is built."""

import doctest
import os
import re
import subprocess
import sys

import pytest

import joulepace

#: Makes each process of the cluster refuse, before it happens, any socket beyond the loopback interface.
LOOPBACK_ONLY = """
import sys

def refuse(event, args):
    is_address = event in ("socket.bind", "socket.connect") and isinstance(args[1], tuple)
    if is_address and args[1][0] != "127.0.0.1":
        raise RuntimeError(f"{event} beyond loopback: {args[1]}")

sys.addaudithook(refuse)
"""


def test_the_stubs_match_the_module(root):
    done = subprocess.run(
        [sys.executable, "-m", "mypy.stubtest", "joulepace"], capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr


def test_all_that_is_public_is_documented(root):
    manual = (root / "docs/python.md").read_text()
    assert [name for name in dir(joulepace) if not name.startswith("_")] == joulepace.__all__
    for item in (getattr(joulepace, name) for name in joulepace.__all__):
        assert item.__doc__
        members = [name for name in dir(item) if not name.startswith("_") and not hasattr(Exception, name)]
        assert all(getattr(item, name).__doc__ for name in members)
        assert [name for name in [item.__name__, *members] if f"`{name}" not in manual] == []


def test_the_manuals_examples_give_what_it_says(root):
    for outcome in (doctest.testfile("docs/python.md", module_relative=False), doctest.testmod(joulepace)):
        assert outcome.attempted > 0
        assert outcome.failed == 0


def test_the_readmes_examples_run(root):
    examples = re.findall(r"^```python\n(.*?)^```", (root / "README.md").read_text(), re.M | re.S)
    assert examples
    for example in examples:
        exec(example, {})


def test_a_fleet_is_planned_on_a_local_cluster(root, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(LOOPBACK_ONLY)
    (tmp_path / "light.csv").write_text("release,cycles\n0,1e7\n1,2e7\n")
    (tmp_path / "heavy.csv").write_text("release,cycles\n0,1e9\n")
    cpu, traces = "examples/phone-cpu.csv", ["examples/video-frames.csv", tmp_path / "light.csv"]
    done = subprocess.run(
        [sys.executable, "examples/fleet.py", cpu, "100ms", *traces, tmp_path / "heavy.csv"],
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
        timeout=300,
        check=False,
    )
    assert "beyond loopback" not in done.stderr
    energy = sum(joulepace.plan(joulepace.read_jobs(it), cpu=cpu, max_latency=0.1).energy for it in traces)
    total = re.search(r"2 of 3 devices planned: (\S+) J", done.stdout)
    assert total, done.stdout + done.stderr
    assert float(total[1]) == pytest.approx(energy, rel=1e-5)
    assert "heavy.csv: no plan" in done.stdout
    assert done.returncode == 1
