import inspect
import subprocess
import sys
from importlib import import_module

import pytest

from relialib.notebook.gathered_pages import public_modules


def test_top_level_names_load_no_heavy_package():
    program = (
        "import sys; from relialib import *; "
        "heavy = {'matplotlib', 'IPython', 'pandas', 'moorpy'}; "
        "print(*heavy & set(sys.modules))"
    )
    assert not subprocess.check_output([sys.executable, "-c", program]).strip()


@pytest.mark.parametrize("module", public_modules())
def test_public_names_are_documented(module):
    module = import_module(module)
    for name in module.__all__:
        assert inspect.getdoc(getattr(module, name)), name


def test_a_chapter_does_not_wait_for_nbformat():
    program = "import sys, relialib.notebook; print('nbformat' in sys.modules)"
    output = subprocess.check_output([sys.executable, "-c", program])
    assert output.strip() == b"False"
