"""Why a request is not met."""

import errno
from http import HTTPStatus

FULL_DISK_ERRORS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class RefusalError(Exception):
    """Each fault names its place and the remedy."""

    def __init__(self, status: HTTPStatus, *faults: str) -> None:
        super().__init__(*faults)
        self.status = status
        self.faults = faults


def bad_input(*faults: str) -> RefusalError:
    return RefusalError(HTTPStatus.UNPROCESSABLE_ENTITY, *faults)


def not_found(fault: str) -> RefusalError:
    return RefusalError(HTTPStatus.NOT_FOUND, fault)


def wrong_state(fault: str) -> RefusalError:
    return RefusalError(HTTPStatus.CONFLICT, fault)


def disk_full() -> RefusalError:
    return RefusalError(HTTPStatus.INSUFFICIENT_STORAGE, "The service's disk is full. Ask its operator to make room.")


def queue_damaged() -> RefusalError:
    return RefusalError(HTTPStatus.SERVICE_UNAVAILABLE, "The service is mending its queue. Try again in a moment.")
