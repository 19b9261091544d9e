"""Data for the page's scripts: JSON, deflated, in base64, so that no text can become markup."""

import base64
import json
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from isal import isal_zlib

from pipeline.discretise.months import months_of

_DECIMALS = 4
_ENCODER = json.JSONEncoder(separators=(",", ":"), allow_nan=False, check_circular=False)
_NULL, _COMMA = pa.scalar("null"), pa.scalar(",")


def pack(document: bytes) -> str:
    return base64.b64encode(isal_zlib.compress(document)).decode()


def value_json(value: Any) -> bytes:
    return _ENCODER.encode(value).encode()


def array_json(values: Iterable[Any]) -> bytes:
    """Written one at a time, so that they need not all be held as objects."""
    return b"[%b]" % b",".join(map(value_json, values))


def object_json(members: Mapping[str, bytes]) -> bytes:
    """An object of members that are JSON already."""
    return b"{%b}" % b",".join(value_json(name) + b":" + text for name, text in members.items())


def columns_json(table: pa.Table) -> bytes:
    return object_json({name: _column(table[name].combine_chunks()) for name in table.column_names})


def compact(values: pa.ChunkedArray) -> pa.Array:
    """A column as the scripts get it: text coded, a date as its month's number, decimals few."""
    if pa.types.is_string(values.type):
        return values.dictionary_encode().combine_chunks()
    if pa.types.is_date(values.type):
        months = months_of(values.fill_null(0))
        return pa.array(months, pa.int32(), mask=np.asarray(values.is_null(), bool))
    if pa.types.is_integer(values.type):
        values = values.cast(pa.int32())
    elif pa.types.is_floating(values.type):
        # Rounding overflows on the largest values, which have no decimals anyway.
        small = pc.if_else(pc.less(pc.abs(values), 1e15), values, None)
        values = pc.coalesce(pc.round(small, _DECIMALS), values)
    return values.combine_chunks()


def _column(values: pa.Array) -> bytes:
    if not pa.types.is_dictionary(values.type):
        return _numbers(values)
    codes = values.indices.dictionary_encode()  # without other shards' texts
    texts = value_json(values.dictionary.take(codes.dictionary).to_pylist())
    return object_json({"texts": texts, "codes": _numbers(codes.indices)})


def _numbers(values: pa.Array) -> bytes:
    """Arrow writes millions of numbers many times faster than the json module."""
    texts = values.cast(pa.string())
    texts = pc.coalesce(texts, _NULL) if texts.null_count else texts
    ends = pa.array(np.array([0, len(texts)], np.int32))
    joined = pc.binary_join(pa.ListArray.from_arrays(ends, texts), _COMMA)
    return b"[%b]" % joined[0].as_buffer().to_pybytes()
