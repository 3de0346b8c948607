"""The self-checks. Each works its answer out from the student's own stock and results."""

import math
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from coursekit.marking import Choice, Feedback, Number, Task
from coursekit.panels import fit_of, session_of
from coursekit.slips import forgive_slips
from coursekit.stocks import drifting_index, surplus

import jabbanb as jb

Question = Number | Choice | Task
_QUESTIONS: dict[str, Callable[..., Question]] = {}

forgive_slips()


def check(exercise: str, answer: Any, *results: Any) -> Feedback:
    """Mark an answer against the results that the exercise is about. Three dots are no answer."""
    if answer is ... or answer is None:
        return Feedback("Not answered", "Put your answer in place of the dots, then run the cell.")
    return _QUESTIONS[exercise](*results).mark(answer)


def _exercise(number: str) -> Callable[[Callable[..., Question]], None]:
    return lambda question: _QUESTIONS.__setitem__(number, question)


def _status(fit: Any) -> str:
    median, lower, upper = fit.summary().loc["B_Bmsy", ["median", "lower", "upper"]]
    caveat = f"; {fit.caveat.lower()}" if fit.caveat else ""
    return f"B/Bmsy = {median:.2f} ({lower:.2f}–{upper:.2f}{caveat})"


@_exercise("1.1")
def _msy(truth: Any) -> Question:
    r, K = truth.parameters[["r", "K"]]
    return Number(
        r * K / 4,
        "Put B = K/2 into r × B × (1 − B/K).",
        f"Your stock can give {r * K / 4:,.0f} t a year, which is {r / 4:.1%} of K.",
        [
            (r * K / 2, "That is r × Bmsy. Multiply by (1 − B/K) too."),
            (K / 2, "That is Bmsy. MSY is the production at that biomass."),
        ],
    )


@_exercise("1.2")
def _depleted_production(truth: Any) -> Question:
    r, K, msy = truth.parameters[["r", "K", "MSY"]]
    production = float(surplus(0.2 * K, r, K))
    return Number(
        production,
        "Biomass holds steady when the catch equals r × B × (1 − B/K). Here B is 0.2 × K.",
        f"That is {production / msy:.0%} of MSY. Rebuilding needs a smaller catch still.",
        [(msy, "That is MSY, which the stock gives only at Bmsy.")],
    )


@_exercise("1.3")
def _catch_below_msy() -> Question:
    again = "Set the sliders to 90% and 0.20. Is the dot above or below the orange line?"
    right = "A catch below MSY is sustainable only if the stock is large enough to produce it."
    return Choice("collapses", {"rebuilds": again, "stays": again, "collapses": right})


@_exercise("1.4")
def _last_f_fmsy(truth: Any) -> Question:
    last, r = truth.trajectories.iloc[-1], truth.parameters["r"]
    words = "is" if last["F_Fmsy"] > 1 else "is not"
    return Number(
        last["F_Fmsy"],
        "F is catch / biomass, and Fmsy is r / 2.",
        f"At F/Fmsy = {last['F_Fmsy']:.2f} the stock {words} subject to overfishing.",
        [
            (last["F"], "That is F. Now divide it by Fmsy."),
            (last["F"] / r, "Fmsy is r / 2, not r."),
            (last["catch"] / truth.parameters["MSY"], "That is catch / MSY. Use catch / biomass."),
        ],
    )


@_exercise("2.1")
def _upper_limit() -> Question:
    return Number(
        0.2 * math.exp(1.96 * 0.5),
        "Set Median to 0.2 and Log-sd to 0.5, and read the line below the sliders.",
        "The lower limit is 0.075, so this prior spans a factor of seven.",
        [
            (0.2 + 1.96 * 0.5, "A lognormal's limits are multiples of its median, not sums."),
            (0.2 * math.exp(-1.96 * 0.5), "That is the lower limit."),
            (0.2 * math.exp(1.96 * 0.3), "That is with a log-sd of 0.3. Set it to 0.5."),
        ],
    )


@_exercise("2.2")
def _steadiest(fits: Mapping[str, Any]) -> Question:
    low, high = (each.summary()["median"][["r", "K", "MSY"]] for each in fits.values())
    factors = (high / low).map(lambda ratio: max(ratio, 1 / ratio))
    steadiest = str(factors.idxmin())
    replies = {
        str(name): f"The two estimates of {name} differ by a factor of {factor:.2f}."
        + ("" if name == steadiest else " Another quantity moves less.")
        for name, factor in factors.items()
    }
    return Choice(steadiest, replies)


