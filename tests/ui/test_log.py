"""The log in QGIS and on the command line, and the diagnostics for a bug report."""

import logging
import threading
from pathlib import Path

import numpy as np
import pytest
from qgis.core import Qgis, QgsApplication, QgsProcessingContext, QgsProcessingFeedback
from qgis.PyQt.QtWidgets import QApplication

import routerisk
from routerisk.ui.cli import main
from routerisk.ui.host import requirements
from routerisk.ui.host.diagnostics import diagnostics
from routerisk.ui.host.log import MOST_RECORD_CHARACTERS, MOST_RECORDS, logging_to, recent_log
from routerisk.ui.host.tasks import Job

LOG = logging.getLogger("routerisk.core.example")


@pytest.fixture
def shown(qapp):
    """The messages that reach QGIS's log under our tag, each with its level."""
    messages = []

    def receive(text, tag, level):
        if tag == "RouteRisk":
            messages.append((text, level))

    QgsApplication.messageLog().messageReceived.connect(receive)
    yield messages
    QgsApplication.messageLog().messageReceived.disconnect(receive)


def run_algorithm(name):
    algorithm = QgsApplication.processingRegistry().algorithmById(f"routerisk:{name}")
    return algorithm.run({}, QgsProcessingContext(), QgsProcessingFeedback())


def test_a_record_from_any_thread_reaches_qgis_until_the_plugin_is_unloaded(iface, shown, qtbot):
    plugin = routerisk.classFactory(iface)
    worker = threading.Thread(target=LOG.info, args=("Read %s", "<b>roads"))
    worker.start()
    worker.join()
    qtbot.waitUntil(lambda: ("Read ‹b›roads", Qgis.MessageLevel.Info) in shown)
    plugin.unload()
    LOG.error("Too late")
    assert "Too late" not in dict(shown) and recent_log() == []


def test_a_failed_job_is_logged_once_with_its_traceback(plugin, shown, qtbot):
    errors = []
    Job("Dividing", lambda _: 1 / 0, errors.append, errors.append).start()
    qtbot.waitUntil(lambda: bool(errors))
    (text,) = [text for text, level in shown if level == Qgis.MessageLevel.Critical]
    assert text.startswith("Dividing: failed") and "Traceback" in text and "1 / 0" in text


def test_a_refusal_in_processing_shows_in_the_diagnostics_algorithm(plugin):
    assert not run_algorithm("check")[1]
    text = run_algorithm("diagnostics")[0]["DIAGNOSTICS"]
    assert "routerisk:check: refused: Give a route layer" in text and "Traceback" in text


def test_the_dock_copies_the_versions_and_the_log(dock):
    LOG.info("A step")
    dock.diagnostics_action.trigger()
    text = QApplication.clipboard().text()
    assert f"QGIS: {Qgis.QGIS_VERSION}\n" in text and f"numpy: {np.__version__}\n" in text
    assert text.endswith("A step") and "not available" not in text


def test_the_menu_copies_the_diagnostics_when_a_package_is_missing(plugin, monkeypatch):
    monkeypatch.setitem(requirements.LEAST_VERSIONS, "no_such_package", (1, 0))
    plugin.diagnostics_action.trigger()
    assert "no_such_package: not available" in QApplication.clipboard().text()


@pytest.mark.parametrize("home", ["/home/ann", "C:\\Users\\ann"])
def test_the_home_folder_is_shortened_however_it_is_written(home, monkeypatch):
    diagnostics()  # Packages look for the real home folder as they are imported.
    monkeypatch.setattr("os.path.expanduser", lambda _: home)
    with logging_to(logging.NullHandler()):
        LOG.info("%s/a %r %s %se/b", home, home, home.replace("\\", "/"), home)
        assert diagnostics().endswith(f"~/a '~' ~ {home}e/b")


def test_the_recent_log_is_bounded():
    with logging_to(logging.NullHandler()):
        for number in range(MOST_RECORDS + 5):
            LOG.info("%s%d", "x" * 2 * MOST_RECORD_CHARACTERS, number)
        lines = recent_log()
    assert len(lines) == MOST_RECORDS and lines[0].endswith("x5") and len(lines[0]) < MOST_RECORD_CHARACTERS + 10


@pytest.mark.parametrize("place", [0, 1, 2])
def test_verbose_adds_the_traceback_of_a_refusal_wherever_it_stands(place, tmp_path, capsys):
    arguments = ["check", str(Path(tmp_path, "absent.json"))]
    assert main([*arguments[:place], "--verbose", *arguments[place:]]) == 2
    verbose = capsys.readouterr()
    assert main(arguments) == 2
    quiet = capsys.readouterr()
    assert quiet.err.count("\n") == 1 and verbose.err.endswith(quiet.err) and "Traceback" in verbose.err
    assert verbose.out == quiet.out == ""


def test_the_diagnostics_command_prints_the_versions(capsys):
    assert main(["diagnostics"]) == 0
    assert f"numpy: {np.__version__}\n" in capsys.readouterr().out
