"""The names that a chapter's kernel shares with the program that runs it.

They stand apart to spare each kernel the seconds that nbformat takes to load.
"""

STATIC_FLAG = "RELIALIB_STATIC"  # tells an explorer to draw all its frames
RECORD_KEY = "relialib"  # output metadata that holds a chapter's ledger
