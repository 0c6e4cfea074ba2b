"""Parquet files, through pyarrow. Their rows become the text of a table, a batch at a time."""

import io
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from edgeecg.io.libraries import library, reading
from edgeecg.io.limits import check_channels, check_unpacked
from edgeecg.io.recording import Request, Source
from edgeecg.io.text.decoding import as_line
from edgeecg.io.text.reader import open_lines

_BATCH_VALUES = 1 << 17


def open_parquet(request: Request) -> list[Source]:
    parquet, csv, arrow = (library(f"pyarrow{part}", "Parquet") for part in (".parquet", ".csv", ""))
    path = request.path
    content = path if isinstance(path, Path) else arrow.py_buffer(path.read_bytes())
    with reading("Parquet"):
        about = parquet.read_metadata(content)
        check_channels(about.num_columns)
        groups, size = [*map(about.row_group, range(about.num_row_groups))], path.stat().st_size
        check_unpacked(sum(max(each.total_byte_size, 4 * each.num_rows) for each in groups), size)
        # On a damaged description of a column, a scan raises an error, but `column` aborts the process.
        parquet.ParquetFile(content).scan_contents()
        chunks = [each.column(number) for each in groups for number in range(about.num_columns)]
        check_unpacked(sum(max(each.total_uncompressed_size, 4 * each.num_values) for each in chunks), size)
        values = 1 + sum(each.num_values for each in chunks)
        schema = about.schema.to_arrow_schema()
        names = [
            f"{each.name} [{each.type.unit}]" if arrow.types.is_duration(each.type) else each.name
            for each in schema
        ]

    def text() -> Iterator[bytes]:
        heading = as_line(names, ",")
        with reading("Parquet"):
            file = parquet.ParquetFile(content, read_dictionary=range(about.num_columns))
            batches = file.iter_batches(max(1, _BATCH_VALUES * about.num_rows // values))
        while True:
            with reading("Parquet"):
                if (batch := next(batches, None)) is None:
                    return
                block = io.BytesIO()
                table = arrow.table([_as_cells(arrow, column) for column in batch.columns], names=names)
                csv.write_csv(table, block, csv.WriteOptions(include_header=False))
            yield heading + block.getvalue()
            heading = b""

    sources = open_lines(request, text)
    return [replace(each, expected_samples=about.num_rows // len(sources)) for each in sources]


def _as_cells(arrow: Any, column: Any) -> Any:
    compute = library("pyarrow.compute", "Parquet")
    if arrow.types.is_dictionary(column.type):
        # One long text, stored once, could be repeated in every row.
        labels = compute.utf8_slice_codeunits(column.dictionary.cast("string"), 0, 200)
        return labels.take(column.indices)
    if hasattr(column.type, "value_type") and arrow.types.is_primitive(column.type.value_type):
        return compute.binary_join(column.cast(arrow.list_(arrow.string())), ", ")
    if arrow.types.is_nested(column.type):
        return arrow.nulls(len(column), "string")
    # Without its quotes, a missing sample in a table of one column would be just an empty row.
    return compute.fill_null(column.cast("string"), "") if column.null_count else column
