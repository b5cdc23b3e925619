"""Go past each default limit, with memory and processor time capped.

    python -m benchmarks.limits

Each attempt is a forked process that may take 600 MB more than the idle application, the request
itself included, and 20 s of processor time. It fails unless each is refused by the right setting.
It needs Linux.
"""

import gzip
import io
import json
import resource
import sys
import tempfile
import threading
import time
import zipfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import replace
from multiprocessing import get_context

from flask import Flask
from werkzeug.test import TestResponse

from benchmarks.scale import process_mb
from db import accounts
from service import rate_limits
from service.app import create_app
from service.context import Context
from service.settings import Limits, Settings

MEMORY_CAP_MB, PROCESSOR_CAP_S = 600, 20
API, LIMITS = "/api/v1", Limits()
Attempt = Callable[[Flask], TestResponse]


def get(path: str) -> Attempt:
    return lambda app: app.test_client().get(API + path)


def post(path: str, body: Callable[[], bytes]) -> Attempt:
    return lambda app: app.test_client().post(API + path, data=body())


def upload(content: Callable[[], bytes]) -> Attempt:
    return lambda app: app.test_client().post(
        f"{API}/imports",
        data={"file": (io.BytesIO(content()), "file")},
        headers={"Authorization": f"Bearer {app.config['TOKEN']}"},
    )


def repeated(times: int, attempt: Attempt) -> Attempt:
    return lambda app: [attempt(app) for _ in range(times)][-1]


def wrong_token(app: Flask) -> TestResponse:
    return app.test_client().post(f"{API}/records", headers={"Authorization": "Bearer wrong"})


def crowd(size: int) -> Attempt:
    """The first answer to requests whose work does not end until there has been one."""

    def attempt(app: Flask) -> TestResponse:
        answered = threading.Event()
        app.get(f"{API}/work")(rate_limits.costly(lambda: str(answered.wait(60))))
        with ThreadPoolExecutor(size) as pool:
            asked = [pool.submit(get("/work"), app) for _ in range(size)]
            first = next(as_completed(asked)).result()
            answered.set()
        return first

    return attempt


def stalled_downloads(app: Flask) -> TestResponse:
    endless = iter(lambda: bytes(100_000), None)
    app.get(f"{API}/endless")(lambda: rate_limits.streamed(endless, "text/csv"))
    return repeated(LIMITS.downloads_at_once + 1, get("/endless"))(app)


def gzip_of_a_gigabyte() -> bytes:
    return gzip.compress(b"species,m\n") + gzip.compress(b"A b,0.2\n" * 125_000) * 1000


def workbook_past_the_limit() -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")
        with archive.open("xl/worksheets/sheet1.xml", "w") as sheet:
            for _ in range(LIMITS.unpacked_bytes // 10**6 + 1):
                sheet.write(b" " * 10**6)
    return file.getvalue()


def stocks(each: bytes, count: int, name: bytes = b"stocks") -> Callable[[], bytes]:
    return lambda: b'{"%s": [' % name + (each + b",") * (count - 1) + each + b"]}"


def long_filter() -> bytes:
    return json.dumps({"model": "k_linear", "filter": {"id": list(range(100_000))}}).encode()


# What is tried -> the limit that must refuse it, and how.
ATTEMPTS: dict[str, tuple[str, Attempt]] = {
    "a body a byte too long": ("upload_bytes", post("/fits", lambda: bytes(50_000_001))),
    "a gzip of 1 GB": ("unpacked_bytes", upload(gzip_of_a_gigabyte)),
    "a workbook of 201 MB": ("unpacked_bytes", upload(workbook_past_the_limit)),
    "6 million rows": ("rows", upload(lambda: b"species,m\n" + b"A b,0.2\n" * 6_000_000)),
    "a row too many": ("rows", upload(lambda: b"species,m\n" + b"A b,0.2\n" * 200_001)),
    "a stock too many": ("rows", post("/predictions", stocks(b'{"tmax": 9}', 200_001))),
    "1.9 million wrong stocks": ("rows", post("/fits", stocks(b"0", 1_900_000, b"predict"))),
    "a row of 40 million cells": ("cells", upload(lambda: b"species,m\n" + b"," * 40_000_000)),
    "JSON a million deep": ("json_depth", post("/fits", lambda: b"[" * 10**6 + b"]" * 10**6)),
    "16 million objects": ("json_values", post("/predictions", stocks(b"{}", 16_000_000))),
    "12 million commas in quotes": ("json_values", post("/fits", stocks(b'","', 12_000_000))),
    "a page of 2 billion": ("page_size", get("/records?limit=2000000000")),
    "a filter of 100,000 values": ("filter_terms", post("/fits", long_filter)),
    "70,000 refits of each model": ("resampled_records", get("/comparisons?cv=70&repeats=1000")),
    "a URL of 1 MB": ("url_bytes", get("/records?notes=" + "x" * 10**6)),
    "2,001 fits": ("costly_per_minute", repeated(2001, get("/fits/none"))),
    "17 fits at once": ("costly_in_hand", crowd(17)),
    "a third fit behind two long ones": ("wait_seconds", crowd(LIMITS.costly_at_once + 1)),
    "9 stalled downloads": ("downloads_at_once", stalled_downloads),
    "31 wrong tokens": ("failed_sign_ins_per_minute", repeated(31, wrong_token)),
}


def try_capped(name: str, url: str, token: str) -> None:
    limit, attempt = ATTEMPTS[name]
    limits = replace(LIMITS, wait_seconds=1) if limit == "wait_seconds" else LIMITS
    app = create_app(Context(Settings(url, limits)))
    app.config["TOKEN"] = token
    idle_mb, began = process_mb("VmRSS"), time.process_time()
    cap = int((process_mb("VmData") + MEMORY_CAP_MB) * 10**6)
    resource.setrlimit(resource.RLIMIT_DATA, (cap, cap))
    resource.setrlimit(resource.RLIMIT_CPU, (PROCESSOR_CAP_S, PROCESSOR_CAP_S))
    response = attempt(app)
    seconds, megabytes = time.process_time() - began, process_mb("VmHWM") - idle_mb
    print(f"| {name} | {response.status_code} | {seconds:.1f} | {megabytes:.0f} |", flush=True)
    assert response.status_code in (413, 414, 429), response.text[:300]
    assert f"NATMORT_MAX_{limit.upper()}" in response.text, response.text[:300]


def main() -> int:
    failed = []
    with tempfile.TemporaryDirectory() as folder:
        context = Context(Settings(f"sqlite:///{folder}/limits.sqlite3")).prepare()
        with context.database.write() as connection:
            token = accounts.add(connection, "limits", "curator")
        create_app(context)  # so that the attempts inherit its imports
        context.database.close()
        print("| Attempt | Status | Processor, s | Memory, MB |\n|---|--:|--:|--:|", flush=True)
        for name in ATTEMPTS:
            arguments = (name, context.settings.database_url, token)
            process = get_context("fork").Process(target=try_capped, args=arguments)
            process.start()
            process.join()
            failed += [name] if process.exitcode else []
    print(f"Not refused within the caps: {', '.join(failed) or 'nothing'}")
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
