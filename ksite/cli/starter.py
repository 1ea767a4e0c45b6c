"""The files that `ksite init` writes."""

import json
import re
from contextlib import suppress
from importlib.metadata import distribution
from pathlib import Path

from ksite.config.project import Config, load_config
from ksite.errors import ConfigError
from ksite.system.bundled import bundled

WORKFLOW = ".github/workflows/publish.yml"
PINS = ".github/ksite-constraints.txt"
FROM_VARIABLE = "${{ vars.KSITE_GIT_URL }}"
_PUBLIC_GIT_URL = re.compile(r"git\+https://[\w.:-]+/[\w./~%+-]+(@[\w./+-]+)?")


def workflow(git_url: str, pins: str = PINS, ledger: str = "data/alerts.jsonl") -> str:
    template = bundled("templates/init/publish.yml").read_text(encoding="utf-8")
    template = template.replace("KSITE_GIT_URL_HERE", git_url).replace("KSITE_PINS_HERE", pins)
    plain = re.fullmatch(r"[\w./-]+", ledger)
    return template.replace("KSITE_LEDGER_HERE", ledger if plain else json.dumps(ledger))


def write_starter(folder: Path, git_url: str | None) -> list[str]:
    """What was done and what to do next, line by line."""
    url = _checked(git_url) if git_url else _installed_from()
    settings = Config()
    with suppress(ConfigError):  # on an upgrade, the workflow must commit the project's own ledger
        settings = load_config(folder / "ksite.toml")[0]
    files = {
        "ksite.toml": bundled("templates/init/ksite.toml").read_text(encoding="utf-8"),
        WORKFLOW: workflow(url or FROM_VARIABLE, ledger=Path(settings.ledger).as_posix()),
        PINS: bundled("templates/init/constraints.txt").read_text(encoding="utf-8"),
        ".gitignore": "/site/\n/.site.ksite-*\n/.ksite-cache/\n",
    }
    lines = []
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with path.open("x", encoding="utf-8", newline="\n") as file:
                file.write(content)
            lines.append(f"Wrote {path}")
        except FileExistsError:
            lines.append(f"Kept {path}, which already exists")
    with suppress(FileExistsError):
        (folder / "data").mkdir()
    steps = [
        "List your data in ksite.toml, and try it with `ksite build --preview` and `ksite serve`.",
        "Create an empty repository on GitHub. In Settings > Pages, set Source to GitHub Actions.",
        "Push the folder there. That starts the workflow Publish, which then also runs daily.",
    ]
    if not url:
        steps.insert(
            2,
            "In Settings > Secrets and variables > Actions, set the variable KSITE_GIT_URL to "
            "git+https://HOST/OWNER/ksite@COMMIT. This copy of ksite came from no public git URL.",
        )
    return [*lines, "", *(f"{number}. {step}" for number, step in enumerate(steps, start=1))]


def _checked(url: str) -> str:
    url = url if url.startswith("git+") else f"git+{url}"
    if not _PUBLIC_GIT_URL.fullmatch(url):
        raise ConfigError(
            "--git-url must look like https://HOST/OWNER/ksite or that with @COMMIT, and hold no "
            "password."
        )
    return url


def _installed_from() -> str | None:
    """The git URL and commit that pip recorded for this installation, if it is a public one."""
    origin = json.loads(distribution("ksite").read_text("direct_url.json") or "{}")
    url = f"git+{origin.get('url')}@{origin.get('vcs_info', {}).get('commit_id', '')}"
    return url if _PUBLIC_GIT_URL.fullmatch(url) else None
