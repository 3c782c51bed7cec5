"""The most that a file or a problem may hold. Within these, no integer in compiled code can overflow."""

FILE_BYTES = 100 * 2**20
UNPACKED_BYTES = 400 * 2**20
CELLS = 20_000_000
NESTING = 30
YAML_ALIAS_VALUES = 1_000_000
TEXT_LENGTH = 1_000

TASKS = 500_000
LINKS = 5_000_000
SKIPS = 200_000
MODES_A_TASK = 10_000
TASK_MODES = 5_000_000
RESOURCES = 1_000
CALENDARS = 1_000
CALENDAR_YEARS = 200  # from calendar.start to any holiday or exception that counts
CALENDAR_SHIFTS = 20_000_000  # over that time, of all calendars and the combinations of them that modes work to
GROUP_DEPTH = 100
DURATION_FACTOR = 100

UNITS = 10**9
FRACTION_TOLERANCE = 1e-4  # the share by which fractional units may pass a limit
AMOUNT = 10**15
STEPS_PER_DAY = 100_000
SPAN_STEPS = 10**9
FAR_STEPS = 10**10  # from day 0 to a deadline, or to either end of a time away
HORIZON_STEPS = 10**12
MEASURES = 20_000
RISKS = 1_000
RISK_DAYS = 10_000  # that one risk adds to a task
FLOAT_DAYS = 1_000  # that are kept before a contract date
