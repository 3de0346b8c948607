"""The names that R JABBA's `build_jabba` has for its arguments and their values."""

MODEL_TYPES = {"Schaefer": "schaefer", "Fox": "fox", "Pella": "pella", "Pella_m": "estimated"}
STATUS_TYPES = {"bk": "B_K", "bbmsy": "B_Bmsy", "ffmsy": "F_Fmsy"}
RENAMED = {
    "BmsyK": "bmsy_k",
    "shape.CV": "shape_log_sd",
    "Plim": "p_lim",
    "proc.dev.all": "process_error_before_indices",
    "proc.dyn": "process_error_by_biomass",
    "fixed.obsE": "fixed_error",
    "sets.q": "q_sets",
    "sets.var": "variance_sets",
    "q_bounds": "q_bounds",
    "K_bounds": "k_bounds",
    "P_bound": "depletion_bounds",
    "sigmaproc_bound": "process_error_bound",
    "sigmaobs_bound": "extra_error_bound",
}
LATER_RENAMED = {"proc.lag": "production_lag"}
"""Of versions after 2.3.5. They are read, but not written."""
AUXILIARY_RENAMED = {
    "auxiliary.type": "type",
    "auxiliary.lag": "lag",
    "auxiliary.obsE": "fixed_error",
    "auxiliary.sigma": "estimate_variance",
    "sets.varA": "variance_sets",
    "qA.cv": "q_log_sd",
    "qA_bounds": "q_bounds",
}
DATA = ("catch", "cpue", "se", "auxiliary", "auxiliary.se")
NOT_MODELLING = (
    "assessment", "scenario", "harvest.label", "catch.metric", "verbose", "output.dir",
    "projection", "TACs", "TACint", "imp.yr", "pyrs", "KOBE.plot", "KOBE.type", "Biplot",
)  # fmt: skip
FORMALS = (
    *DATA, "auxiliary.type", "assessment", "scenario", "model.type", "add.catch.CV", "catch.cv",
    "catch.error", "Plim", "r.dist", "r.prior", "K.dist", "K.prior", "psi.dist", "psi.prior",
    "b.prior", "BmsyK", "shape.CV", "q1.prior", "q1.dist", "sets.q", "sigma.est", "sets.var",
    "fixed.obsE", "auxiliary.obsE", "auxiliary.sigma", "auxiliary.lag", "qA.cv", "sets.varA",
    "sigma.proc", "proc.dyn", "proc.dev.all", "igamma", "projection", "TACs", "TACint", "imp.yr",
    "pyrs", "P_bound", "sigmaobs_bound", "sigmaproc_bound", "q_bounds", "K_bounds", "qA_bounds",
    "harvest.label", "catch.metric", "verbose",
)  # fmt: skip
"""In the order of JABBA 2.3.5, which decides what an argument with no name is."""
FORMALS_BEFORE_AUXILIARY = (*DATA[:3], *FORMALS[6:11])
"""As far as all versions before 2.2.2 agree."""

ARGUMENT_NAMES = {
    "production": "model.type",
    "r": "r.prior, r.dist",
    "K": "K.prior, K.dist",
    "psi": "psi.prior, psi.dist",
    "status_priors": "b.prior",
    "process_error": "sigma.proc, igamma",
    "catch": "catch",
    "catch_error": "add.catch.CV, catch.error",
    "catch_log_sd": "catch.cv",
    "indices": "cpue",
    "use_se": "se",
    "extra_variance": "sigma.est",
    "first_q": "q1.prior, q1.dist",
    "auxiliary": "auxiliary",
    **{ours: theirs for theirs, ours in RENAMED.items()},
    **{f"auxiliary.{ours}": theirs for theirs, ours in AUXILIARY_RENAMED.items()},
}
"""What to show beside each setting's control. A setting that JABBA lacks is absent."""
