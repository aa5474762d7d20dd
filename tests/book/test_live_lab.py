"""Sliders under a real kernel, in a JupyterLab on the loopback address."""

import os
import secrets
import shutil
import socket
import subprocess
import sys
import time

import pytest
from playwright.sync_api import expect

from tests.book.support import NOTEBOOKS


@pytest.fixture
def lab(tmp_path):
    shutil.copy(NOTEBOOKS["spar_heave"], tmp_path)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    token = secrets.token_hex()
    settings = tmp_path / "settings/@jupyterlab/notebook-extension"
    settings.mkdir(parents=True)
    # Otherwise Lab draws only the cells that are in view.
    (settings / "tracker.jupyterlab-settings").write_text(
        '{"windowingMode": "none"}'
    )
    flags = f"""--no-browser --allow-root --ip=127.0.0.1 --port={port}
        --expose-app-in-browser --LabApp.news_url=None
        --LabApp.extension_manager=readonly
        --LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"""
    server = subprocess.Popen(
        [sys.executable, "-m", "jupyterlab", *flags.split()],
        cwd=tmp_path,
        env=os.environ
        | {
            "JUPYTER_TOKEN": token,
            "JUPYTERLAB_SETTINGS_DIR": str(tmp_path / "settings"),
            "JUPYTERLAB_WORKSPACES_DIR": str(tmp_path / "workspaces"),
        },
    )
    try:
        for _ in range(600):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.2)
        yield f"http://127.0.0.1:{port}/lab/tree/spar_heave.ipynb?token={token}"
    finally:
        server.terminate()
        server.wait(60)


def test_live_sliders_redraw_their_figures(browser, lab):
    patience = 300_000
    with browser.new_page() as page:
        page.set_default_timeout(patience)
        page.goto(lab)
        page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext"
            "?.session?.kernel?.status == 'idle'"
        )
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        explorers = page.locator(".widget-vbox")
        expect(explorers).to_have_count(2, timeout=patience)
        for explorer in explorers.all():
            image = explorer.locator("img")
            expect(explorer.locator(".noUi-handle")).to_have_count(2)
            for handle in explorer.locator(".noUi-handle").all():
                before = image.get_attribute("src")
                handle.press("ArrowRight")
                expect(image).not_to_have_attribute(
                    "src", before, timeout=patience
                )
