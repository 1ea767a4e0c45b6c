"""The commands around a published site: serve, sources and init."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from ksite.cli.options import ConfigFile, SiteFolder, flag


def serve(
    out: SiteFolder = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8000,
    config: ConfigFile = None,
) -> None:
    """Preview the built site on localhost."""
    from ksite.config.project import load_config
    from ksite.site.serve import preview

    settings, base = load_config(config)
    with preview(out or base / settings.out, port) as server, suppress(KeyboardInterrupt):
        print(f"Serving at http://127.0.0.1:{server.server_port}/ (Ctrl+C stops it)", flush=True)
        server.serve_forever()


def sources() -> None:
    """List the built-in sources."""
    from ksite.sources.builtin.registry import SOURCES

    for source in SOURCES.values():
        about = source.about
        print(f"{source.name}: {about.title}{' (archive)' if about.ended else ''}")
        if source.diseases:
            print(f"  Diseases: {', '.join(source.diseases)}")
        print(f"  Cadence: {source.cadence}\n  Licence: {about.licence}")
        print(f"  Credit:  {about.credit}\n  URL roles: {', '.join(source.urls)}\n")


def init(
    folder: Annotated[Path, typer.Argument(help="The repository to publish from.")] = Path(),
    git_url: Annotated[str | None, flag("Where the workflow installs ksite from.", "URL")] = None,
) -> None:
    """Write ksite.toml, a GitHub Actions workflow and its pins. Nothing is overwritten."""
    from ksite.cli.starter import write_starter

    print("\n".join(write_starter(folder, git_url)))
