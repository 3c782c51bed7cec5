"""sites.json: what a result folder remembers of a portfolio's files, so that each can be written back."""

from typing import TYPE_CHECKING, Literal

from pydantic import BaseModel, Field

if TYPE_CHECKING:
    from decoder.formats.planners.schedule import Activity

SITES = "sites.json"
KEPT_FILE = r"kept-site-[0-9]{1,4}\.(xer|xml)"


class SiteRecord(BaseModel):
    """`file` is the name that it had, and `kept` that of its copy in the result folder.

    `projects` and `resources` give the portfolio's id for each of the file's own.
    `exchange_rate` is what one unit of its currency is worth in the portfolio's.
    """

    name: str
    file: str
    kept: str = Field(pattern=f"^{KEPT_FILE}$")
    encoding: str
    projects: dict[str, str]
    resources: dict[str, str]
    exchange_rate: float = Field(default=1, gt=0)

    def task_id(self, activity: "Activity") -> str:
        """In the portfolio, of one of the file's own activities."""
        return f"{self.projects[activity.project.id]}:{activity.code}"


class SitesFile(BaseModel):
    """`peaks` are those of the planners' own plans together, by the id of each pool that joins several resources."""

    format: Literal[1] = 1
    sites: list[SiteRecord] = Field(min_length=1)
    peaks: dict[str, float] = {}