@_exercise("2.3")
def _vague_prior(fit: Any, truth: Any) -> Question:
    vague = fit_of(fit.data, fit.scenario.replace(r=jb.Range(low=0.05, high=1.5)))
    lower, upper = vague.summary().loc["r", ["lower", "upper"]]
    before, after = (jb.diagnose(each).prior_posterior().loc["r"] for each in (fit, vague))
    return Number(
        after["ppvr"],
        "Set the range, wait for the full fit, and read PPVR on the chart of r.",
        f"The prior spans a factor of 30, and the posterior a factor of {upper / lower:.1f}: "
        f"from {lower:.2f} to {upper:.2f}. The true r is {truth.parameters['r']:.2f}. "
        + ("" if vague.converged else f"{vague.caveat}: treat these limits as rough."),
        [
            (before["ppvr"], "That is with the first prior. Change it to the range."),
            (after["ppmr"], "That is PPMR. PPVR stands beside it."),
        ],
        within=0.02,
    )


@_exercise("3.1")
def _lowest_ess(mixing: pd.DataFrame) -> Question:
    ess = mixing["ess"]
    return Number(
        ess.min(),
        "Look down the ess column of the hurried fit's table.",
        f"The worst quantity, {ess.idxmin()}, is what counts, and the target is 400.",
        [(ess.max(), "That is the largest. A fit is judged by its worst quantity.")],
        within=1,
    )


@_exercise("3.2")
def _faulty_index(truth: Any) -> Question:
    faulty = drifting_index(truth)
    again = "That index is sound. Whose residuals go from below zero to above it as years pass?"
    right = f"The catchability of the {faulty} index rose every year."
    return Choice(faulty, {name: right if name == faulty else again for name in truth.q})


@_exercise("3.3")
def _without_faulty_index(fit: Any, truth: Any) -> Question:
    sound = [name for name in truth.q if name != drifting_index(truth)]
    refit = fit_of(fit.data, fit.scenario.with_indices(fit.data, sound))
    before, after = (each.summary().loc["B_Bmsy", "median"] for each in (fit, refit))
    return Number(
        after,
        "Untick only the faulty index of exercise 3.2, and wait for the full fit.",
        f"Without it {_status(refit)}. With it {_status(fit)}. "
        f"The truth is {truth.parameters['B_Bmsy']:.2f}.",
        [(before, "That is with all three indices. Untick the faulty one.")],
        within=0.015,
    )


@_exercise("4.1")
def _mohn_rho(peels: Any) -> Question:
    errors = peels.relative_errors()["B_Bmsy"]
    direction = "higher" if errors.mean() > 0 else "lower"
    return Number(
        errors.mean(),
        "Take the mean of the B_Bmsy column, keeping the signs.",
        f"On average the earlier assessments put B/Bmsy {abs(errors.mean()):.0%} {direction} than "
        "the latest one does for the same years.",
        [
            (errors.sum(), "That is the sum. Divide by the number of peels."),
            (errors.abs().mean(), "Keep the signs: errors in opposite directions cancel."),
        ],
        within=0.01,
    )


@_exercise("4.2")
def _mase(errors: pd.DataFrame) -> Question:
    model, naive = errors["error"], errors["naive_error"]
    mase = model.mean() / naive.mean()
    return Number(
        mase,
        "Divide the mean of error by the mean of naive_error.",
        f"The model forecast this index {'better' if mase < 1 else 'worse'} than 'same as last "
        f"year' did, though {len(errors)} forecasts are little to judge by.",
        [
            (1 / mase, "Upside down: the model's error goes on top."),
            ((model / naive).mean(), "Take the two means first, and then divide."),
        ],
    )


@_exercise("4.3")
def _no_pattern() -> Question:
    return Choice(
        "consistent",
        {
            "unbiased": "Peels are compared with the full fit, which may itself be far from true.",
            "consistent": "An error that every peel shares leaves no retrospective pattern.",
            "precise": "Rho compares medians, so it says nothing of the intervals' width.",
        },
    )


@_exercise("5.1")
def _overfished(fit: Any) -> Question:
    shares = fit.kobe()
    overfished = shares["red"] + shares["yellow"]
    return Number(
        overfished,
        "Overfished means B < Bmsy, whatever F is. Which two quadrants lie on the left?",
        f"The chance that it is overfished is {overfished:.0%}, and the chance of overfishing is "
        f"{shares['red'] + shares['orange']:.0%}.",
        [
            (shares["red"], "Red is not the only quadrant with B < Bmsy."),
            (shares["red"] + shares["orange"], "That is overfishing, F > Fmsy. Look at biomass."),
        ],
        within=0.015,
    )


