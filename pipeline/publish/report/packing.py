"""Data for the page's scripts: JSON, deflated, in base64, so that no text can become markup."""

import base64
from typing import Any

import numpy as np
import orjson
import pyarrow as pa
import pyarrow.compute as pc
from isal import isal_zlib

from pipeline.discretise.months import months_of

_DECIMALS = 4


def pack(document: Any) -> str:
    """Arrays and named tuples become lists, and NaN becomes null."""
    text = orjson.dumps(document, list, orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_NON_STR_KEYS)
    return base64.b64encode(isal_zlib.compress(text)).decode()


def compact(values: pa.ChunkedArray) -> pa.Array:
    """A column as the scripts get it: text coded, a date as its month's number, decimals few."""
    if pa.types.is_string(values.type) or pa.types.is_dictionary(values.type):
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


def column_data(values: pa.Array) -> Any:
    """A compact column, ready for `pack`."""
    if pa.types.is_dictionary(values.type):
        codes = values.indices.dictionary_encode()  # without other shards' texts
        texts = values.dictionary.take(codes.dictionary).to_pylist()
        return {"texts": texts, "codes": column_data(codes.indices)}
    if pa.types.is_boolean(values.type):
        return values.to_pylist()
    return values.to_numpy(zero_copy_only=False)
