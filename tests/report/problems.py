"""Small problems whose fronts are known without a search."""

# One task with a mode for each plan. A day saved costs 2,000, 700, 100 and 50, so the knee is the plan of 6 days.
LADDER_FRONT = [(4, 4000), (5, 2000), (6, 1300), (8, 1100), (10, 1000)]
LADDER = {
    "name": "Ladder",
    "currency": "EUR",
    "tasks": [{"id": "dig", "modes": [{"duration": days, "cost": cost} for days, cost in LADDER_FRONT]}],
}

# The start is a holiday, and the site closes from 8 January to the end of June: working day 5 is 1 July.
SHUTDOWN = [
    f"2027-{month:02}-{day:02}" for month, last in enumerate([31, 28, 31, 30, 31, 30], 1) for day in range(1, last + 1)
]
CALENDAR = {"start": "2027-01-01", "holidays": [SHUTDOWN[0], *SHUTDOWN[7:]]}

# The one crane comes from the yard to the north site (2 days), works (3), and goes on to the south site (1), where
# work may start on day 8. South ends on day 10, two days late. Any later start at the north site costs more.
RELAY = {
    "name": "Relay",
    "calendar": {"start": "2027-03-01"},
    "transfers": [
        {"from": "yard", "to": "N", "days": 2, "cost": 10},
        {"from": "yard", "to": "S", "days": 9, "cost": 10},
        {"from": "N", "to": "S", "days": 1, "cost": 5},
    ],
    "resources": [
        {"id": "crane", "kind": "equipment", "capacity": 1, "rate": 100, "idle_rate": 1, "pool": "yard"},
        {"id": "steel", "renewable": False, "capacity": 9, "rate": 2},
    ],
    "projects": [{"id": "north", "due": 5, "late_cost": 500}, {"id": "south", "release": 8, "due": 8, "late_cost": 30}],
    "tasks": [
        {"id": "lift", "project": "north", "location": "N", "modes": [{"duration": 3, "demand": {"crane": 1}}]},
        {
            "id": "span",
            "project": "south",
            "location": "S",
            "after": ["lift"],
            "modes": [{"duration": 2, "demand": {"crane": 1, "steel": 7}}],
        },
    ],
}

NAMES = {
    "name": "</title></script><script>document.title = 'ran'</script>{{ 7 * 7 }}",
    "currency": "<i>$</i>",
    "project": "<img src=x onerror=\"document.title = 'ran'\">",
    "resource": "=1+1[red]<b>r</b>%{y}",
    "activity": '<a href="x.html">go</a>',
    "task": "<r><t>x</t></r>",
    "mode": "+SUM(A1)",
    "here": "__proto__",
    "there": "mailto:nobody",
}
ODD_NAMES = {
    "name": NAMES["name"],
    "currency": NAMES["currency"],
    "indirect_cost": 1,
    "resources": [{"id": NAMES["resource"], "capacity": 2, "flex": {"step": 1, "down": 1, "cost": 0.5}}],
    "projects": [{"id": NAMES["project"], "due": 1}],
    "tasks": [{"id": NAMES["task"], "modes": [{"duration": 1}]}],
    "activities": [
        {
            "id": NAMES["activity"],
            "project": NAMES["project"],
            "units": [{"location": NAMES["here"]}, {"location": NAMES["there"]}],
            "modes": [
                {"id": NAMES["mode"], "duration": 3, "demand": {NAMES["resource"]: 1}},
                {"id": "-fast", "duration": 1, "cost": 50, "demand": {NAMES["resource"]: 2}},
            ],
        }
    ],
}
