import re
import subprocess
import sys
import sysconfig
import venv

import pytest

from tests.support import ROOT, Page, broken_links, environment


@pytest.mark.slow
def test_the_wheel_builds_the_demo_outside_the_checkout(tmp_path):
    def run(*command, **options):
        env = environment(PYTHONPATH="")
        done = subprocess.run(command, capture_output=True, text=True, env=env, **options)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout.strip()

    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT)
    venv.create(tmp_path / "env", symlinks=True)
    python = tmp_path / "env" / "bin" / "python"
    (wheel,) = tmp_path.glob("*.whl")
    run(sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", wheel)
    # The dependencies are borrowed, so that the test needs no index. The checkout is not.
    packages = next((tmp_path / "env" / "lib").glob("*/site-packages"))
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    empty = tmp_path / "empty"
    empty.mkdir()
    where = run(
        python, "-c", "from ksite.system.bundled import bundled; print(bundled(''))", cwd=empty
    )
    assert where == str(packages / "ksite" / "_bundled")

    assert (packages / "ksite" / "py.typed").exists()
    newest = re.search(r"^## (\S+)", (ROOT / "CHANGELOG.md").read_text("utf-8"), re.MULTILINE)[1]
    assert run(python.with_name("ksite"), "--version") == f"ksite {newest}"

    run(python.with_name("ksite"), "build", "--demo", cwd=empty)
    run(python.with_name("ksite"), "init", cwd=empty)
    assert not broken_links(empty / "site")
    assert "Brackwater" in Page(empty / "site" / "index.html").text