def _largest_catch(usual: Any, hint: str, **changes: Any) -> Question:
    fit, settings = usual.source, usual.settings.replace(**changes)
    changed = session_of(fit.data, fit.scenario, projection_settings=settings).projection()
    before, catch = (each.largest_catch() or 0 for each in (usual, changed))
    change = f", against {before:,.0f} t before" if before else ""
    lesson = f"That is {catch:,.0f} t{change}." if catch else "Not even a closure would do."
    return Number(catch, hint, lesson, [(before, f"That is the earlier advice. {hint}")])


@_exercise("5.2")
def _more_caution(projection: Any) -> Question:
    hint = "Under Risk and limits, set Required probability to 0.8."
    return _largest_catch(projection, hint, probability=0.8)


@_exercise("5.3")
def _delay(projection: Any) -> Question:
    hint = "Set Required probability to 0.6, and the interim values to 1 1 1 times recent catch."
    return _largest_catch(projection, hint, interim=[1, 1, 1], interim_basis="recent catch")


@_exercise("6.1")
def _range_as_status() -> Question:
    return Number(
        0.8,
        "For a Schaefer stock Bmsy is K/2, so B/Bmsy is twice B/K.",
        "Every path that CMSY keeps is then overfished, whatever the catch was.",
        [(0.4, "That is B/K. Now express it as a share of Bmsy."), (0.2, "Multiply by 2.")],
    )


@_exercise("6.2")
def _default_range(data: Any, ranges: Any, truth: Any) -> Question:
    result = session_of(data, cmsy_settings=ranges.replace(end=None)).cmsy()
    end, true = result.assumptions.depletion[-1], truth.parameters["B_K"]
    place = "inside" if end.low <= true <= end.high else "outside"
    return Number(
        end.high,
        "Under “B/K in the last year”, tick Rule of thumb and read Highest.",
        f"The rule chose B/K of {end.low:g}–{end.high:g}, and so {_status(result)}. "
        f"The true B/K is {true:.2f}, {place} that range.",
        [(end.low, "That is the lower end.")],
    )


@_exercise("6.3")
def _circularity() -> Question:
    again = "Where did the final depletion come from: the catch, or the analyst?"
    right = "The range decided the status, so the result cannot be evidence for it."
    return Choice("assumed", {"estimated": again, "confirmed": again, "assumed": right})


@_exercise("7.1")
def _own_scenario(session: Any) -> Question:
    def fault(scenario: Any) -> str | None:
        if scenario.production != "fox":
            return 'Change the production function with production="fox".'
        if scenario.replace(production="schaefer") != session.scenarios["Base case"]:
            return "Change only one thing, so that any difference has one cause: use base.replace."
        if scenario not in session.scenarios.values():
            return 'That is the scenario. Now put it in the session: session.add("Fox", fox).'
        return None

    lesson = "The next export will fit it, and add it to the paper's comparisons."
    return Task(jb.Scenario, fault, "Give a scenario, from base.replace(...).", lambda _: lesson)


@_exercise("7.2")
def _own_words(folder: Path) -> Question:
    def fault(sentence: str) -> str | None:
        source = Path(folder, "paper.qmd")
        if not source.is_file():
            return f"There is no {source} yet. Run the cell that exports the paper."
        text = " ".join(source.read_text(encoding="utf-8").split())
        discussion = text.partition("# Discussion")[2].partition("# References")[0]
        if "To the author:" in discussion:
            return "The note to the author is still under '# Discussion'. Replace it, and save."
        if not sentence.strip() or " ".join(sentence.split()) not in discussion:
            return "Those words are not in the discussion. Did you save paper.qmd?"
        return None

    lesson = "Export again, and your words will stay while the numbers are brought up to date."
    return Task(str, fault, "Give a few of your own words, in quotation marks.", lambda _: lesson)


@_exercise("8.1")
def _risk_of_a_constant_catch(fit: Any, rules: Any) -> Question:
    rows = jb.closed_loop(fit, rules).performance()
    own, other = rows["p_below_limit"]
    return Number(
        own,
        "Read the row Constant in the table of performance, before moving any slider.",
        f"With feedback from the survey, that risk is {other:.0%}.",
        [(rows["p_green"]["Constant"], "That is the chance of green. Look one column on.")],
        within=0.011,
    )


@_exercise("8.2")
def _tuned_catch(fit: Any, rules: Any) -> Question:
    catch, msy = jb.tune(fit, rules["Constant"], 0.6).catch, fit.summary()["median"]["MSY"]
    return Number(
        catch,
        "Press Tune beside Constant, and read its TAC.",
        f"That is {catch / msy:.0%} of the estimated MSY.",
    )


@_exercise("8.3")
def _misled() -> Question:
    blind = "A constant catch never looks at the survey. Compare its two rows."
    right = "It takes a better survey for a larger stock, and raises the TAC."
    return Choice("index", {"constant": blind, "both": blind, "index": right})
