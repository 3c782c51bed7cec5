"""Keeping the secrets in a URL out of files and messages."""

import re

_URL = re.compile(r"://\S+")
# Digits and a slash after the colon are a port.
_PASSWORD = re.compile(r"^(://[^/:@]*):(?!\d+/).*@")
_SECRET_PARAMETER = re.compile(r"([?&][\w-]*(?:sig|token|key|credential|password)[\w-]*=)[^&]+", re.IGNORECASE)


def without_secrets(text: str) -> str:
    """The text, with stars for the password, signature or token of each URL in it."""
    return _URL.sub(_starred, text)


def _starred(url: re.Match[str]) -> str:
    return _SECRET_PARAMETER.sub(r"\1***", _PASSWORD.sub(r"\1:***@", url.group()))
