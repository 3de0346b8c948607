"""How quantities and priors are written in sentences, tables and charts."""

_LABELS = {
    "B_K": "B/K",
    "B_Bmsy": "B/Bmsy",
    "F_Fmsy": "F/Fmsy",
    "Bmsy_K": "Bmsy/K",
    "psi": "ψ",
    "sigma_proc": "σ",
    "rho": "ρ",
    "tau": "τ",
    "q_auxiliary": "auxiliary q",
    "tau_auxiliary": "auxiliary τ",
    "process_deviation": "Process deviation",
    "catch_deviation": "Catch deviation",
}


def label(name: str) -> str:
    """A name such as "B_K 2015" or "tau[Survey]" as it is shown: "B/K (2015)", "τ (Survey)"."""
    stem, _, detail = name[:-1].partition("[") if name.endswith("]") else name.partition(" ")
    return _LABELS.get(stem, stem) + (f" ({detail})" if detail else "")


def marked(name: str, caveat: str) -> str:
    return f"{name} ({caveat.lower()})" if caveat else name
