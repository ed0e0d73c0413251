"""Limits on input and on exact figures. docs/reference/limits.md lists them for users."""

MAX_TYPES = 50_000_000
MAX_ITEMS = 10_000
MAX_COUNT = 10**12
MAX_DIGITS = 100_000
MAX_EXPONENT = 10_000
MAX_EXACT_BITS = 2**24
MAX_FILE_BYTES = 2**31
MAX_SHEET_CELLS = 50_000_000
