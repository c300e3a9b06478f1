"""How large an export may be."""

MAX_FILE_BYTES = 128 * 2**20
MAX_UNPACKED_BYTES = 256 * 2**20
MAX_ARCHIVE_MEMBERS = 2_000
MAX_ROWS = 1_100_000  # Above the 1,048,576 rows of an Excel sheet.
MAX_COLUMNS = 1_000
MAX_SHEET_CELLS = 10_000_000  # Rows times columns, up to the last cell in use.
MAX_CELL_CHARACTERS = 131_072  # The csv module's own limit, which is shared by the whole process.
MAX_NAME_CHARACTERS = 200
MAX_HEADER_ROW = 100
MAX_TYPE_CODES = 200
