import pytest

from tests import shared_files


@pytest.fixture(autouse=True)
def _in_ci(monkeypatch, tmp_path):
    monkeypatch.setenv("CI", "true")
    monkeypatch.setattr(shared_files, "SHARED", tmp_path / "shared")


def outcome_of_reading_an_outside_file():
    with pytest.raises((pytest.skip.Exception, pytest.fail.Exception)) as raised:
        shared_files.shared_file("outside/data.csv")
    return raised.type


def test_a_lone_clone_skips_what_needs_outside_files():
    assert outcome_of_reading_an_outside_file() is pytest.skip.Exception


def test_a_file_missing_from_the_shared_folder_fails_ci():
    shared_files.SHARED.mkdir()
    assert outcome_of_reading_an_outside_file() is pytest.fail.Exception
