# The public names. Editors read this file, and so does __init__.py, to import each on first use.
from .panels.cmsy import CmsyPanel as CmsyPanel
from .panels.data import DataPanel as DataPanel
from .panels.diagnostics import DiagnosticsPanel as DiagnosticsPanel
from .panels.jabba import JabbaPanel as JabbaPanel
from .panels.model import IndicesPanel as IndicesPanel
from .panels.model import PriorsPanel as PriorsPanel
from .panels.model import ProductionPanel as ProductionPanel
from .panels.paper import PaperPanel as PaperPanel
from .panels.scenarios import ScenariosPanel as ScenariosPanel
from .panels.session import SessionPanel as SessionPanel
from .panels.simulation import SimulationPanel as SimulationPanel
from .panels.ss3 import Ss3Panel as Ss3Panel
from .panels.status import StatusPanel as StatusPanel
from .panels.update import UpdatePanel as UpdatePanel
from .workbench import Workbench as Workbench
