"""The animals that an estimator was made for, and whether a stock is one of them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from estimators.taxonomy import ELASMOBRANCH_CLASSES, TAXON_FIELDS

RANKS = TAXON_FIELDS  # its released name
# Keyed by TAXON_FIELDS. What is unknown is absent.
Taxonomy = Mapping[str, str]


@dataclass(frozen=True, eq=False)
class Taxa:
    """A stock belongs if it has one of the names of every rank in `within`, and none in `outside`.

    The names are in lower case. A `general` group is so broad that a stock of unknown taxonomy
    is taken to belong to it.
    """

    label: str
    within: Mapping[str, frozenset[str]] = field(default_factory=dict)
    outside: Mapping[str, frozenset[str]] = field(default_factory=dict)
    general: bool = False

    def includes(self, taxonomy: Taxonomy) -> bool | None:
        """Tell whether the stock belongs; None when too little is known about it."""
        undecided = False
        for wanted, ranks in ((True, self.within), (False, self.outside)):
            for rank, names in ranks.items():
                if rank not in taxonomy:
                    undecided = True
                elif (taxonomy[rank].casefold() in names) != wanted:
                    return False
        return None if undecided and not self.general else True


def _names(text: str) -> frozenset[str]:
    return frozenset(text.casefold().split())


_CARTILAGINOUS = _names(" ".join(ELASMOBRANCH_CLASSES))
_BONY = _names("Actinopterygii Actinopteri Teleostei Osteichthyes Chondrostei Holostei")
_OTHER_FISH = _names(
    "Holocephali Cladistii Sarcopterygii Dipneusti Coelacanthi Myxini Cephalaspidomorphi "
    "Petromyzonti Pisces"
)
_FISH = _CARTILAGINOUS | _BONY | _OTHER_FISH
_MOLLUSCS = _names("Bivalvia Gastropoda Cephalopoda Polyplacophora")
# Perciformes as understood in 2007, with the orders since split from it.
_PERCIFORMS = _names(
    "Perciformes Acanthuriformes Acropomatiformes Anabantiformes Blenniiformes Carangiformes "
    "Centrarchiformes Cichliformes Ephippiformes Gobiiformes Istiophoriformes Kurtiformes "
    "Labriformes Lutjaniformes Mulliformes Scombriformes Spariformes Trachiniformes"
)
_OPEN_WATER = _names("pelagic")
_BOTTOM = _names("demersal benthopelagic")
_REEF = _names("reef")


def _non_perciform(label: str, habitats: frozenset[str]) -> Taxa:
    return Taxa(
        f"{label} fish other than perciforms", {"habitat": habitats}, {"order": _PERCIFORMS}
    )


ANY = Taxa("fish and other animals", general=True)
FISH = Taxa("fish", {"class": _FISH}, general=True)
TELEOSTS = Taxa("bony fish", {"class": _BONY}, general=True)
ELASMOBRANCHS = Taxa("sharks and rays", {"class": _CARTILAGINOUS})
MOLLUSCS = Taxa("molluscs", {"class": _MOLLUSCS})
CETACEANS = Taxa("cetaceans", {"class": _names("Mammalia")})
ANCHOVIES = Taxa("anchovies", {"family": _names("Engraulidae")})
CLUPEIDS = Taxa("herrings", {"family": _names("Clupeidae Alosidae Dorosomatidae")})
SNAPPERS_AND_GROUPERS = Taxa(
    "snappers and groupers", {"family": _names("Lutjanidae Serranidae Epinephelidae")}
)
EARLY_GROWING_LONG_LIVED = Taxa(
    "snappers and rockfishes", {"family": _names("Lutjanidae Sebastidae")}
)
PERCIFORMS = Taxa("perciform fish", {"order": _PERCIFORMS})
PELAGIC = Taxa("pelagic fish", {"habitat": _OPEN_WATER})
DEMERSAL = Taxa("demersal fish", {"habitat": _BOTTOM | _REEF})
DEMERSAL_NON_PERCIFORMS = _non_perciform("demersal", _BOTTOM)
REEF_NON_PERCIFORMS = _non_perciform("reef", _REEF)
PELAGIC_NON_PERCIFORMS = _non_perciform("pelagic", _OPEN_WATER)
