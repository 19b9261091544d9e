"""A DataFrame as a file, which is then read and archived like any export."""

import pandas as pd


def frame_as_file(frame: pd.DataFrame) -> tuple[str, bytes]:
    """The file's suffix and its content. An index counts as a column if it has a name."""
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = frame.reset_index(named) if named else frame
    return ".csv", frame.to_csv(index=False).encode(errors="replace")
