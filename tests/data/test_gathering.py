"""Files given one by one make the stock that they make together."""

from functools import reduce
from itertools import permutations

import numpy as np
import pandas as pd
import pytest

import jabbanb as jb
from jabbanb.data.reading.gathering.api import Gathering
from jabbanb.data.reading.gathering.gathered import read
from tests.shared_files import SHARED, needs_shared

YEARS = pd.RangeIndex(2000, 2012, name="year")
RANDOM = np.random.default_rng(1)
TONNES, A, B, C, SE = (RANDOM.uniform(1, 3, 12).round(2) * k for k in (1000, 1, 1, 5, 0.1))


def file(name, **columns):
    return name, pd.DataFrame(columns, YEARS).to_csv().encode()


def one_by_one(*files, base=None):
    return read(reduce(lambda so_far, each: so_far.adding([each]), files, Gathering(base)))


CATCH, CPUE, ERRORS = file("catch.csv", All=TONNES), file("cpue.csv", A=A), file("se.csv", A=SE)


@pytest.mark.parametrize(
    "files",
    [
        (CATCH, CPUE, ERRORS),
        (file("a.csv", Nominal=TONNES), file("b.csv", JPN=A), file("c.csv", JPN_se=SE)),
        (
            CATCH,
            file(
                "kg.csv",
                A=np.where(YEARS < 2007, 90 * A, np.nan),
                B=np.where(YEARS > 2005, 90 * B, np.nan),
            ),
        ),
        (CATCH, file("survey.csv", catch=C, cpue=A), file("se.csv", cpue=SE)),
    ],
)
def test_the_order_does_not_matter(files):
    together = jb.read_stock(*files)
    assert read(Gathering().adding(reversed(files))).data == together
    for order in permutations(files):
        assert one_by_one(*order).data == together


@needs_shared
def test_swordfish_is_the_same_one_file_at_a_time():
    folder = SHARED / "stocks" / "iotc-swordfish"
    files = folder / "CatchSWO_IOTC.csv", folder / "cpueSWO_IOTC.csv"
    assert one_by_one(*files).data == one_by_one(*files[::-1]).data == jb.read_stock(*files)


def test_a_file_waits_for_what_it_needs():
    assert one_by_one(CPUE).data is None
    assert "cpue.csv waits for the catch" in one_by_one(CPUE).waiting[0]
    gathered = one_by_one(CATCH, ERRORS)
    assert gathered.data == jb.read_stock(CATCH) and "se.csv waits" in gathered.waiting[0]


@pytest.mark.parametrize(
    ("revision", "said"),
    [
        (file("cpue.csv", B=B), "replaces the earlier one"),
        (file("cpue 2026.csv", A=B, C=C), "replaces cpue.csv"),
    ],
)
def test_revised_indices_replace_the_earlier_ones(revision, said):
    gathered = one_by_one(CATCH, CPUE, revision)
    assert gathered.data == jb.read_stock(CATCH, revision) and said in gathered.gathering.said[0]


def test_a_revised_catch_keeps_the_indices_and_a_whole_stock_does_not():
    revision, whole = file("new.csv", All=2 * TONNES), file("tuna.csv", catch=TONNES, cpue=B)
    gathered = one_by_one(CATCH, CPUE, revision)
    assert gathered.data == jb.read_stock(revision, CPUE)
    assert "new.csv replaces catch.csv" in gathered.gathering.said[0]
    assert one_by_one(CATCH, CPUE, whole).data == jb.read_stock(whole)
    assert one_by_one(CATCH, base=jb.example()).data == jb.read_stock(CATCH)
    data = one_by_one(revision, base=jb.read_stock(CATCH, CPUE, ERRORS)).data
    assert data.fingerprint == jb.read_stock(revision, CPUE, ERRORS).fingerprint


@pytest.mark.parametrize(
    "errors", [[file("se.csv", A=SE, B=2 * SE)], [ERRORS, file("se_b.csv", B=2 * SE)]]
)
def test_more_indices_add_and_find_their_errors(errors):
    orders = list(permutations([CPUE, file("cpue_b.csv", B=B), *errors]))
    for order in orders[:: len(orders) // 6]:
        data = one_by_one(CATCH, *order).data
        np.testing.assert_allclose(data.indices[["A", "B"]].T, [A, B])
        np.testing.assert_allclose(data.se[["A", "B"]].T, [SE, 2 * SE])


def test_two_surveys_with_one_column_name_are_both_kept():
    whole, other = file("tuna.csv", catch=TONNES, cpue=A), file("north.csv", cpue=C)
    for order in permutations([whole, other]):
        assert list(one_by_one(*order).data.indices) == ["cpue", "cpue (north)"]


def test_a_file_that_could_be_two_things_is_asked_about():
    gathered = one_by_one(CATCH, file("b.csv", Other=3 * TONNES))
    (unclear,) = gathered.gathering.unsorted
    assert gathered.data == jb.read_stock(CATCH)
    assert list(read(gathered.gathering.sorting(unclear, "cpue")).data.indices) == ["Other"]
    assert read(Gathering().adding([CATCH, file("catch2.csv", All=A)])).gathering.unsorted


def test_a_value_after_the_last_catch_is_kept_whatever_the_order_of_the_files():
    late = [(name, text + b"2012,0.25\n") for name, text in (CPUE, ERRORS)]
    for files in permutations([CATCH, *late]):
        data = one_by_one(*files).data
        assert [data.through_next_year(key).loc[2012, "A"] for key in ("indices", "se")] == [
            0.25
        ] * 2
