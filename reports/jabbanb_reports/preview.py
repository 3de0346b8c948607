"""Pictures of the paper's pages."""

from io import BytesIO
from pathlib import Path
from threading import Event, Lock

from jabbanb.progress import Progress, stop_if_cancelled
from jabbanb.session.session import Session
from jabbanb_reports.folder import RECORD
from jabbanb_reports.formats import chosen_formats
from jabbanb_reports.making import Making, quarto_to_use, scratch_folder

_DOTS_PER_INCH = 110
# PDFium may be used by one thread at a time.
_DRAWING = Lock()


def draft_pdf(session: Session, folder: Path, progress: Progress, cancel: Event | None) -> bytes:
    """The PDF that an export to this folder would give. Nothing is written to the folder."""
    with scratch_folder(folder if (folder / RECORD).is_file() else None) as scratch:
        making = Making(scratch, chosen_formats("pdf"), quarto_to_use("auto"), progress, cancel)
        making.write_folder(session, {}, {})
        (pdf,) = making.render([]).values()
    return pdf


def page_images(pdf: bytes, cancel: Event | None = None) -> list[bytes]:
    """Each page as a PNG."""
    import pypdfium2

    images = []
    with _DRAWING, pypdfium2.PdfDocument(pdf) as document:
        for page in document:
            stop_if_cancelled(cancel)
            image = BytesIO()
            # A palette makes a page a third of the size, for the browser to fetch.
            page.render(scale=_DOTS_PER_INCH / 72).to_pil().quantize(method=2).save(image, "png")
            images.append(image.getvalue())
    return images
