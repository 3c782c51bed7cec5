"""Who gets in: tokens, which are kept as hashes, and the sign-ins that were made with them."""

import hashlib
import hmac
import re
import secrets
import sqlite3
import time

from decoder.errors import InputError
from islands.service.database import Database, is_disk_full

TOKEN_VARIABLE = "ISLANDS_TOKEN"
SIGN_IN_SECONDS = 30 * 86_400

_NAME = re.compile(r"\w[\w .@-]{0,59}")
_SUPPLIED_NAME = "operator"


class Tokens:
    """A `supplied` token holds beside the stored ones, and is never written."""

    def __init__(self, database: Database, supplied: str | None = None) -> None:
        self._database = database
        self._supplied = [(_SUPPLIED_NAME, _hash(supplied))] if supplied else []
        self._last_read: list[tuple[str, str, float]] = []
        # On a full disk, these stand in for changes to the sign-ins until the server ends.
        self._unsaved: set[str] = set()
        self._ended: set[str] = set()

    def add(self, name: str) -> str:
        """The new token, which cannot be shown again."""
        if not _NAME.fullmatch(name):
            raise InputError(f"{name!r} cannot name a token. Use up to 60 letters, digits, spaces and . @ - signs.")
        token = secrets.token_hex(24)
        try:
            self._database.execute("INSERT INTO tokens VALUES (?, ?, ?)", (name, _hash(token), time.time()))
        except sqlite3.IntegrityError:
            raise InputError(f"There is a token named {name!r}. Remove it first, or choose another name.") from None
        return token

    def remove(self, name: str) -> None:
        """Its sign-ins end with it."""
        if not self._database.execute("DELETE FROM tokens WHERE name = ?", (name,)).rowcount:
            raise InputError(f"There is no token named {name!r}. `islands token list` gives the names.")

    def stored(self) -> dict[str, float]:
        """When each was made, by name."""
        return dict(map(tuple, self._database.execute("SELECT name, created FROM tokens ORDER BY name")))

    def holder(self, token: str) -> str | None:
        given = _hash(token)
        return next((name for name, known in self._hashes() if hmac.compare_digest(given, known)), None)

    def sign_in(self, token: str) -> str:
        """A cookie's value. What is stored is the hash of it and the token, so it is good only while the token is."""
        cookie = secrets.token_hex(24)
        now = time.time()
        proof = _hash(cookie + _hash(token))
        try:
            self._database.execute("DELETE FROM sign_ins WHERE expires < ?", (now,))
            self._database.execute("INSERT INTO sign_ins VALUES (?, ?)", (proof, now + SIGN_IN_SECONDS))
        except sqlite3.Error as error:
            if not is_disk_full(error):
                raise
            self._unsaved.add(proof)
        return cookie

    def signed_in(self, cookie: str) -> str | None:
        question = "SELECT 1 FROM sign_ins WHERE proof = ? AND expires > ?"
        for name, known in self._hashes():
            proof = _hash(cookie + known)
            if proof in self._unsaved or self._database.execute(question, (proof, time.time())).fetchone():
                return None if proof in self._ended else name
        return None

    def sign_out(self, cookie: str) -> None:
        for _, known in self._hashes():
            proof = _hash(cookie + known)
            self._unsaved.discard(proof)
            try:
                self._database.execute("DELETE FROM sign_ins WHERE proof = ?", (proof,))
            except sqlite3.Error as error:
                if not is_disk_full(error):
                    raise
                self._ended.add(proof)

    def restore(self) -> None:
        """Gives a queue that has been made anew the tokens that the lost one had at the last look."""
        if not self.stored():
            for row in self._last_read:
                self._database.execute("INSERT INTO tokens VALUES (?, ?, ?)", row)

    def remember(self) -> None:
        self._last_read = [tuple(row) for row in self._database.execute("SELECT name, hash, created FROM tokens")]

    def _hashes(self) -> list[tuple[str, str]]:
        """Read each time, as `islands token` may change them while the server runs."""
        return [*self._supplied, *map(tuple, self._database.execute("SELECT name, hash FROM tokens"))]


def _hash(secret: str) -> str:
    """Tokens are long and random, so a quick hash will do."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
