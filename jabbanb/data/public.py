"""Real stocks that others have published, fetched from pinned commits and checked by SHA-256."""

import hashlib
import os
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import pandas as pd
import platformdirs

from jabbanb.checking import known
from jabbanb.data.reading.api import read_stock
from jabbanb.data.stock import StockData
from jabbanb.errors import InputError

HOST = "https://raw.githubusercontent.com"
_JABBA_BETA = "Henning-Winker/JABBAbeta"
_CMSY = "Henning-Winker/CMSY-ICCAT"
_JARA = "Henning-Winker/JARA"
_JABBA = "jabbamodel/JABBA"
_COMMITS = {
    _JABBA_BETA: "3691d4cb7b1923d03e82864ccf26ea6d2547c9cc",
    _CMSY: "be0e8f204c18a40f7fe5ccfdef6caec17469d262",
    _JARA: "db90ba9cfa66b0e234a210468a5e0352244d7411",
    _JABBA: "838eb5cf5a991e05fc045e81e2a46016587abda0",
}
_TIMEOUT_SECONDS = 20


@dataclass(frozen=True)
class PublicFile:
    repository: str
    path: str
    folder: str
    """Where it is kept, below the local folder."""
    sha256: str

    @property
    def url(self) -> str:
        return f"{HOST}/{self.repository}/{_COMMITS[self.repository]}/{self.path}"

    @property
    def local(self) -> Path:
        return Path(self.folder, PurePosixPath(self.path).name)


@dataclass(frozen=True)
class PublicStock:
    title: str
    files: dict[str, PublicFile]
    """By `read_stock` argument; "settings" is CMSY's second file."""
    stock: str | None = None
    catch_columns: str | None = None

    @property
    def credit(self) -> str:
        repositories = dict.fromkeys(file.repository for file in self.files.values())
        return "Data published in " + " and ".join(
            f"github.com/{name} (commit {_COMMITS[name][:7]})" for name in repositories
        )


_ICCAT_TABLES = PublicFile(
    _JABBA,
    "data/iccat.rdata",
    "",
    "df71ff846b046d6a1d1ceb838050ba0c92dc912819faa4bcd43fc3cf8825bc7d",
)
_MAKO_CATCH = PublicFile(
    _CMSY,
    "O_SMA_Catch.csv",
    "iccat-mako-cmsy",
    "e990c0f5d4d4d4b4762207578a9731238ae1eca9e021f2e5ccd1f3caaaee0cdd",
)
STOCKS = {
    "iotc-swordfish": PublicStock(
        "Indian Ocean swordfish",
        {
            "catch": PublicFile(
                _JABBA_BETA,
                "Examples/SWO_IOTC/CatchSWO_IOTC.csv",
                "iotc-swordfish",
                "53f820bd22c7873de7c4ba01c6bcf76bfd3bd61137459b809e730d5a0850ad3c",
            ),
            "cpue": PublicFile(
                _JABBA_BETA,
                "Examples/SWO_IOTC/cpueSWO_IOTC.csv",
                "iotc-swordfish",
                "d51094fcc0ab04bf1400813630602cf670adde9662417acaa67dbb15ea2fca86",
            ),
        },
    ),
    "iotc-blue-shark": PublicStock(
        "Indian Ocean blue shark",
        {
            "catch": PublicFile(
                _JABBA_BETA,
                "Examples/BSH_IOTC/CatchBSH_IOTC.csv",
                "iotc-blue-shark",
                "6c679ff3b3bbd2f66f0c18ed35e0c1691770e1504e41c373e77d00e3468f25e6",
            ),
            "cpue": PublicFile(
                _JABBA_BETA,
                "Examples/BSH_IOTC/cpueBSH_IOTC.csv",
                "iotc-blue-shark",
                "256e5832b0104f10cfa09a7073b96945c7ed0c241d018ebbf99c45d7f9c7fd77",
            ),
        },
        catch_columns="GAM",
    ),
    "iccat-mako-north": PublicStock(
        "North Atlantic shortfin mako",
        {
            "catch": _MAKO_CATCH,
            "cpue": PublicFile(
                _JARA,
                "SMA_NA/SMA_NA.csv",
                "iccat-mako-north",
                "3ee6c6b1a25a98cd2f19f38ea48dca73821bdf2cae67e5de44ffbd76e92899dd",
            ),
            "se": PublicFile(
                _JARA,
                "SMA_NA/SMA_NA_se.csv",
                "iccat-mako-north",
                "048f3b8fdfe6a850406118d0ae2a97c397e0a9ed5fbeddfc479d38ce536f9060",
            ),
        },
        stock="SMA.NA.C1.proof",
    ),
    "iccat-mako-cmsy": PublicStock(
        "North Atlantic shortfin mako (CMSY files)",
        {
            "catch": _MAKO_CATCH,
            "settings": PublicFile(
                _CMSY,
                "O_SMA_ID.csv",
                "iccat-mako-cmsy",
                "a67ee8cfb3727c99c03cd40256593499d094c856b2e33144007e7935479d74e3",
            ),
        },
        stock="SMA.NA.C1.proof",
    ),
    "iccat-swordfish-south": PublicStock(
        "South Atlantic swordfish",
        {
            "catch": PublicFile(
                _JABBA,
                "Version1.1_files/SWO_SA/CatchSWO_SA.csv",
                "iccat-swordfish-south",
                "e988c2a7e7cef7e6c2dc57244e1f321281ccc7031f7354a4e380d5935a0edacb",
            ),
            "cpue": PublicFile(
                _JABBA,
                "Version1.1_files/SWO_SA/cpueSWO_SA.csv",
                "iccat-swordfish-south",
                "73b82a63e5f338636b9bd5bf0257c2a9a0b8fd4adfa2448ae8a216c663c3e13c",
            ),
            "se": PublicFile(
                _JABBA,
                "Version1.1_files/SWO_SA/seSWO_SA.csv",
                "iccat-swordfish-south",
                "93f17fdb2250f3f40e71563ea6be7b9859b24c079e73f185d73d00ee158471bf",
            ),
        },
    ),
    "iccat-bigeye": PublicStock("Atlantic bigeye tuna", {"catch": _ICCAT_TABLES}, stock="bet"),
    "iccat-white-marlin": PublicStock(
        "Atlantic white marlin", {"catch": _ICCAT_TABLES}, stock="whm"
    ),
    "iccat-blue-marlin": PublicStock("Atlantic blue marlin", {"catch": _ICCAT_TABLES}, stock="bum"),
}


