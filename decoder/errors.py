"""The errors that a user can act on."""


class InputError(ValueError):
    """A file, a problem or a setting is wrong. Each fault names its place and the remedy."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(self.faults)


class InfeasibleError(Exception):
    """No plan exists or qualifies, or a given plan breaks the model. The message says why."""


class InputWarning(UserWarning):
    """A file was read, but holds a likely slip or something that was left out."""
