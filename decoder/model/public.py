"""`decoder.Problem`: a problem's keys, with what needs validation. That is written for the keys alone."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Self

from pydantic import ValidationError

from decoder.model import problem as keys
from decoder.model.python_values import plain_data
from decoder.model.validation.review import checked, given_data
from decoder.model.validation.shape import ProblemError
from decoder.model.variation import varied


class Problem(keys.Problem):
    """Work, the resources that it shares, and what time and travel cost."""

    if not TYPE_CHECKING:  # Type checkers are to go on seeing the fields as the arguments.

        def __init__(self, /, **data: Any) -> None:
            with _as_input_error(data := plain_data(data)):
                super().__init__(**data)

        # Otherwise pydantic would route all validation through it, and wrap its errors in another.
        __init__.__pydantic_base_init__ = True

    @classmethod
    def model_validate(cls, obj: Any, **options: Any) -> Self:
        with _as_input_error(data := plain_data(obj)):
            return super().model_validate(data, **options)

    @classmethod
    def model_validate_json(cls, json_data: str | bytes | bytearray, **options: Any) -> Self:
        with _as_input_error(None):
            return super().model_validate_json(json_data, **options)

    def vary(self, **changes: Any) -> Self:
        """A fully checked copy with these changes: `vary(indirect_cost=900, resources={"crane": {"capacity": 2}})`.

        A dict changes only the keys, or the entries by id, that it names. None removes; any other value replaces.
        """
        return checked(plain_data(varied(given_data(self), changes)), type(self))


@contextmanager
def _as_input_error(data: object) -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        raise ProblemError.of(error, data) from None
