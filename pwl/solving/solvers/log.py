"""HiGHS's log, with each value of the objective turned back into the user's sign and units."""

import re
import sys
from dataclasses import dataclass

_NUMBER = r"(-?(?:inf|\d[\d.]*(?:e[+-]\d+)?))"
# Each group is a value of the objective.
_LINES = re.compile(
    "|".join(
        [
            rf"^ . +\d+\w? +\d+\w? +\d+\w? +[\d.]+% +{_NUMBER} +{_NUMBER} ",  # the tree
            rf"(?:Primal bound|Dual bound|Objective value +:|objective value(?: is)?) +{_NUMBER}",
            rf"{_NUMBER} \(objective\)",
            rf"^ +\d+ +{_NUMBER} +(?:Pr|Du):",  # the simplex method
            r"^ +\d+\*? +(-?\d\.\d{8}e[+-]\d+) +(-?\d\.\d{8}e[+-]\d+) ",  # interior points
        ]
    ),
    re.MULTILINE,
)


@dataclass(frozen=True)
class Log:
    to_user: float
    console: bool
    file: str

    def write(self, text: str) -> None:
        text = _LINES.sub(self._converted, text)
        if self.console:
            print(text, end="", file=sys.stdout, flush=True)
        if self.file:
            with open(self.file, "a") as file:
                file.write(text)

    def _converted(self, match: re.Match[str]) -> str:
        text = match[0]
        for group in range(len(match.groups()), 0, -1):
            if (number := match[group]) is not None:
                start, end = (position - match.start() for position in match.span(group))
                value = f"{float(number) * self.to_user + 0.0:.12g}"
                text = text[:start] + value.ljust(len(number)) + text[end:]
        return text
