"""Jobs in every form that people hold them in, and what is refused."""

import array
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import joulepace

RELEASE, WORK = [0, 5, 6], [5, 2, 1]


def read_only(values):
    held = np.array(values, float)
    held.flags.writeable = False
    return held


DTYPES = ["i1", "u8", "f2", "f4", "g", ">f8", ">i4", "O"]
FORMS = {
    "tuple": tuple,
    "floats": lambda values: [float(value) for value in values],
    "mixed": lambda values: [Decimal(values[0]), Fraction(values[1]), np.float32(values[2])],
    "array module": lambda values: array.array("d", values),
    **{kind: lambda values, kind=kind: np.array(values, kind) for kind in DTYPES},
    "strided": lambda values: np.repeat(np.array(values, float), 2)[::2],
    "reversed": lambda values: np.array(values[::-1], float)[::-1],
    "unaligned": lambda values: np.frombuffer(b"\0" + np.array(values, float).tobytes(), offset=1),
    "read-only": read_only,
    "nothing masked": lambda values: np.ma.array(values, float),
    "timedelta": lambda values: np.array(values, "m8[s]").astype(">m8[ms]"),
    "pandas": lambda values: pd.Series(values, index=[9, 3, 7]),
    "pandas index": pd.Index,
    "pandas nullable": lambda values: pd.Series(values, dtype="Int64"),
    "pandas arrow": lambda values: pd.Series(values, dtype="double[pyarrow]"),
    "pandas category": lambda values: pd.Series(values, dtype="category"),
    "polars": pl.Series,
    "polars chunks": lambda values: pl.Series(values[:1], dtype=pl.Float64).append(
        pl.Series(values[1:], dtype=pl.Float64)
    ),
    "polars decimal": lambda values: pl.Series(values).cast(pl.Decimal(10, 2)),
    "arrow": lambda values: pa.chunked_array([values[:2], values[2:]]),
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_every_form_gives_the_same_plan(form):
    plan = joulepace.plan(form(RELEASE), form(WORK), deadline=form([9, 9, 9]), budget=17)
    assert (plan.makespan, plan.energy) == pytest.approx((6.5, 17), rel=1e-12)


def test_unsorted_and_empty_jobs_keep_their_rows():
    plan = joulepace.plan([6, 1, 0, 5], [1, 0, 5, 2], budget=17)
    assert (plan.jobs, plan.skipped, plan.notes) == (3, 1, ["skipped 1 job with no work"])
    assert plan.schedule()["job"].tolist() == [3, 4, 1]
    assert str(plan).endswith("note: skipped 1 job with no work")


@pytest.mark.parametrize(
    "deadline",
    [
        [2, None, None],
        [2, float("nan"), float("inf")],
        [2, pd.NA, pd.NaT],
        np.array([2, np.nan, np.nan]),
        np.ma.array([2, 0, 0], mask=[False, True, True]),
        pd.Series([2, None, None], dtype="Int64"),
        pl.Series([2, None, None]),
        pa.array([2, None, None]),
    ],
)
def test_a_null_deadline_is_none(deadline):
    assert joulepace.plan(RELEASE, WORK, deadline=deadline, finish_by=8).energy == 5**3 / 2**2 + 3


@pytest.mark.parametrize("name", ["release", "work", "core"])
@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([0, None, 1], "index 1"),
        ([0.0, float("nan"), 1.0], "index 1"),
        (np.array([0, np.inf, 1]), "index 1"),
        (np.ma.array([0, 1, 1], mask=[False, True, False]), "index 1"),
        (pd.Series([0, None, 1], dtype="Int64"), "index 1"),
        (pl.Series([0, None, 1]), "index 1"),
        (np.array([0, "NaT", 1], "m8[s]"), "index 1"),
        ([0, True, 1], "True at index 1"),
        ([0, "1", 1], "'1' at index 1"),
        ([0, [1], 1], "index 1"),
        (np.array([True, True, True]), "no number"),
        (pl.Series(["0", "1", "1"]), "no number"),
        (np.array([0, 1j, 1]), "no number"),
        (np.ones((3, 1)), r"shape \(3, 1\)"),
        ("011", "type str"),
        ({0, 1, 2}, "type set"),
        (1, "type int"),
        ([0, 1], "one for each job"),
        ([0, 10**400, 1], "too large"),
    ],
)
def test_bad_columns_are_refused(name, values, message):
    with pytest.raises(ValueError, match=message):
        joulepace.plan(**{"release": RELEASE, "work": WORK, name: values}, budget=17, cores=2)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"release": [], "work": []}, "0 jobs"),
        ({"work": [5, -2, 1]}, "index 1 has work -2"),
        ({"work": None}, "either work or runtime"),
        ({"runtime": WORK}, "either work or runtime"),
        ({"deadline": [9, 4, 9]}, "index 1 has deadline 4"),
        ({"core": [0, 0.5, 1]}, "core is 0.5 at index 1"),
        ({"core": [0, 2, 1], "cores": 2}, "job 2"),
        ({"id": ["a", "b"]}, "3 releases but 2 ids"),
        ({"id": ["a", None, "c"]}, "id has no value at index 1"),
        ({"budget": 0}, "budget is 0"),
        ({"budget": True}, "budget cannot be True"),
        ({"budget": float("nan")}, "budget cannot be nan"),
        ({"budget": 10**400}, "budget"),
        ({"budget": [1, 2]}, "budget cannot be"),
        ({"budget": "5ms"}, 'budget: "5ms" is not an energy'),
        ({"budget": None}, "finish_by, max_latency"),
        ({"cores": 1.5}, "cores cannot be 1.5; give a count"),
        ({"alpha": 1}, "alpha is 1"),
        ({"minimize": "energy"}, "one of makespan, max-latency, mean-latency"),
        ({"stay_on": "no"}, "True or False"),
        ({"time_unit": "weeks"}, "time_unit"),
        ({"cpu": [(1, 1)], "alpha": 2, "coefficient": 2}, "does not go with"),
        ({"cpu": [1, 2]}, "pairs"),
        ({"cpu": ([1, 2], [3, 8])}, '"speed": '),
        ({"cpu": (np.array([1, 2, 3]), np.array([3, 8, 20]))}, '"speed": '),
        ({"cpu": [(0, 1), (0, 2), (1, 3)]}, "speed 0 with different powers"),
        ({"cpu": [(0, -1), (1, 3)]}, "idle"),
        ({"cpu": {"speed": [1, 2], "power": [3]}}, "differ in length"),
        ({"cpu": {"speed": [1], "power": [3], "frequency": [-1]}}, "frequency is -1"),
        ({"cpu": []}, "pairs"),
        ({"cpu": pd.DataFrame({"a": [1], "b": [2]})}, "^cpu: "),
        ({"cpu": [(1, -1)]}, "power"),
        ({"select": "big"}, "select is for reading a power file"),
    ],
)
def test_bad_keywords_are_refused_in_their_own_words(keywords, message):
    with pytest.raises(ValueError, match=message) as refusal:
        joulepace.plan(**{"release": RELEASE, "work": WORK, "budget": 17, **keywords})
    assert "--" not in str(refusal.value)


