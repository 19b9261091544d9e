"""A simulated BTS spool. Its logs have the records of real ones, with 13 kB of mail a bug."""

import os
import random
from datetime import UTC, datetime
from pathlib import Path

_START, _END = 1_050_000_000, 1_700_000_000
_DAY = 86_400
_LINE = "This line of a simulated report stands for the text, the logs and the patches in a mail.\n"


def write_spool(spool: Path, bugs: int, lines_a_mail: int = 15) -> None:
    """85% are closed, a tenth of those were reopened once, and a tenth of all are merged."""
    draw = random.Random(1)
    for half in ("db-h", "archive"):
        for folder in range(100):
            (spool / half / f"{folder:02}").mkdir(parents=True)
    for bug in range(100_000, 100_000 + bugs):
        filed = at = _START + (_END - _START) * (bug - 100_000) // bugs
        source = f"source{int(bugs / 50 * draw.random() ** 3)}"
        text = _LINE * int(draw.expovariate(1 / lines_a_mail))
        summary = (
            f"Format-Version: 3\nDate: {filed}\nPackage: lib{source}\nSeverity: normal\n"
            f"Subject: Simulated fault {bug}\nSubmitter: Reporter <r{bug % 9973}@example.org>\n"
            f"Message-Id: <m{bug}@example.org>\nFound-In: {source}/1.{bug % 7}-1\n"
        )
        log = [_entry("submit", at, text, "Report forwarded", "Acknowledgement sent")]
        if bug % 20 < 2:
            summary += f"Merged-With: {bug ^ 1}\n"
            log.append(_entry("control", at, "merge", f"Merged {bug & ~1} {bug | 1}"))
        log.append(_entry(str(bug), at + _DAY, text, "Information forwarded"))
        is_closed = draw.random() < 0.85
        for closing in range(is_closed * (1 + (draw.random() < 0.1))):
            at += int(draw.expovariate(1 / (90 * _DAY))) + 2 * _DAY
            if closing:
                log.append(_entry("control", at - _DAY, f"reopen {bug}", "Bug reopened"))
            log.append(_entry(f"{bug}-done", at, text, "Reply sent", "Notification sent"))
        if is_closed:
            summary += f"Done: Maintainer <m@example.org>\nFixed-In: {source}/2.0-1\n"
        stem = f"{spool}/{'archive' if is_closed else 'db-h'}/{bug % 100:02}/{bug}"
        for ending, content in (("summary", summary), ("log", "".join(log)), ("report", text)):
            Path(f"{stem}.{ending}").write_text(content)
            os.utime(f"{stem}.{ending}", (at, at))


def _entry(address: str, at: int, text: str, *actions: str) -> str:
    """The actions that one mail caused, each with the mail that debbugs sent, and then the mail."""
    stamp = f"{datetime.fromtimestamp(at, UTC):%d %b %Y %T} +0000"
    mail = f"Received: (at {address}) by bugs.example.org; {stamp}\nSubject: simulated\n\n{text}"
    records = [
        f"\x06\n<!-- time:{at} -->\n<strong>{action}</strong>\n\x03\n\x02\n-t\n\x05\n{mail}\n\x03\n"
        for action in actions
    ]
    return "".join([*records, f"\x07\n{mail}\n\x03\n"])
