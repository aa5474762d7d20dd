"""The ``relialib`` command."""
