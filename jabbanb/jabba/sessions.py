"""A session from what R JABBA saved, and a folder for R JABBA from a session."""

import os
from collections.abc import Sequence
from pathlib import Path

from jabbanb.analyses.reproduction.assessment import JabbaAssessment
from jabbanb.errors import InputError
from jabbanb.jabba.files import SUFFIXES, File, is_jabbas
from jabbanb.jabba.reading import read_assessment
from jabbanb.jabba.writing import write_folder
from jabbanb.session.file.archive import is_session_file
from jabbanb.session.session import Session


def read_jabba(*sources: File | Sequence[File]) -> Session:
    """Open what R JABBA saved: fits, `build_jabba` inputs, lists of them, or a hindcast.

    Parameters
    ----------
    sources
        .rdata, .rda or .rds files, or folders of them. No R code is run.

    Returns
    -------
    Session
        With the data and a scenario for each run. Its `previous_assessment` has JABBA's results
        for the first fit, `reproduction()` checks them, and `data.notices` says what was assumed.

    Examples
    --------
    >>> import jabbanb as jb
    >>> session = jb.read_jabba("last_year_jabba.rdata")
    >>> list(session.scenarios)
    ['S1']
    """
    return session_of(read_assessment(*sources))


def open_any(path: Path) -> Session:
    """A session file, or what JABBA saved."""
    is_r_file = path.suffix.lower() in SUFFIXES and not is_session_file(path)
    return read_jabba(path) if is_r_file or path.is_dir() or is_jabbas(path) else Session.load(path)


def session_of(assessment: JabbaAssessment) -> Session:
    session = Session(assessment.data)
    session.add_all({run.name: run.scenario for run in assessment.runs})
    session.previous_assessment = assessment.previous_assessment
    session.jabba_assessment = assessment
    return session.snapshot()  # It has no steps to undo.


def write_jabba(
    session: Session, folder: str | os.PathLike[str], *, overwrite: bool = False
) -> list[Path]:
    """Write a session's tables, and for each scenario a script that fits it in R JABBA 2.3.5.

    Parameters
    ----------
    session
        With data and at least one scenario. It need not have been fitted.
    folder
        Where to write. It is made if need be.
    overwrite
        Replace files of the same names.

    Returns
    -------
    list of Path
        The scripts. A comment in each names any setting that JABBA lacks.

    Examples
    --------
    >>> import jabbanb as jb
    >>> session = jb.Session(jb.example())
    >>> session.add("Base case", jb.Scenario(production="fox"))
    >>> [script.name for script in jb.write_jabba(session, "for-jabba")]
    ['fit-base-case.R']
    """
    if not isinstance(session, Session) or session.data is None or not session.scenarios:
        raise InputError("Give a Session that has data and a scenario.")
    return write_folder(session.data, session.scenarios, folder, overwrite=overwrite)
