"""`python -m verifier CERTIFICATE`. Status 0: valid. 1: false proof. 2: bad input. 3: no answer."""

import argparse
import io
import json
import os
import sys

from . import Malformed, TooLarge, parse, verify_document
from .reading import MAX_BYTES


def _read(path: str) -> bytes:
    with open(0 if path == "-" else path, "rb") as file:
        chunks: list[bytes] = []
        size = 0
        while max(size, os.fstat(file.fileno()).st_size) <= MAX_BYTES:
            if not (chunk := file.read(2**24)):
                return b"".join(chunks)
            chunks.append(chunk)
            size += len(chunk)
    raise Malformed(f"it is larger than the limit of {MAX_BYTES:,} bytes")


def main() -> int:
    parser = argparse.ArgumentParser("verifier", description="Check a flowborder certificate.")
    parser.add_argument("certificate", help="a file, or - for standard input")
    parser.add_argument("--json", action="store_true", help="print the outcome as JSON")
    arguments = parser.parse_args()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        outcome = verify_document(parse(_read(arguments.certificate)))
    except (Malformed, OSError) as error:
        reason = error.strerror if isinstance(error, OSError) else error
        print(f"error: {arguments.certificate!r}: {reason}", file=sys.stderr)
        return 2
    except (TooLarge, MemoryError) as error:
        print(f"no answer: {str(error) or 'out of memory'}", file=sys.stderr)
        return 3
    print(json.dumps(outcome.to_dict()) if arguments.json else outcome)
    return 0 if outcome.valid else 1


if __name__ == "__main__":
    sys.exit(main())
