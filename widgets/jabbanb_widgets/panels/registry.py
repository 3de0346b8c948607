"""The Workbench's tabs, in order."""

from jabbanb_widgets.panels.cmsy import CmsyPanel
from jabbanb_widgets.panels.data import DataPanel
from jabbanb_widgets.panels.diagnostics import DiagnosticsPanel
from jabbanb_widgets.panels.jabba import JabbaPanel
from jabbanb_widgets.panels.model import IndicesPanel, PriorsPanel, ProductionPanel
from jabbanb_widgets.panels.paper import PaperPanel
from jabbanb_widgets.panels.scenarios import ScenariosPanel
from jabbanb_widgets.panels.session import SessionPanel
from jabbanb_widgets.panels.simulation import SimulationPanel
from jabbanb_widgets.panels.ss3 import Ss3Panel
from jabbanb_widgets.panels.status import StatusPanel
from jabbanb_widgets.panels.update import UpdatePanel
from jabbanb_widgets.shell.panel import Panel

PANELS: tuple[type[Panel], ...] = (
    DataPanel,
    IndicesPanel,
    ProductionPanel,
    PriorsPanel,
    DiagnosticsPanel,
    StatusPanel,
    ScenariosPanel,
    SimulationPanel,
    JabbaPanel,
    UpdatePanel,
    CmsyPanel,
    Ss3Panel,
    PaperPanel,
    SessionPanel,
)
