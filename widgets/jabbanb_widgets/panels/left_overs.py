"""What a session still holds from one stock once another has been loaded into it."""

from jabbanb.session.session import Session


def left_overs(session: Session) -> list[str]:
    """Whatever was chosen with a particular stock in mind, in words."""
    paper, projection = session.paper, session.projection_settings
    held = {
        "the scenarios, with their priors on r and K": any(
            each.changed_settings() for each in session.scenarios.values()
        ),
        "the catch options": projection is not None and (projection.catch or projection.interim),
        "the previous assessment": session.previous_assessment is not None,
        "the start of the bridge": session.bridge_start is not None,
        "CMSY's ranges": session.cmsy_settings is not None,
        "the SS3 runs": session.ss3_runs,
        "the paper's details": paper.title or paper.stock_name or paper.summary,
    }
    return [words for words, present in held.items() if present]
