"""Write the files in frames/ with pandas, pyarrow and openpyxl. Usage: frames.py FOLDER."""

import datetime
import decimal
import sys
from pathlib import Path

import numpy as np
import openpyxl  # type: ignore[import-untyped]
import pandas as pd  # type: ignore[import-untyped]
import pyarrow as pa  # type: ignore[import-untyped]
import pyarrow.parquet as pq  # type: ignore[import-untyped]

folder = Path(sys.argv[1])
days = [datetime.date(2024, 1, day) for day in (2, 3, 4)]

homes = pd.DataFrame({"size": [1.5, None, 3], "town": ["York", "Bath", "York"], "sold": [True, False, True]})
homes.index = pd.Index([7, 9, 4])
homes.to_parquet(folder / "homes.parquet", row_group_size=2, compression="zstd")
homes.to_excel(folder / "homes.xlsx")

types = {
    "day": pa.array(days),
    "half": pa.array(np.array([0.5, -2, 3], np.float16)),
    "big": pa.array([2**63, 1, 2], pa.uint64()),
    "small": pa.array([-1, 2, 3], pa.int8()),
    "price": pa.array([decimal.Decimal(text) for text in ("-0.10", "19.99", "0")], pa.decimal128(20, 2)),
    "when": pa.array([datetime.datetime.fromisoformat("2024-01-02T03:04:05")] * 3),
}
pq.write_table(pa.table(types), folder / "types.parquet")
pq.write_table(pa.table({"x": [1], "list": [[1, 2]]}), folder / "nested.parquet")

book = openpyxl.Workbook()
book.active.title = "empty"
for name, rows in {
    "dated": [["Rates"], [], ["day", "rate"], *zip(days, [0.123456789, 0.5, 1e-20], strict=True)],
    "middle": [["a", "day", "b"], [5, days[0], 6]],
    "formula": [["a", "b"], [5, "=A2*2"]],
}.items():
    sheet = book.create_sheet(name)
    for row in rows:
        sheet.append(row)
book["dated"]["B4"].number_format = '0.0" days"'
book["dated"]["B5"].number_format = "0%"
book.save(folder / "book.xlsx")