def public_stocks() -> pd.DataFrame:
    """The real stocks that `public_stock` can fetch, with the credit that each is owed.

    Returns
    -------
    DataFrame
        The columns stock and credit, indexed by the name that `public_stock` takes.

    Examples
    --------
    >>> import jabbanb as jb
    >>> "iotc-swordfish" in jb.public_stocks().index
    True
    """
    rows = {name: (stock.title, stock.credit) for name, stock in STOCKS.items()}
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["stock", "credit"])
    return table.rename_axis("name")


def public_stock(name: str, folder: str | os.PathLike[str] | None = None) -> StockData:
    """A real, published stock. It is downloaded once; its credit is among its `notices`.

    Parameters
    ----------
    name
        One of `public_stocks()`.
    folder
        Where the files are kept. Those already there are used with no network. If not given, it is
        the environment variable JABBANB_STOCKS, or else a cache folder of the user's.

    Returns
    -------
    StockData
        Its catch and indices, as published.

    Examples
    --------
    >>> import jabbanb as jb
    >>> data = jb.public_stock("iotc-swordfish")
    >>> credit = data.notices[0]
    """
    files = public_files(name, folder)
    entry = STOCKS[name]
    data = read_stock(
        files["catch"],
        files.get("cpue"),
        files.get("se"),
        stock=entry.stock,
        catch_columns=entry.catch_columns,
        # CMSY's file has an index of its own, which other index files replace.
        columns={"catch": {"bt": "ignore"}} if entry.stock and "cpue" in files else None,
        name=entry.title,
    )
    return data.replace(notices=(f"{entry.credit}.", *data.notices))


def public_files(name: str, folder: str | os.PathLike[str] | None = None) -> dict[str, Path]:
    """The paths of a real stock's files, unchanged from their source, downloading any not there.

    Parameters
    ----------
    name
        One of `public_stocks()`.
    folder
        Where the files are kept, as for `public_stock`.

    Returns
    -------
    dict
        The path of "catch", and of "cpue" and "se" if the stock has them.

    Examples
    --------
    >>> import jabbanb as jb
    >>> files = jb.public_files("iotc-swordfish")
    >>> files["catch"].is_file()
    True
    """
    known("public stock", name, STOCKS)
    kept = folder or os.environ.get("JABBANB_STOCKS")
    root = Path(kept).expanduser() if kept else platformdirs.user_cache_path("jabbanb") / "stocks"
    return {role: _fetched(file, root) for role, file in STOCKS[name].files.items()}


def _fetched(file: PublicFile, root: Path) -> Path:
    path = root / file.local
    if path.is_file():
        # pooch would download over it, and it may hold someone's edits.
        if not _is_intact(path.read_bytes(), file):
            raise InputError(
                f"{path} differs from the published file. Delete it to download it again, or read "
                "your own version with read_stock."
            )
        return path
    import pooch

    by_hand = f"On a computer with a connection, save {file.url} and copy it to {path}."
    try:
        downloader = pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)
        pooch.retrieve(
            file.url, f"sha256:{file.sha256}", path.name, path.parent, downloader=downloader
        )
    except OSError as error:
        raise InputError(
            f"{path.name} could not be downloaded ({error!s:.200}). {by_hand}"
        ) from None
    except ValueError:
        raise InputError(
            f"What was downloaded is not the published {path.name}, so it was not kept. The "
            f"network may want you to sign in. {by_hand}"
        ) from None
    return path


def _is_intact(content: bytes, file: PublicFile) -> bool:
    # Git on Windows changes line endings on checkout.
    forms = (content, content.replace(b"\r\n", b"\n"))
    return any(hashlib.sha256(form).hexdigest() == file.sha256 for form in forms)
