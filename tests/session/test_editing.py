from concurrent.futures import ThreadPoolExecutor

import pytest

import jabbanb as jb
from jabbanb.session.editor import UNDO_STEPS
from tests.session.stand_ins import variant


def test_the_first_scenario_is_the_base_case_until_it_is_removed(session):
    session.add("Second")
    assert session.base_case == "Base"
    session.remove("Base")
    assert session.base_case == "Second"
    session.remove("Second")
    assert session.base_case is None


def test_renaming_keeps_place_weight_and_base_case(session):
    session.add("Second")
    session.weights = {"Base": 2, "Second": 1}
    session.rename("Base", "First")
    assert list(session.scenarios) == ["First", "Second"]
    assert (session.base_case, session.weights) == ("First", {"First": 2, "Second": 1})


def test_copies_get_free_names(session, scenario):
    assert [session.copy(), session.copy("Base"), session.copy(new="Mine")] == [
        "Base (2)", "Base (3)", "Mine",
    ]  # fmt: skip
    assert session.scenarios["Mine"] == scenario


def test_what_is_handed_out_is_a_copy(session):
    session.weights = {"Base": 1}
    session.scenarios.clear()
    session.weights.clear()
    assert list(session.scenarios) == list(session.weights) == ["Base"]


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda s: s.add("Base"), "is taken"),
        (lambda s: s.add(" "), "Give it a name"),
        (lambda s: s.add("B", {"model.type": "Fox"}), "from_jabba"),
        (lambda s: s.add_all({"B": variant(1), "C": jb.Scenario(indices=["x"])}), "'C'.*no index"),
        (lambda s: s.update("Bsae", production="fox"), "Did you mean 'Base'"),
        (lambda s: s.update("Base", indices=["Longlin"]), "Did you mean 'Longline'"),
        (lambda s: s.update("Base", bmsy_k=2), "bmsy_k"),
        (lambda s: s.remove("Other"), "no scenario 'Other'"),
        (lambda s: s.remove_ss3("Other"), "no run 'Other'"),
        (lambda s: s.set_data("catch.csv"), "read_stock"),
        (lambda s: setattr(s, "base_case", "Other"), "no scenario 'Other'"),
        (lambda s: setattr(s, "seed", 1.5), "whole number"),
        (lambda s: setattr(s, "peels", 0), "whole number"),
        (lambda s: setattr(s, "sampling", None), "Sampling"),
        (lambda s: setattr(s, "weights", {"Base": -1}), "0 or more"),
        (lambda s: setattr(s, "weights", {"Base": float("nan")}), "0 or more"),
        (lambda s: setattr(s, "weights", {"Base": 0}), "Every weight is zero"),
    ],
)
def test_a_refused_edit_leaves_the_session_as_it_was(session, changes, scenario, edit, message):
    with pytest.raises(jb.InputError, match=message):
        edit(session)
    assert session.scenarios == {"Base": scenario}
    assert (changes, session.next_undo) == ([], "Add 'Base'")


def test_a_mistyped_setting_is_an_error(session):
    with pytest.raises(AttributeError):
        session.projection_setting = None


def test_new_data_keep_scenarios_and_name_those_that_no_longer_suit(session, stock):
    session.add("Survey", jb.Scenario(indices=["Survey", "Longline"]))
    problems = session.set_data(stock.replace(indices=stock.indices[["Longline"]]))
    assert list(session.scenarios) == ["Base", "Survey"]
    assert list(problems) == ["Survey"] and "no index 'Survey'" in problems["Survey"]
    session.update("Survey", production="fox")
    assert session.problems() == problems
    session.update("Survey", indices=["Longline"])
    assert session.problems() == {}


def test_undo_and_redo_walk_through_edits_but_leave_typed_text(session, scenario):
    session.update("Base", production="pella")
    session.paper = jb.PaperDetails(title="Typed later")
    session.remove("Base")
    assert [session.undo(), session.undo()] == ["Delete 'Base'", "Edit 'Base'"]
    assert (session.scenarios, session.paper.title) == ({"Base": scenario}, "Typed later")
    assert session.redo() == "Edit 'Base'"
    assert session.scenarios["Base"].production == "pella"
    session.seed = 2
    assert session.redo() is None


def test_a_dragged_slider_is_one_undo_step(session, scenario):
    for number in range(5):
        session.update("Base", variant(number), merge=number > 0)
    session.undo()
    assert session.scenarios["Base"] == scenario


def test_undo_is_bounded():
    session = jb.Session()
    for seed in range(2, UNDO_STEPS + 50):
        session.seed = seed
    assert len(list(iter(session.undo, None))) == UNDO_STEPS


def test_subscribers_hear_of_real_changes_only(session, changes, scenario):
    session.update("Base", scenario)
    session.update("Base", production="pella")
    session.rename("Base", "First")
    assert changes == [("scenarios", "Base"), ("scenarios", None), ("base_case", None)]


def test_a_subscriber_may_edit_fail_or_leave(session, caplog):
    heard = []
    session.subscribe(lambda change: 1 / 0)
    session.subscribe(lambda change: setattr(session, "peels", 3))
    stop = session.subscribe(lambda change: heard.append(change.what))
    session.seed = 2
    stop()
    session.seed = 3
    assert sorted(heard) == ["peels", "seed"]
    assert "ZeroDivisionError" in caplog.text


def test_no_edit_is_lost_between_threads(session):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda number: session.add(f"S{number}", variant(number)), range(16)))
    assert len(session.scenarios) == 17


def test_a_snapshot_is_not_reached_by_later_edits(session, scenario):
    snapshot = session.snapshot()
    session.remove("Base")
    snapshot.seed = 5
    assert (snapshot.scenarios, session.seed) == ({"Base": scenario}, 1)


def test_paper_details_take_plain_names():
    details = jb.PaperDetails(
        authors=["First", jb.Author(name="Second", affiliations="Institute")],
        keywords="swordfish",
        style="ICCAT",
    )
    assert [author.affiliations for author in details.authors] == [(), ("Institute",)]
    assert (details.keywords, details.style) == (("swordfish",), "iccat")
    assert jb.PaperDetails.from_json(details.to_json()) == details


def test_the_successor_of_a_deleted_base_case_can_be_named():
    session = jb.Session()
    session.add_all(dict.fromkeys("ABCD", jb.Scenario()))
    for wrong, said in (("A", "its own place"), ("E", "no scenario 'E'")):
        with pytest.raises(jb.InputError, match=said):
            session.remove("A", successor=wrong)
    session.remove("A", successor="D")
    assert (session.base_case, session.undo(), session.base_case) == ("D", "Delete 'A'", "A")
    session.remove("B", successor="D")
    assert session.base_case == "A"
    session.remove("A")
    assert session.base_case == "C"
