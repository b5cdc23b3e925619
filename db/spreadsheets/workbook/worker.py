"""Run as a script: a workbook on standard input, its sheets as JSON on standard output.

When calamine cannot allocate memory it aborts the process, so it must not run in the service's own.
This file imports nothing of the project, which keeps its start quick.
"""

import contextlib
import io
import json
import sys

from python_calamine import CalamineWorkbook

DAMAGED, TOO_LARGE = 10, 11


def _cap_memory(size: int) -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        # Refused where a lower cap is already set, and on macOS.
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (size, size))


def main() -> int:
    """Read the sheets that standard input asks for, and write their cells to standard output."""
    request = json.loads(sys.stdin.buffer.readline())
    _cap_memory(request["memory"])
    characters = 0
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
        for name in request["sheets"]:
            rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            characters += sum(len(cell) for row in rows for cell in row if isinstance(cell, str))
            if characters > request["characters"]:
                return TOO_LARGE
            print(json.dumps(rows, default=str))
    except MemoryError:
        return TOO_LARGE
    except BaseException:  # A panic in Rust arrives as a BaseException.
        return DAMAGED
    return 0


if __name__ == "__main__":
    sys.exit(main())
