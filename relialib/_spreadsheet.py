"""Keeping text as text when a spreadsheet opens a CSV file."""


def as_text(text: str) -> str:
    """Put an apostrophe before text that would be read as a formula."""
    risky = text.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if risky or text.startswith(("\t", "\r")) else text


def as_cell(value: object) -> object:
    """A number as it is, and anything else as text."""
    return value if isinstance(value, int | float) else as_text(str(value))
