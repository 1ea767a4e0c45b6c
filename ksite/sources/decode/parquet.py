"""A Parquet file as a table. Its metadata are checked first, as a few bytes can stand for many."""

import io

import pyarrow
import pyarrow.parquet

from ksite.errors import InputError
from ksite.sources.decode.cells import Table, frame_table
from ksite.sources.limits import check_cells, check_columns, check_unpacked
from ksite.sources.notes import Notes, quoted


def parquet_table(content: bytes, label: str, notes: Notes, size: int) -> Table:
    try:
        frame = _read(content, label, size).to_pandas(ignore_metadata=True, date_as_object=False)
    except (pyarrow.ArrowException, OSError, ValueError):
        raise InputError(
            f"{label} is a Parquet file that is cut off or damaged. Fetch it again."
        ) from None
    if frame.empty:
        raise InputError(f"{label} has no rows of data. Export it again.")
    return frame_table(frame, label, notes)


def _read(content: bytes, label: str, size: int) -> pyarrow.Table:
    metadata = pyarrow.parquet.read_metadata(io.BytesIO(content))
    check_columns(label, metadata.num_columns)
    check_cells(label, metadata.num_rows * metadata.num_columns, size)
    columns = [metadata.schema.column(n) for n in range(metadata.num_columns)]
    for column in columns:
        if column.max_repetition_level:
            name = quoted(column.path.partition(".")[0])
            raise InputError(f"{label}: column {name} holds lists. Remove it.")
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    chunks = [group.column(n) for group in groups for n in range(len(columns))]
    stored = sum(chunk.total_uncompressed_size for chunk in chunks)
    fixed = sum(max(column.length, 0) for column in columns) * metadata.num_rows
    check_unpacked(label, max(stored, fixed), size)
    # A text that is stored once must stay so in memory. Where texts are stored as differences,
    # that cannot be done, so they are read a few at a time and measured.
    delta = {c.path_in_schema for c in chunks if any("DELTA" in name for name in c.encodings)}
    texts = {column.path for column in columns if column.physical_type == "BYTE_ARRAY"}
    file = pyarrow.parquet.ParquetFile(io.BytesIO(content), read_dictionary=sorted(texts - delta))
    if not texts & delta:
        return file.read()
    batches, held = [], 0
    for batch in file.iter_batches(batch_size=32):
        batches.append(batch)
        held += sum(batch[name].nbytes for name in batch.schema.names if name in texts & delta)
        check_unpacked(label, held, size)
    return pyarrow.Table.from_batches(batches, file.schema_arrow)
