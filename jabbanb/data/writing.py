"""Writing a stock's series as the CSV files that JABBA and `read_stock` take."""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from jabbanb.data.stock import StockData


def write_csv_files(data: "StockData", folder: Path) -> dict[str, Path]:
    # JABBA adds up every catch column, so alternatives that are not in use stay behind.
    catch = data.catch_table[list(data.catch_columns)]
    if data.catch_cv is not None:
        catch = catch.assign(catch_cv=data.catch_cv)
    tables = {
        "catch": catch,
        "cpue": data.indices,
        "se": data.se,
        "auxiliary": data.auxiliary,
        "auxiliary_se": data.auxiliary_se,
    }
    folder.mkdir(parents=True, exist_ok=True)
    files = {}
    for argument, table in tables.items():
        if table is not None and not table.empty:
            files[argument] = folder / f"{argument}.csv"
            inert = table.loc[data.catch.index].rename(columns=not_a_formula)
            inert.to_csv(files[argument], na_rep="NA", encoding="utf-8", lineterminator="\n")
    if data.simulated:
        label = f"{data.name}\nThese data were simulated by jabbanb. They describe no real stock.\n"
        (folder / "SIMULATED.txt").write_text(label, encoding="utf-8")
    return files


def not_a_formula(name: str) -> str:
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name
