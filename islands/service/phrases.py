"""The commands' messages, for people who have no command line."""

import re

_REWORDINGS = [
    (r"To set your own: islands init .*", "To set your own, fill in a workbook of choices."),
    (r"; 'islands init NAME.xlsx --for SCHEDULE' writes one", "; each job's page offers one"),
    (r",? as in: islands risk .*", "."),
    (r"\s*(The front so far and a checkpoint are saved\. )?Carry on with: islands resume .*", ""),
    (r"`islands check`", "The check of the file"),
    (r"; --starts asap lets it", ""),
    (r"(add )?--limits (stated|planned|flexible)", r"the choice '\2'"),
    (r"--from\b", "start_from"),
    (r"--step\b", "steps"),
    (r"--(time|day|look)-(limit|worth|ahead)\b", r"\1_\2"),
    (r"--(evaluations|patience|seed|islands|freeze|encoding|low|high|correlation|deadline|budget|id)\b", r"\1"),
    (r"--(confidence|resource|hold|limits)\b", r"\1"),
]


def without_commands(text: str) -> str:
    for pattern, replacement in _REWORDINGS:
        text = re.sub(pattern, replacement, text)
    return text
