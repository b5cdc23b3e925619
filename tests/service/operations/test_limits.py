"""The limits: each can be set, is documented, and holds under a cap on memory and time."""

import json
import subprocess
import sys
from dataclasses import fields

import pytest
from hypothesis import given
from hypothesis import strategies as st

from db.errors import InvalidInputError, TooLargeError
from service.api import arguments
from service.settings import Limits, Settings
from tests.api_calls import API, problem
from tests.conftest import client_for
from tests.shared_files import ROOT

NAMES = [each.name for each in fields(Limits)]


@pytest.mark.skipif(sys.platform != "linux", reason="caps forked processes and reads /proc")
def test_each_limit_refuses_under_a_cap_on_memory_and_time():
    from benchmarks.limits import ATTEMPTS

    # Past the first a request only waits. The second needs a socket; see test_serving.py.
    never_refusing = {"costly_at_once", "silent_seconds"}
    assert {limit for limit, _ in ATTEMPTS.values()} == set(NAMES) - never_refusing
    command = [sys.executable, "-m", "benchmarks.limits"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("name", NAMES)
def test_a_limit_is_configurable_and_documented(name):
    variable = f"NATMORT_MAX_{name.upper()}"
    limits = Settings.from_environment({variable: "7"}).limits
    limits.check(name, 7)
    with pytest.raises(TooLargeError, match=variable):
        limits.check(name, 8)
    manual = (ROOT / "docs" / "deployment.md").read_text(encoding="utf-8")
    assert f"| `{variable}` | {getattr(Limits(), name):,} |" in manual


@pytest.mark.parametrize(
    ("variable", "text"),
    [
        *(("NATMORT_MAX_ROWS", text) for text in ("0", "-1", "1e6", "9" * 30)),
        ("NATMORT_MAX_ROW", "10"),
        ("NATMORT_PROXIES", "yes"),
        ("NATMORT_LOG_LEVEL", "loud"),
    ],
)
def test_a_bad_setting_is_named(variable, text):
    with pytest.raises(InvalidInputError, match=variable):
        Settings.from_environment({variable: text})


def test_a_request_at_a_limit_passes(copy_of, seeded_url):
    body = '{"stocks": [{"tmax": 5}, {"tmax": 6}]}'
    exact = {"upload_bytes": len(body), "json_depth": 3, "json_values": 5, "rows": 2}
    client = client_for(copy_of(seeded_url, limits=Limits(**exact)))
    assert client.post(f"{API}/predictions", data=body).status_code == 200
    for name, amount in exact.items():
        client = client_for(copy_of(seeded_url, limits=Limits(**exact | {name: amount - 1})))
        refusal = problem(client.post(f"{API}/predictions", data=body), 413)
        assert name.upper() in refusal["detail"]


def depth_of(value):
    if isinstance(value, dict):
        value = list(value.values())
    return 1 + max(map(depth_of, value), default=0) if isinstance(value, list) else 0


tricky = st.text('[]{},"\\a', max_size=6)
documents = st.recursive(tricky, lambda inner: st.lists(inner) | st.dictionaries(tricky, inner))


@given(documents)
def test_depth_is_found_without_parsing_whatever_the_strings_hold(document):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(arguments, "_SLICE_BYTES", 3)
        structure = arguments._structure(json.dumps(document).encode())
    assert arguments._depth(structure, 10**6) == depth_of(document)
