"""A folder with a stock's tables and, for each scenario, a script that fits it in R JABBA."""

import io
import os
import re
import zipfile
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from jabbanb.data.stock import StockData
from jabbanb.data.writing import not_a_formula
from jabbanb.errors import InputError
from jabbanb.remedies import remedy
from jabbanb.scenario.r_preparation import r
from jabbanb.scenario.r_script import Script
from jabbanb.scenario.resolved import resolve
from jabbanb.scenario.scenario import Scenario

_START = """\
# Written by jabbanb for R JABBA 2.3.5. Run it with source() or Rscript, or line by line
# after setwd() to its folder.
library(JABBA)

scripts <- c(rev(unlist(lapply(sys.frames(), `[[`, "ofile"))),
             sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
folders <- c(dirname(gsub("~+~", " ", scripts, fixed = TRUE)), ".")
folder <- c(folders[file.exists(file.path(folders, "catch.csv"))], ".")[1]
# The names are given here, since R on Windows may garble those in the file.
read_table <- function(file, columns) {
  table <- read.csv(file.path(folder, file), header = FALSE, skip = 1, colClasses = "numeric")
  setNames(table, c("year", columns))
}
"""


def folder_files(data: StockData, scenarios: Mapping[str, Scenario]) -> dict[str, str]:
    """The text of each file, by name."""
    every_table = {
        "catch": data.catch_table,
        "cpue": data.indices,
        "se": data.se,
        "auxiliary": data.auxiliary,
        "auxiliary.se": data.auxiliary_se,
    }
    tables = {name: t for name, t in every_table.items() if t is not None and not t.empty}
    files = {_file(name): _csv(table) for name, table in tables.items()}
    if data.simulated:
        files["SIMULATED.txt"] = "These data were simulated. They describe no real stock.\n"
    for name, scenario in scenarios.items():
        try:
            resolve(data, scenario)
        except InputError as error:
            raise InputError(f"Scenario '{name}': {error}") from None
        script, stem = Script(scenario, data), _free_stem(name, files)
        labels = {"assessment": data.name, "scenario": name, "catch.metric": f"({data.unit})"}
        lines = [
            _START,
            *(
                f"{each} <- read_table({r(_file(each))}, {r(list(tables[each].columns))})"
                for each in script.columns
            ),
            "",
            *script.lines({argument: text for argument, text in labels.items() if text}),
            "print(fit$estimates)",
            f"saveRDS(fit, file.path(folder, {r(f'{stem}.rds')}))",
        ]
        files[f"{stem}.R"] = "\n".join(lines) + "\n"
    return files


def write_folder(
    data: StockData,
    scenarios: Mapping[str, Scenario],
    folder: str | os.PathLike[str],
    *,
    overwrite: bool = False,
) -> list[Path]:
    """Write the folder, and return its scripts."""
    files = {Path(folder) / name: text for name, text in folder_files(data, scenarios).items()}
    for path in files:
        if path.exists() and not overwrite:
            raise InputError(f"{path} exists. {remedy('To replace it', overwrite=True)}")
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
        for path, text in files.items():
            path.write_text(text, encoding="utf-8", newline="\n")
    except OSError as error:
        raise InputError(f"{folder} cannot be written to: {error.strerror}.") from None
    return [path for path in files if path.suffix == ".R"]


def zipped_folder(data: StockData, scenarios: Mapping[str, Scenario]) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in folder_files(data, scenarios).items():
            archive.writestr(f"for-jabba/{name}", text)
    return stream.getvalue()


def _file(table: str) -> str:
    return f"{table.replace('.', '_')}.csv"


def _csv(table: pd.DataFrame) -> str:
    # R skips one line of headings.
    headings = table.rename(columns=lambda name: not_a_formula(" ".join(name.split())))
    return headings.to_csv(na_rep="NA", lineterminator="\n")


def _free_stem(scenario: str, files: Mapping[str, str]) -> str:
    stem = "-".join(["fit", *re.findall(r"[a-z0-9]+", scenario.lower())])[:60]
    numbered = (stem, *(f"{stem}-{number}" for number in range(2, len(files) + 2)))
    return next(each for each in numbered if f"{each}.R" not in files)
