"""Set up a checkout, then build the demo or run the tests. It needs only Python 3.11 or later.

python3 run.py demo
python3 run.py test [pytest arguments]
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
SCRIPTS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")


def python(*arguments: str) -> None:
    if code := subprocess.call([str(SCRIPTS / "python"), *arguments], cwd=ROOT):
        sys.exit(code)


def install(requirement: str) -> None:
    """Into .venv, unless that was done for this pyproject.toml."""
    wanted = requirement.encode() + (ROOT / "pyproject.toml").read_bytes()
    stamp = ENVIRONMENT / f"installed-{hashlib.sha256(wanted).hexdigest()[:12]}"
    if not stamp.exists():
        print("Installing into .venv (once) ...", flush=True)
        if not any(SCRIPTS.glob("pip*")):
            venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
        python("-m", "pip", "install", "--quiet", "--editable", requirement)
        stamp.touch()


def main(command: str = "", *arguments: str) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("ksite needs Python 3.11 or later.")
    if command == "demo":
        install(".")
        python("-m", "ksite", "build", "--demo")
        print(f"In this checkout, that is: {SCRIPTS.relative_to(ROOT) / 'ksite'} serve")
    elif command == "test":
        install(".[dev]")
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the two workers fill the cores
        python("-m", "pytest", "--numprocesses=2", "--dist=loadfile", "-m=not slow", *arguments)
    else:
        sys.exit(__doc__)


if __name__ == "__main__":
    main(*sys.argv[1:])
