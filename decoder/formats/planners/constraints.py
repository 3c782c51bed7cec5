"""The tools' constraints: what each kind means, under every name that their files and tables have for it."""

from typing import NamedTuple

START, FINISH = 0, 1


class Kind(NamedTuple):
    """It sets a date for the START or the FINISH: not before it, not after it, or both."""

    edge: int
    not_before: bool
    not_after: bool
    p6_code: str
    p6_name: str
    msproject_code: str = ""
    msproject_name: str = ""
    outranks_links: bool = False


START_ON = Kind(START, True, True, "CS_MSO", "Start On", "2", "Must Start On")
START_ON_OR_AFTER = Kind(START, True, False, "CS_MSOA", "Start On or After", "4", "Start No Earlier Than")
START_ON_OR_BEFORE = Kind(START, False, True, "CS_MSOB", "Start On or Before", "5", "Start No Later Than")
FINISH_ON = Kind(FINISH, True, True, "CS_MEO", "Finish On", "3", "Must Finish On")
FINISH_ON_OR_AFTER = Kind(FINISH, True, False, "CS_MEOA", "Finish On or After", "6", "Finish No Earlier Than")
FINISH_ON_OR_BEFORE = Kind(FINISH, False, True, "CS_MEOB", "Finish On or Before", "7", "Finish No Later Than")
KINDS = (
    *(START_ON, START_ON_OR_AFTER, START_ON_OR_BEFORE, FINISH_ON, FINISH_ON_OR_AFTER, FINISH_ON_OR_BEFORE),
    Kind(START, True, True, "CS_MANDSTART", "Mandatory Start", outranks_links=True),
    Kind(FINISH, True, True, "CS_MANDFIN", "Mandatory Finish", outranks_links=True),
)
IN_P6 = {kind.p6_code: kind for kind in KINDS}
IN_MSPROJECT = {kind.msproject_code: kind for kind in KINDS if kind.msproject_code}
# What is left of a constraint once a plan has passed its date.
AT_THE_LATEST = {START: START_ON_OR_BEFORE, FINISH: FINISH_ON_OR_BEFORE}
AS_LATE_AS_POSSIBLE = "As Late As Possible"
