import pytest

from db.names.spelling import binomial


@pytest.mark.parametrize(
    ("printed", "name"),
    [
        ("GADUS  MORHUA", "Gadus morhua"),
        ("gadus_morhua", "Gadus morhua"),
        ("Gadus morhua Linnaeus, 1758", "Gadus morhua"),
        ("Clupea pallasii pallasii", "Clupea pallasii"),
        ("Pomatoschitus minutus", "Pomatoschistus minutus"),
        ("Sebastes sp. A", "Sebastes sp. A"),
        ("Sebastes sp B", "Sebastes sp B"),
        ("Morone saxatilis x chrysops", "Morone saxatilis x chrysops"),
        ("cod", "cod"),
    ],
)
def test_a_printed_name_is_reduced_only_where_that_is_safe(printed, name):
    assert binomial(printed) == name
