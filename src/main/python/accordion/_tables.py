"""Frames of any library, as Arrow tables."""

from __future__ import annotations

import os
import sys
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias, cast

import pyarrow as pa

from accordion._http import PathLike

if TYPE_CHECKING:
    import pandas as pd


class _ArrowStream(Protocol):
    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...


Table: TypeAlias = "pd.DataFrame | _ArrowStream | PathLike"
"""A pandas or Polars frame, an Arrow table, or the path of a file or folder."""


def is_pandas(value: object) -> bool:
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].DataFrame)


def is_frame(value: object) -> bool:
    streams = hasattr(value, "__arrow_c_stream__") and hasattr(value, "columns")
    return streams or is_pandas(value) or isinstance(value, pa.Table | pa.RecordBatchReader)


def to_arrow(frame: Any) -> pa.Table:
    if is_pandas(frame):
        # An index with a name holds data, such as the times; one without only numbers the rows.
        named = [name for name in frame.index.names if name and name not in frame.columns]
        flat = frame.reset_index(named) if named else frame
        return pa.Table.from_pandas(flat.rename(columns=str), preserve_index=False)
    return frame.to_arrow() if hasattr(frame, "to_arrow") else pa.table(frame)


def to_pandas(table: Table) -> pd.DataFrame:
    import pandas as pd

    if isinstance(table, str | os.PathLike):
        return pd.read_parquet(table) if str(table).endswith(".parquet") else pd.read_csv(table)
    return cast("pd.DataFrame", table if is_pandas(table) else to_arrow(table).to_pandas())