def test_an_unknown_keyword_is_a_type_error():
    with pytest.raises(TypeError, match="buget"):
        joulepace.plan(RELEASE, WORK, buget=17)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (range(3), [0, 1, 2]),
        (np.array([7.0, 8.0, -9.0]), [7, 8, -9]),
        (pl.Series(["1", "2", "007"]), ["1", "2", "007"]),
        (["1", "2", "3"], ["1", "2", "3"]),
        ([4, 4, 5], ["4", "4#2", "5"]),
    ],
)
def test_ids_come_back_as_they_were_given(given, expected):
    plan = joulepace.plan(RELEASE, WORK, id=given, budget=17)
    assert pl.DataFrame(plan.schedule())["job"].to_list() == expected
    assert joulepace.check(RELEASE, WORK, pd.DataFrame(plan.schedule()), id=given).valid
    assert len(plan.notes) == ("4#2" in expected)


def test_a_runtime_is_the_time_at_top_speed():
    for size in (
        {"runtime": [2]},
        {"runtime": [2000], "time_unit": "ms"},
        {"runtime": [2 / 86_400], "time_unit": "d"},
        {"work": np.array([2], "m8[s]")},
    ):
        assert joulepace.plan([0], **size, max_speed=3, finish_by=6).schedule()["work"].tolist() == [6]


@pytest.mark.parametrize(
    "cpu",
    [[(1, 1), (3, 9)], np.array([[1.0, 1], [3, 9]]), pl.DataFrame({"power": [1, 9], "speed": [1, 3]})],
)
def test_a_table_may_be_given_in_memory(cpu):
    assert joulepace.plan([0], [8], cpu=cpu, finish_by=4).energy == pytest.approx(2 * 1 + 2 * 9)


def test_a_tables_headings_give_its_units():
    cpu = pd.DataFrame({"mW": [1], "MHz": [2]})
    assert joulepace.plan([0], [4e6], cpu=cpu, finish_by=2).energy == pytest.approx(0.002)


@pytest.mark.parametrize("form", [dict, pd.DataFrame, pl.DataFrame])
def test_a_table_in_memory_plans_as_its_file_does(form, tmp_path):
    table = {
        "speed": [0, 1, 2],
        "power": [0.5, 3, 8],
        "frequency": [None, 1e9, 2e9],
        "power_limit": [None, None, 9],
    }
    pd.DataFrame(table).to_csv(tmp_path / "cpu.csv", index=False)
    given, read = (
        joulepace.plan(RELEASE, WORK, cpu=cpu, max_latency=3) for cpu in (form(table), tmp_path / "cpu.csv")
    )
    speeds = pd.DataFrame(given.speeds())
    assert {"frequency", "power_limit"} <= set(speeds)
    assert 0.5 in given.speeds()["power"]
    pd.testing.assert_frame_equal(speeds, pd.DataFrame(read.speeds()))
