"""A real JupyterLab on loopback, in one window: loading it costs more than most tests do."""

import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest
from tabs import NO_MATHS

PATIENCE = 120_000  # milliseconds
WINDOW = {"width": 1280, "height": 1000}
SETTINGS = {
    # Lab normally draws only the cells in view; a test has to see them all.
    "settings/@jupyterlab/notebook-extension/tracker.jupyterlab-settings": {
        "windowingMode": "none"
    },
    "settings/@jupyterlab/apputils-extension/notification.jupyterlab-settings": {
        "fetchNews": "false"
    },
    # Only a contributor has these. Binder has not.
    "config/labconfig/page_config.json": {
        "disabledExtensions": {"@jupyter/nbgrader": True, "jupyterlab-jupytext": True}
    },
    "config/jupyter_server_config.json": {
        "ServerApp": {
            "jpserver_extensions": {
                "jupyterlab_jupytext": False,
                "nbgrader.server_extensions.assignment_list": False,
                "nbgrader.server_extensions.course_list": False,
                "nbgrader.server_extensions.formgrader": False,
                "nbgrader.server_extensions.validate_assignment": False,
            }
        }
    },
}
CLOSE_ALL = """async () => {
    if (document.fullscreenElement) await document.exitFullscreen();
    await jupyterapp.serviceManager.sessions.shutdownAll();
    [...jupyterapp.shell.widgets('main')].filter(tab => tab.context).forEach(t => t.dispose());
}"""
OPEN = """async ([path, kernel]) => {
    const kernelPreference = kernel ? undefined : {shouldStart: false, canStart: false};
    const tab = await jupyterapp.commands.execute('docmanager:open', {path, kernelPreference});
    await tab.revealed;
}"""
IDLE = "jupyterapp.shell.currentWidget.sessionContext.kernelDisplayStatus == 'idle'"


class Lab:
    """The window `page`, on the folder `root`."""

    def __init__(self, browser, url, root):
        self.root, self.page = (
            root,
            browser.new_page(viewport=WINDOW, has_touch=True, reduced_motion="reduce"),
        )
        self.page.set_default_timeout(PATIENCE)
        self.page.add_init_script(NO_MATHS)  # It is still typeset, and its errors found.
        self.page.goto(url)
        self.page.wait_for_function("window.jupyterapp")
        self.page.evaluate("async () => { await jupyterapp.restored; }")

    def open(self, notebook, kernel=True):
        """Close what is open, stop its kernel, and show `notebook`, a path under `root`."""
        self.page.evaluate(CLOSE_ALL)
        self.page.evaluate(OPEN, [notebook, kernel])
        return self.page

    def wait_for_kernel(self):
        """A request sent before the status bar says Idle can be left unanswered."""
        self.page.wait_for_function(IDLE, polling=100)

    def run_all(self):
        self.wait_for_kernel()
        self.page.evaluate("() => jupyterapp.commands.execute('notebook:run-all-cells')")

    def save(self):
        self.page.evaluate("() => jupyterapp.shell.currentWidget.context.save()")


@contextmanager
def serving(root, home):
    """The address of a server on `root`, which keeps its settings and files in `home`."""
    for name, settings in SETTINGS.items():
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        (home / name).write_text(json.dumps(settings), "utf-8")
    environment = os.environ | {
        "JUPYTER_CONFIG_DIR": str(home / "config"),
        "JUPYTER_DATA_DIR": str(home / "data"),
        "JUPYTER_RUNTIME_DIR": str(home / "runtime"),
        "JUPYTERLAB_SETTINGS_DIR": str(home / "settings"),
        "JUPYTERLAB_WORKSPACES_DIR": str(home / "workspaces"),
    }
    command = [
        *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root"),
        *("--ip=127.0.0.1", "--port=0", f"--ServerApp.root_dir={root}"),
        "--LabApp.expose_app_in_browser=True",
        "--LabApp.extension_manager=readonly",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    log = home / "server.log"
    with log.open("w", encoding="utf-8") as stream:
        server = subprocess.Popen(command, env=environment, stdout=stream, stderr=stream)
    try:
        deadline = time.monotonic() + 120
        while "is running at" not in log.read_text("utf-8"):
            if server.poll() is not None or time.monotonic() > deadline:
                pytest.fail(f"JupyterLab did not start:\n{log.read_text('utf-8')}")
            time.sleep(0.2)
        info = json.loads(next((home / "runtime").glob("jpserver-*.json")).read_text("utf-8"))
        yield f"{info['url']}lab?token={info['token']}"
    finally:
        server.terminate()
        server.wait(timeout=60)
