"""One download: time-outs, bounded retries, a conditional request, its pages and a size limit."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from importlib.metadata import version
from urllib.parse import urljoin, urlsplit

import requests
import urllib3

from ksite.config.dataset import DownloadSettings
from ksite.core.text import N_
from ksite.sources.decode.json_records import next_link

_PASSING_STATUSES = {408, 425, 429, 500, 502, 503, 504}
_NOT_SERVED = {404, 410}
_FIRST_PAGE = N_("Only a part of the data could be downloaded.")


@dataclass(frozen=True)
class Body:
    content: bytes
    validators: Mapping[str, str]  # the headers that ask whether it has changed
    next_page: str = ""


@dataclass(frozen=True)
class Failed:
    reason: str  # a fixed sentence for the pages, with no part of the URL
    detail: str = ""  # a further sentence for the operator
    absent: bool = False  # the server is well, and has no such file
    passing: bool = False  # worth another try
    wait: float = 0  # as asked for by Retry-After


Answer = Body | Failed | None  # None: the copy that we hold is still the newest


def fetch(url: str, validators: Mapping[str, str], settings: DownloadSettings) -> Answer:
    """All the pages of an answer, one after the other, or none. The limits hold for their sum."""
    answer = _page(url, validators, settings, 0)
    if not isinstance(answer, Body) or not answer.next_page:
        return answer
    content, seen = bytearray(answer.content), {url}
    deadline = time.monotonic() + settings.deadline
    while url := answer.next_page:
        if url in seen or b"\0" in answer.content[:1000]:
            return Failed(_FIRST_PAGE, "Its pages go in a circle, or are neither JSON nor CSV.")
        if time.monotonic() > deadline:
            return _too_slow(settings)
        seen.add(url)
        answer = _page(url, {}, settings, len(content))
        if not isinstance(answer, Body):
            return replace(answer, absent=False) if isinstance(answer, Failed) else answer
        content += b"\n" + answer.content
    return Body(bytes(content), {})  # an unchanged first page says nothing about the others


def _page(url: str, validators: Mapping[str, str], settings: DownloadSettings, held: int) -> Answer:
    """The retries are here and not in urllib3, whose own do not cover a body that breaks off."""
    answer = _attempt(url, validators, settings, held)
    for retry in range(settings.retries):
        if not isinstance(answer, Failed) or not answer.passing or answer.wait > settings.max_wait:
            break
        time.sleep(max(answer.wait, min(settings.backoff * 2**retry, settings.max_wait)))
        answer = _attempt(url, validators, settings, held)
    return answer


def _attempt(
    url: str, validators: Mapping[str, str], settings: DownloadSettings, held: int
) -> Answer:
    """`held` is the size of the earlier pages."""
    headers = {"User-Agent": f"ksite/{version('ksite')}", **validators}
    deadline = time.monotonic() + settings.deadline
    try:
        with requests.get(url, headers=headers, timeout=settings.timeout, stream=True) as response:
            status = response.status_code
            if status == 304 and validators:
                return None
            if status != 200:
                return Failed(
                    N_("The server answered with an error."),
                    f"It sent status {status}.",
                    absent=status in _NOT_SERVED,
                    passing=status in _PASSING_STATUSES,
                    wait=_retry_after(response),
                )
            return _body(response, settings, deadline, held)
    except (requests.Timeout, urllib3.exceptions.TimeoutError):
        return Failed(N_("The server did not answer in time."), passing=True)
    except requests.exceptions.SSLError:
        return Failed(N_("No secure connection could be made."))
    except requests.ConnectionError:
        return Failed(N_("The server could not be reached."), passing=True)
    except requests.TooManyRedirects:
        return Failed(N_("The server redirected too often."))
    except (requests.RequestException, ValueError):
        return Failed(N_("The address, or one it redirects to, is not valid."))
    except (urllib3.exceptions.HTTPError, OSError):
        return Failed(N_("The download broke off."), passing=True)


def _retry_after(response: requests.Response) -> float:
    try:
        return urllib3.Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    except (urllib3.exceptions.InvalidHeader, ValueError, OverflowError):
        return 0


def _body(
    response: requests.Response, settings: DownloadSettings, deadline: float, held: int
) -> Answer:
    limit = settings.max_megabytes * 1e6 - held
    too_large = Failed(
        N_("The file is larger than the limit."),
        f"[download] max_megabytes is {settings.max_megabytes:g}.",
    )
    declared = response.headers.get("Content-Length", "")
    if declared.isdecimal() and int(declared) > limit:
        return too_large
    content = bytearray()
    # read1 returns what has arrived, so a server that trickles cannot outlast the deadline.
    while chunk := response.raw.read1(1 << 16, decode_content=True):
        content += chunk
        if len(content) > limit:
            return too_large
        if time.monotonic() > deadline:
            return _too_slow(settings)
    body, headers = bytes(content), response.headers
    link = response.links.get("next", {}).get("url") or next_link(body)
    if (onward := link and _on_same_host(link, response.url)) is None:
        return Failed(_FIRST_PAGE, "Its next page is on another host, which is not asked.")
    questions = {"If-None-Match": "ETag", "If-Modified-Since": "Last-Modified"}
    return Body(body, {ask: headers[k] for ask, k in questions.items() if k in headers}, onward)


def _too_slow(settings: DownloadSettings) -> Failed:
    detail = f"[download] deadline is {settings.deadline:g} seconds."
    return Failed(N_("The download took too long."), detail)


def _on_same_host(link: str, page: str) -> str | None:
    """With the page's own scheme and credentials: a server behind a proxy often links to http."""
    here, there = urlsplit(page), urlsplit(urljoin(page, link))
    if (here.hostname, here.port) != (there.hostname, there.port):
        return None
    return there._replace(scheme=here.scheme, netloc=here.netloc).geturl()
