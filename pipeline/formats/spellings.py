"""How people spell headers, months and totals."""

import re
import unicodedata

# English, then German, French, Spanish, Italian, Portuguese, Dutch and Russian.
_MONTHS = [
    "january januar janvier enero gennaio janeiro januari jänner январь января",
    "february februar février febrero febbraio fevereiro februari февраль февраля",
    "march märz mrz mars marzo março maart mrt март марта",
    "april avril abril aprile апрель апреля",
    "may mai mayo maggio maio mei май мая",
    "june juni juin junio giugno junho июнь июня",
    "july juli juillet julio luglio julho июль июля",
    "august août agosto augustus август августа",
    "september septembre septiembre settembre setembro сентябрь сентября",
    "october oktober octobre octubre ottobre outubro октябрь октября",
    "november novembre noviembre novembro ноябрь ноября",
    "december dezember décembre diciembre dicembre dezembro декабрь декабря",
]
_CHINESE_NUMBERS = ("一", "二", "三", "四", "五", "六", "七", "八", "九", "十", "十一", "十二")
_NUMBERED_MONTHS = {
    f"{spelled}月": number
    for number, chinese in enumerate(_CHINESE_NUMBERS, 1)
    for spelled in (chinese, number, f"{number:02}")
}
# How a row below a table begins when it only sums up or says where the table came from.
FOOTER = re.compile(
    r"[#*(\s]*(?:(?:grand |sub)?totals?|sum|summe|gesamt|count|generated|exported|printed"
    r"|source|notes?|page|end of|\d+ (?:rows?|bugs?|issues?|records?))(?![\w-])",
    re.IGNORECASE,
)


def fold(header: str) -> str:
    """`Bug ID`, ` bug_id ` and `BUGID` are one header."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", header).casefold()) or header.strip()


def month_number(word: str) -> int:
    """The month that a name or its abbreviation stands for, or 0."""
    word = fold(word)
    found = [
        number
        for number, names in enumerate(_MONTHS, 1)
        if len(word) >= 3 and any(name.startswith(word) for name in names.split())
    ]
    return found[0] if len(found) == 1 else _NUMBERED_MONTHS.get(word, 0)
