"""NATMORT_TEST_EFFORT=20 makes the fuzzing twenty times as long."""

import os


def examples(usual):
    return usual * int(os.environ.get("NATMORT_TEST_EFFORT", "1"))
