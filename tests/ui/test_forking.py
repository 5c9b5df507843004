"""Each case runs in a Python of its own, since one that has started QGIS is never copied."""

import json
import subprocess
import sys
import textwrap

import pytest
from builders import chord_risk, line

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Only Linux copies the process")


def printed_by(code, folder):
    opening = (
        "import os, time\nfrom pathlib import Path\nfrom routerisk.ui.forking import alongside\nme = os.getpid()\n"
    )
    command = [sys.executable, "-c", opening + textwrap.dedent(code)]
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True, timeout=60).stdout.split()


def test_the_copy_writes_while_the_process_does_the_other_job(tmp_path):
    code = """
        def meanwhile():
            while not Path("a").exists():
                time.sleep(0.01)
        alongside(lambda: Path("a").write_text(str(os.getpid() != me)), meanwhile)
        print(Path("a").read_text())
    """
    assert printed_by(code, tmp_path) == ["True"]


@pytest.mark.parametrize("failure", ["raise OSError(28, 'full')", "os.kill(os.getpid(), 9)"])
def test_what_the_copy_fails_to_write_is_tried_again_and_its_error_raised(tmp_path, failure):
    code = f"""
        def write():
            if os.getpid() != me:
                {failure}
            raise OSError(28, "full")
        try:
            alongside(write, lambda: None)
        except OSError as error:
            print(error.errno, os.getpid() == me)
    """
    assert printed_by(code, tmp_path) == ["28", "True"]


def test_an_interruption_leaves_no_copy_running(tmp_path):
    code = """
        def interrupted():
            raise KeyboardInterrupt
        try:
            alongside(lambda: time.sleep(600), interrupted)
        except KeyboardInterrupt:
            try:
                os.wait()
            except ChildProcessError:
                print("none")
    """
    assert printed_by(code, tmp_path) == ["none"]


def test_a_run_writes_its_results_and_its_map(site):
    site.route(line((0, 0), (1000, 0))).set(mesh_m=20).save()
    code = "from routerisk.ui.cli import main; print(main(['run', 'input.json', '--out', 'out']))"
    assert printed_by(code, site.folder)[-1] == "0"
    names = {"individual_risk.tif", "results.gpkg", "summary.json", "study.json", "results.qgz", "map.png"}
    assert {path.name for path in (site.folder / "out").iterdir()} == {*names, ".routerisk.json"}
    summary = json.loads((site.folder / "out" / "summary.json").read_text(encoding="utf-8"))
    assert summary["peak_risk_per_yr"] == pytest.approx(chord_risk(0), rel=0.005)
