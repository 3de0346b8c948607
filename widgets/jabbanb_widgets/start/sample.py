"""A workbook in a layout that is read without questions, to type over."""

import io

import pandas as pd

from jabbanb.model.examples import example

SAMPLE_FILE = "simulated-sample.xlsx"
_WIDTH = 14


def sample_layout() -> bytes:
    """JABBA's three tables as three sheets, filled with the simulated example."""
    data, stream = example(), io.BytesIO()
    sheets = {"catch": data.catch.round().to_frame("catch"), "cpue": data.indices, "se": data.se}
    with pd.ExcelWriter(stream, engine="openpyxl") as book:
        for name, table in sheets.items():
            if table is not None:
                table.rename_axis("year").to_excel(book, sheet_name=name, freeze_panes=(1, 1))
                for column in book.sheets[name].columns:
                    book.sheets[name].column_dimensions[column[0].column_letter].width = _WIDTH
    return stream.getvalue()
