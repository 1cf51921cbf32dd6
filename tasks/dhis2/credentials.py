"""The login, which comes from the environment and is kept out of every message."""

import base64
import os
from dataclasses import dataclass, field

from ...schemas.errors import HealthcovError
from ...schemas.settings.dhis2 import Dhis2Settings

HIDDEN = "[hidden]"


@dataclass(frozen=True)
class Credentials:
    """`remedy` is what to do when the server does not accept them."""

    remedy: str
    header: str = field(repr=False)
    secrets: tuple[str, ...] = field(repr=False)

    def hidden_in(self, text: str) -> str:
        """A server or a proxy may quote the request in its error."""
        for secret in sorted(self.secrets, key=len, reverse=True):
            text = text.replace(secret, HIDDEN)
        return text


def credentials_from_environment(settings: Dhis2Settings) -> Credentials:
    if token := os.environ.get(settings.token_variable, "").strip().strip("\"'"):
        if not (token.isascii() and token.isprintable()) or " " in token:
            raise HealthcovError(
                f"{settings.token_variable} holds a space, a line break or another character that no DHIS2 "
                "token has. Set it again to the token alone, which starts with d2p."
            )
        remedy = (
            f"The token in {settings.token_variable} is wrong or has expired; by default one lasts 30 days. "
            "Make a new one in DHIS2, under Edit profile, Personal access tokens."
        )
        return Credentials(remedy, f"ApiToken {token}", (token,))
    user = os.environ.get(settings.username_variable, "").strip()
    password = os.environ.get(settings.password_variable, "")
    if not user or not password:
        raise HealthcovError(
            f"There is no DHIS2 login in the environment. Set {settings.token_variable} to a personal access "
            f"token, or both {settings.username_variable} and {settings.password_variable}."
        )
    encoded = base64.b64encode(f"{user}:{password}".encode("utf-8", "surrogateescape")).decode()
    remedy = (
        f"Check {settings.username_variable} and {settings.password_variable}. An account with two-factor "
        f"login needs a personal access token in {settings.token_variable}."
    )
    return Credentials(remedy, f"Basic {encoded}", (encoded, password))
