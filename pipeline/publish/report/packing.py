"""Data for the page's scripts: JSON, deflated, in base64, so that no text can become markup."""

import base64
import json
import zlib
from collections.abc import Mapping
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.discretise.months import months_of

_DECIMALS = 4
_COMPRESSION = 2  # higher levels cost seconds in a large workspace


def pack(document: bytes) -> str:
    return base64.b64encode(zlib.compress(document, _COMPRESSION)).decode()


def value_json(value: Any) -> bytes:
    return json.dumps(value, separators=(",", ":"), allow_nan=False).encode()


def object_json(members: Mapping[str, bytes]) -> bytes:
    """An object of members that are JSON already."""
    return b"{%b}" % b",".join(value_json(name) + b":" + text for name, text in members.items())


def columns_json(table: pa.Table) -> bytes:
    return object_json({name: _column(table[name].combine_chunks()) for name in table.column_names})


def _column(values: pa.Array) -> bytes:
    """Text stays coded, and a date becomes its month's number."""
    if pa.types.is_dictionary(values.type):
        coded = values.cast(pa.string()).dictionary_encode()  # without other shards' texts
        texts = value_json(coded.dictionary.to_pylist())
        return object_json({"texts": texts, "codes": _numbers(coded.indices)})
    if pa.types.is_date(values.type):
        months = months_of(pa.chunked_array([values]))
        return _numbers(pc.if_else(values.is_valid(), months, None))
    if pa.types.is_floating(values.type):
        # Rounding overflows on the largest values, which have no decimals anyway.
        small = pc.less(pc.abs(values), 1e15)
        rounded = pc.round(pc.if_else(small, values, None), _DECIMALS)
        return _numbers(pc.coalesce(rounded, values))
    return _numbers(values)


def _numbers(values: pa.Array) -> bytes:
    """Arrow writes millions of numbers many times faster than the json module."""
    texts = values.cast(pa.string()).fill_null("null")
    joined = pc.binary_join(pa.ListArray.from_arrays([0, len(texts)], texts), ",")
    return b"[%b]" % joined[0].as_buffer().to_pybytes()
