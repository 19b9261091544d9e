"""The bugs on the sheets of a workbook, or in the tables of a web page."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from pipeline.errors import InputError
from pipeline.formats.faults import EXPORT_AGAIN, NotAnExportError
from pipeline.formats.grid import MOST_TITLE_ROWS, SAMPLE_ROWS, Grid, Sheet, grid_of_rows
from pipeline.sources.records import Page, Parsed, combine
from pipeline.sources.tabular.columns import find_header
from pipeline.sources.tabular.roles import Columns
from pipeline.sources.tabular.rows import read_rows


def parse_sheets(sheets: Sequence[Sheet], page: Page, noun: str = "sheet") -> Parsed:
    """Every sheet with a header of bugs is read. Sheets go by number: a name could be anyone's."""
    filled = {number: sheet for number, sheet in enumerate(sheets, 1) if sheet}
    wary = replace(page, context={**page.context, "among_tables": len(filled) > 1})
    grids, skipped = [], {}
    for number, sheet in filled.items():
        try:
            grids.append(_grid(sheet, wary, f"{noun} {number}, row" if len(filled) > 1 else "row"))
        except InputError as error:
            skipped[number] = error
    if not grids:
        nearest = sorted(skipped.values(), key=lambda error: isinstance(error, NotAnExportError))
        raise nearest[0] if nearest else NotAnExportError(page.name, "it is empty", EXPORT_AGAIN)
    warnings = [
        f"{page.name}: sheet {number} was skipped, since it has no header with an id and a "
        "filing date."
        for number in skipped
        if noun == "sheet"  # a web page has tables for its layout too
    ]
    return combine([*(read_rows(grid, page) for grid in grids), Parsed(warnings=warnings)])


def _grid(sheet: Sheet, page: Page, unit: str) -> Grid[Columns]:
    def below(header_row: int) -> list[list[str]]:
        return list(islice((sheet[row] for row in sheet if row > header_row), SAMPLE_ROWS))

    header_row, columns = find_header(islice(sheet.items(), MOST_TITLE_ROWS), page, below=below)
    rows = {number: cells for number, cells in sheet.items() if number > header_row}
    titles = [(number, cells) for number, cells in sheet.items() if number < header_row]
    return grid_of_rows(columns, rows, unit, titles)
