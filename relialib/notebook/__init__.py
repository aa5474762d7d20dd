"""What the chapters use: figures, explorers and the ledger."""

from relialib.notebook.explorer import Slider, explore
from relialib.notebook.figures import COLOURS, show, use_style
from relialib.notebook.ledger import Ledger, LedgerError
from relialib.notebook.tables import show_table
from relialib.notebook.tolerances import percent, printed_to, within

__all__ = [
    "COLOURS",
    "Ledger",
    "LedgerError",
    "Slider",
    "explore",
    "percent",
    "printed_to",
    "show",
    "show_table",
    "use_style",
    "within",
]
