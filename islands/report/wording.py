"""A plan's figures in words, for the terminal."""

from islands.report.site import Site


def figure(number: float) -> str:
    return f"{number:,.4f}".rstrip("0").rstrip(".")


def days(number: float) -> str:
    return f"{figure(number)} day" + ("" if figure(number) == "1" else "s")


def money(site: Site, amount: float) -> str:
    return f"{f'{amount:,.2f}'.removesuffix('.00')} {site.problem.currency}".strip()


def outline(site: Site, duration: float, cost: float) -> str:
    finish = f", finishing {site.calendar.finish_date(duration)}" if site.calendar else ""
    price = f", for {money(site, cost)}" if cost else ""
    return days(duration) + finish + price
