"""Remake paper.png, two pages of a paper on a simulated stock. It needs Poppler's pdftoppm."""

import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import pypdf
from PIL import Image, ImageOps

import jabbanb as jb
from jabbanb.analyses.projection.settings import ProjectionSettings
from jabbanb_reports import export

SHOWN = ("Abstract", "Kobe plot for")


def main() -> None:
    session = jb.Session(jb.example())
    session.add("Base case", jb.Scenario(production="fox", r=jb.LogNormal(median=0.3, log_sd=0.3)))
    session.projection_settings = ProjectionSettings()
    session.paper = jb.PaperDetails(
        stock_name="a simulated billfish",
        authors=[jb.Author(name="Your Name", affiliations="Your Institute")],
    )
    with TemporaryDirectory() as folder:
        pdf = export(
            session, folder, formats="pdf", sections="data,model,status,projections"
        ).files["pdf"]
        texts = [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(pdf).pages]
        subprocess.run(["pdftoppm", "-r", "70", "-png", pdf, Path(folder, "page")], check=True)
        files = sorted(Path(folder).glob("page-*.png"))
        chosen = [
            next(file for file, text in zip(files, texts, strict=True) if words in text)
            for words in SHOWN
        ]
        pages = [ImageOps.expand(Image.open(file), 4, "#d0d4d8") for file in chosen]
    sheet = Image.new("RGB", (sum(page.width for page in pages), pages[0].height))
    for at, page in enumerate(pages):
        sheet.paste(page, (at * page.width, 0))
    sheet.quantize(128, Image.Quantize.FASTOCTREE).save(
        Path(__file__).with_suffix(".png"), optimize=True
    )


if __name__ == "__main__":
    main()
