"""Where input comes from: files, folders and URLs, and the names that follow from them."""

import hashlib
import re
from pathlib import Path, PurePosixPath
from urllib.parse import unquote, urlsplit

from ksite.core.slugs import WINDOWS_DEVICE, plain_slug
from ksite.errors import ConfigError, InputError

# In a folder, documents and code are passed over. Any other file is recognised by its content.
_NOT_DATA = re.compile(
    r"[.~].*|(readme|licen[cs]e|notice|thumbs)(\..*)?"
    r"|.*\.(md|rst|pdf|docx?|html?|png|jpe?g|svg|toml|ya?ml|jsonl?|py|r|ipynb|sh|ini|lock|log|bak)",
    re.IGNORECASE,
)
_SEASON = "target_rvdss_data.csv"  # Canada's hub keeps each in a folder of its own


def is_url(location: str) -> bool:
    if not re.match(r"[a-zA-Z][a-zA-Z0-9+.-]+://", location):
        return False
    try:
        parts = urlsplit(location)
        valid = parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        valid = False
    if not valid:
        raise ConfigError(
            f"The address that begins {location.partition('://')[0]}:// is no valid http or https "
            "URL. Correct it, or give a path."
        )
    return True


def is_on_this_computer(location: str) -> bool:
    host = urlsplit(location).hostname if is_url(location) else "localhost"
    return bool(re.fullmatch(r"localhost|::1|127(\.\d+){3}", host or ""))


def shown(location: str) -> str:
    """A location as messages name it: a URL loses its credentials and its query."""
    if not is_url(location):
        return location
    parts = urlsplit(location)
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"


def file_name(location: str) -> str:
    if is_url(location):
        return PurePosixPath(unquote(urlsplit(location).path)).name
    return Path(location).name


def digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()


def name_from(text: str) -> str:
    """A dataset's name from a file's stem. It depends on that stem alone."""
    name = plain_slug(text)
    if not re.fullmatch(r"[a-z0-9-]+", name) or WINDOWS_DEVICE.fullmatch(name):
        latin = "-".join(re.findall(r"[a-z0-9]+", name))[:50]
        return f"{latin or 'data'}_{digest(text)[:6]}"
    return name


def stem(location: str, base: Path) -> str:
    if is_url(location):
        return _unpacked_stem(file_name(location)) or "data"
    path = resolved(location, base)
    if path.is_dir():
        return path.name if path.name not in ("", "..") else path.resolve().name
    return _unpacked_stem(path.name)


def _unpacked_stem(name: str) -> str:
    return PurePosixPath(re.sub(r"(?i)(?<=.)\.(gz|xz|bz2|zip)$", "", name)).stem


def resolved(location: str, base: Path) -> Path:
    return base / (Path(location).expanduser() if location.startswith("~/") else location)


def files_at(location: str, base: Path) -> list[tuple[Path, str]]:
    """The file, or the files directly in the folder; each with its name for messages."""
    path = resolved(location, base)
    try:
        if not path.is_dir():
            path.stat()
            return [(path, location)]
        files = sorted(at for at in path.iterdir() if at.is_file())
        inside = [at for at in files if not _NOT_DATA.fullmatch(at.name)]
        for depth in range(3) if not inside or path / _SEASON in inside else ():
            inside += sorted(path.glob(f"{'*/' * depth}season_*/{_SEASON}"))
    except OSError as error:
        raise InputError(f"{location} cannot be read: {error.strerror}. Check the path.") from None
    if not inside:
        raise InputError(
            f"{location} has no data files directly in it. Name a file or a sub-folder."
        )
    return [(file, str(Path(location, file.relative_to(path)))) for file in inside]
