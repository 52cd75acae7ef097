"""Frames of any library, as Arrow tables."""

from __future__ import annotations

import os
import sys
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, Protocol, TypeAlias, cast

import pyarrow as pa
import pyarrow.parquet as pq

from accordion._http import PathLike

if TYPE_CHECKING:
    import pandas as pd


_NA = ("NAType", "NaTType")


class _ArrowStream(Protocol):
    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...


Table: TypeAlias = "pd.DataFrame | _ArrowStream | PathLike"
"""A frame, a DuckDB relation, any Arrow table or stream, a path, or an s3, gs or jdbc address."""


def is_pandas(value: object) -> bool:
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].DataFrame)


def is_series(value: object) -> bool:
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].Series)


def _is_lazy(value: object) -> bool:
    return "polars" in sys.modules and isinstance(value, sys.modules["polars"].LazyFrame)


def is_frame(value: object) -> bool:
    if _is_lazy(value):
        return True
    # A single column is a stream too.
    is_column = hasattr(type(value), "dtype") or isinstance(value, pa.ChunkedArray)
    streams = hasattr(type(value), "__arrow_c_stream__") and not is_column
    return streams or is_pandas(value) or isinstance(value, pa.Table | pa.RecordBatchReader)


def to_arrow(frame: Any) -> pa.Table:
    if is_pandas(frame):
        # An index with a name holds data, such as the times; one without only numbers the rows.
        named = [name for name in frame.index.names if name and name not in frame.columns]
        flat = frame.reset_index(named) if named else frame
        columns = [_column(flat.iloc[:, place]) for place in range(flat.shape[1])]
        return pa.table(columns, names=[str(name) for name in flat.columns])
    if _is_lazy(frame):
        frame = frame.collect()
    if "polars" in sys.modules and isinstance(frame, sys.modules["polars"].DataFrame):
        return pa.table([_column(column) for column in frame], names=frame.columns)
    return frame.to_arrow() if hasattr(frame, "to_arrow") else pa.table(frame)


def write_for_engine(frame: Any, file: Path | IO[bytes]) -> None:
    """As Parquet. A stream, such as a DuckDB relation, is never whole in memory."""
    whole = is_pandas(frame) or isinstance(frame, pa.Table) or "polars" in type(frame).__module__
    if whole:
        pq.write_table(_plain(to_arrow(frame)), file)
        return
    is_reader = isinstance(frame, pa.RecordBatchReader)
    stream = frame if is_reader else pa.RecordBatchReader.from_stream(frame)
    with pq.ParquetWriter(file, _plain(stream.schema.empty_table()).schema) as writer:
        for batch in stream:
            writer.write_table(_plain(pa.Table.from_batches([batch])))


def _plain(table: pa.Table) -> pa.Table:
    """With text in place of any column that Parquet or the engine has no type for."""
    columns = [one if _is_plain(one.type) else _as_text(one.to_pylist()) for one in table.columns]
    return pa.table(columns, names=table.column_names)


def _column(series: Any) -> Any:
    try:
        if is_series(series):
            return pa.array(series, from_pandas=True)
        if str(series.dtype) not in ("Object", "Int128", "UInt128"):
            return series.to_arrow()
    except (pa.ArrowException, TypeError, ValueError, OverflowError):
        pass
    return _as_text(series.to_list())


def _as_text(values: list[Any]) -> pa.Array:
    def missing(one: object) -> bool:
        return one is None or (isinstance(one, float) and one != one) or type(one).__name__ in _NA

    return pa.array([None if missing(one) else str(one) for one in values], pa.string())


def _is_plain(kind: pa.DataType) -> bool:
    if isinstance(kind, pa.BaseExtensionType) or pa.types.is_union(kind):
        return False
    if pa.types.is_struct(kind):
        return kind.num_fields > 0 and all(_is_plain(field.type) for field in kind)
    if hasattr(kind, "value_type"):
        return _is_plain(kind.value_type)
    return not pa.types.is_interval(kind)


def to_pandas(table: Table) -> pd.DataFrame:
    import pandas as pd

    if isinstance(table, str | os.PathLike):
        return pd.read_parquet(table) if str(table).endswith(".parquet") else pd.read_csv(table)
    return cast("pd.DataFrame", table if is_pandas(table) else to_arrow(table).to_pandas())
