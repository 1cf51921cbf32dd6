"""Asking a DHIS2 server one thing: with retries where waiting helps, and plain words where it does not."""

import json
import logging
import ssl
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from time import sleep
from typing import Any
from urllib.parse import urlsplit

import httpx

from ...schemas.errors import HealthcovError
from ...schemas.settings.dhis2 import Dhis2Settings
from .credentials import Credentials, credentials_from_environment

log = logging.getLogger("healthcov")

Parameters = Sequence[tuple[str, str]]

OWN_MACHINE = ("localhost", "127.0.0.1", "::1")
WORTH_RETRYING = (408, 429, 500, 502, 503, 504)
LONGEST_QUOTE = 300
TOO_LARGE = ("E7128", "E7131", "E7151")
_NO_ACCESS = "This account may not see those data. Ask for access, or narrow [dhis2] org_units and elements."
REMEDIES = {
    "E7114": "An indicator or a reporting rate cannot be split by option combo. Check [dhis2] elements.",
    "E7115": "That data element cannot be added up. Take it out of [dhis2] elements and [hmis.elements].",
    "E7120": _NO_ACCESS,
    "E7121": _NO_ACCESS,
    "E7124": "None of the items asked for exists there. Check [dhis2] levels, org_units and elements.",
} | dict.fromkeys(
    TOO_LARGE, "The request cannot be made smaller. Ask the administrator to raise keyAnalyticsMaxLimit."
)


class TooLargeError(HealthcovError):
    """The server would answer a smaller request."""


class _PassingFault(Exception):
    def __init__(self, words: str, wait_seconds: float = 0) -> None:
        super().__init__(words)
        self.wait_seconds = wait_seconds


@dataclass(frozen=True)
class Answer:
    body: bytes
    content: Any


@dataclass(frozen=True)
class Server:
    settings: Dhis2Settings
    credentials: Credentials
    client: httpx.Client

    def get(self, resource: str, parameters: Parameters = ()) -> Answer:
        """Raises HealthcovError once the retries are used up."""
        tries = 0
        while True:
            try:
                return self._try(resource, parameters)
            except _PassingFault as fault:
                words, asked = self._quote(str(fault)), fault.wait_seconds
            tries += 1
            if tries > self.settings.retries:
                raise HealthcovError(
                    f"{self.settings.url} gave no usable answer to /api/{resource} in {tries} "
                    f"{'try' if tries == 1 else 'tries'}: {words}. Check the connection and [dhis2] url."
                )
            backoff = self.settings.backoff_seconds * 2 ** min(tries - 1, 30)
            wait = min(max(asked, backoff), self.settings.longest_wait_seconds)
            log.warning("DHIS2: %s. Trying again in %g s.", words, wait)
            sleep(wait)

    def _try(self, resource: str, parameters: Parameters) -> Answer:
        try:
            response = self.client.get(f"{self.settings.url}/api/{resource}", params=tuple(parameters))
        except httpx.TimeoutException:
            raise _PassingFault(f"it was silent for {self.settings.timeout_seconds:g} s") from None
        except httpx.RequestError as error:
            if "CERTIFICATE_VERIFY_FAILED" in str(error):
                raise HealthcovError(
                    f"The certificate of {self.settings.url} is not trusted. If the ministry issues its own, "
                    "set SSL_CERT_FILE to the file of its authority."
                ) from None
            raise _PassingFault(f"the connection failed ({error or type(error).__name__})") from None
        if response.status_code != httpx.codes.OK:
            raise self._refusal(resource, response)
        if response.content.lstrip().startswith(b"<"):
            raise HealthcovError(
                f"{self.settings.url} answered /api/{resource} with a web page, such as a login page, "
                "in place of data. Check [dhis2] url, and whether this network needs a login of its own."
            )
        try:
            content = json.loads(response.content)
        except ValueError:
            raise _PassingFault("its answer was cut short") from None
        if not isinstance(content, dict):
            raise HealthcovError(f"{self.settings.url} does not answer as DHIS2 does. Check [dhis2] url.")
        return Answer(response.content, content)

    def _refusal(self, resource: str, response: httpx.Response) -> Exception:
        status, url = response.status_code, self.settings.url
        code, message = _error_in(response)
        said = f' It said: "{self._quote(message)}".' if message else ""
        if status == httpx.codes.UNAUTHORIZED:
            return HealthcovError(f"{url} did not accept the login (HTTP 401). {self.credentials.remedy}")
        if status == httpx.codes.FORBIDDEN:
            return HealthcovError(f"{url} does not allow /api/{resource} (HTTP 403).{said} {_NO_ACCESS}")
        if status == httpx.codes.CONFLICT or code in TOO_LARGE or status == httpx.codes.REQUEST_URI_TOO_LONG:
            is_too_large = (
                code in TOO_LARGE or "exceeded max limit" in message or status != httpx.codes.CONFLICT
            )
            remedy = REMEDIES.get(code, "Check [dhis2] elements, data_sets, levels and org_units.")
            words = f"{url} refused the query (HTTP {status}{', ' + self._quote(code) if code else ''})."
            return (TooLargeError if is_too_large else HealthcovError)(f"{words}{said} {remedy}")
        if status in WORTH_RETRYING:
            asked = response.headers.get("Retry-After", "")
            return _PassingFault(f"it answered HTTP {status}", int(asked) if asked.isdecimal() else 0)
        if response.is_redirect:
            target = self._quote(response.headers.get("Location", "").partition("?")[0])
            return HealthcovError(
                f"{url} redirects to {target}, where the login is not sent. If that is a login page, "
                f"it was not accepted: {self.credentials.remedy} Otherwise correct [dhis2] url."
            )
        return HealthcovError(f"{url} answered /api/{resource} with HTTP {status}.{said} Check [dhis2] url.")

    def _quote(self, text: str) -> str:
        shown = "".join(sign if sign.isprintable() else " " for sign in self.credentials.hidden_in(text))
        return shown[:LONGEST_QUOTE]


def _error_in(response: httpx.Response) -> tuple[str, str]:
    with suppress(ValueError, AttributeError):
        body = response.json()
        return str(body.get("errorCode") or ""), str(body.get("message") or "")
    return "", ""


@contextmanager
def open_server(settings: Dhis2Settings) -> Iterator[Server]:
    if settings.url is None:
        raise HealthcovError(
            "No DHIS2 server is named. Set url under [dhis2] in healthcov.toml, or give --url."
        )
    address = urlsplit(settings.url)
    is_local = address.hostname in OWN_MACHINE
    if address.scheme == "http" and not is_local and not settings.allow_http:
        raise HealthcovError(
            f"{settings.url} is not encrypted, so others on the network could read the login. Use its "
            "https:// address, or set allow_http = true under [dhis2]."
        )
    credentials = credentials_from_environment(settings)
    with httpx.Client(
        headers={"Authorization": credentials.header, "Accept": "application/json"},
        timeout=settings.timeout_seconds,
        trust_env=not is_local,  # a proxy is for other machines
        verify=_authorities(),
    ) as client:
        yield Server(settings, credentials, client)


def _authorities() -> ssl.SSLContext:
    """httpx's own, and the system's, where a ministry installs its certificate."""
    context = httpx.create_ssl_context()
    context.load_default_certs()
    return context
