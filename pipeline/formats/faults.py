"""A file that is no export at all."""

from pipeline.errors import InputError

EXPORT_AGAIN = "Export or download it again."
SEE_FORMATS = "docs/saved-files.md lists the formats that bugtide reads."


class NotAnExportError(InputError):
    """An error for a file that was named outright; one found in a folder becomes a reject.

    The reason is then published, so only the advice may quote the file.
    """

    def __init__(self, name: str, reason: str, advice: str = SEE_FORMATS) -> None:
        super().__init__(f"Cannot read {name}: {reason}. {advice}")
        self.name, self.reason, self.advice = name, reason, advice

    def __reduce__(self) -> tuple[type, tuple[str, str, str]]:
        return type(self), (self.name, self.reason, self.advice)
