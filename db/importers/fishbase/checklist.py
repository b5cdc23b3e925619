"""FishBase's names as a checklist: its species, their synonyms, English names, codes and realms."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from db.importers.fishbase import files, taxa
from db.importers.published import Cells, text
from db.names.checklists import Entry, accepted
from db.names.matches import Taxon
from db.names.resolver import Resolver
from db.names.spelling import binomial, cleaned, genus_of
from db.spreadsheets import Limits, ReadOptions

_SCIENTIFIC = re.compile(r"[^\W\d]+( [^\W\d][^\W\d-]*(-[^\W\d]+)?){1,3}")
_TRUE = "-1"
_COLUMNS = {
    "taxamatch": taxa.MATCH_COLUMNS,
    "classification_tree": ("Genus", "Species", "Family", "Order", "Class"),
    "species": ("SpecCode", "Genus", "Species", "FBname", "Fresh", "Brack", "Saltwater", "AnaCat"),
    "asfis": ("SpecCode", "AlphaCode", "Scientific", "English", "DB"),
}
TABLES = tuple(_COLUMNS)


@dataclass(frozen=True)
class Names:
    """FishBase's four `TABLES` of names, as the bytes of their files."""

    data: Mapping[str, bytes]

    def _rows(self, table: str) -> list[Cells]:
        found = files.read(self.data[table], table, ReadOptions(), Limits(), _COLUMNS[table])
        return [cells for _, cells in found.rows]

    @cached_property
    def _all_names(self) -> list[tuple[str, str, Cells]]:
        rows = self._rows("taxamatch")
        return [(cells["SpecCode"], cleaned(taxa.name_in(cells)), cells) for cells in rows]

    @cached_property
    def _tree(self) -> dict[str, Cells]:
        rows = self._rows("classification_tree")
        return {binomial(f"{cells['Genus']} {cells['Species']}"): cells for cells in rows}

    @cached_property
    def _by_code(self) -> dict[str, str]:
        """A few codes have no accepted name, but have a synonym that the classification uses."""
        names = taxa.accepted_names(cells for _, _, cells in self._all_names)
        for code, name, _ in self._all_names:
            if code != "0" and name in self._tree:
                names.setdefault(code, name)
        return names

    def taxa(self) -> taxa.Taxa:
        """Give each code's species, with the family and order that FishBase has for its genus."""
        names = taxa.any_names([cells for _, _, cells in self._all_names]) | self._by_code
        by_genus = {genus_of(name): cells for name, cells in self._tree.items()}
        return {
            code: taxa.taxon_fields(self._tree.get(name) or by_genus.get(genus_of(name), {}))
            | {"species": name}
            for code, name in names.items()
        }

    def entries(self, ours: Resolver) -> Iterator[Entry]:
        """Give every name, with its genus in one of the families that `ours` knows."""
        species = {text(cells, "SpecCode"): cells for cells in self._rows("species")}
        names = set(self._by_code.values())
        for code, name in self._by_code.items():
            yield accepted("species", name, genus_of(name), _realm(species.get(code, {})))
            if english := text(species.get(code, {}), "FBname"):
                yield Entry(english, "english", "species", name)
        synonyms = [
            Entry(name, "synonym", "species", self._by_code[code], genus_of(name))
            for code, name, _ in self._all_names
            if code in self._by_code and name not in names and _SCIENTIFIC.fullmatch(name)
        ]
        yield from synonyms
        # The classification also has some species that the table of names lacks.
        without_code = self._tree.keys() - names - {each.spelling for each in synonyms}
        for name in sorted(filter(_SCIENTIFIC.fullmatch, without_code)):
            yield accepted("species", name, genus_of(name))
        yield from self._genera(ours, synonyms)
        yield from self._fao_names(ours)

    def _genera(self, ours: Resolver, synonyms: list[Entry]) -> Iterator[Entry]:
        """A genus that is newer than the classification goes with its species' former genera."""
        votes: dict[str, Counter[str]] = defaultdict(Counter)
        for name, cells in self._tree.items():
            votes[genus_of(name)][cells["Family"]] += 1
        classified = {genus: tally.most_common(1)[0][0] for genus, tally in votes.items()}
        for each in synonyms:
            if genus_of(each.taxon) not in classified and each.parent in classified:
                votes[genus_of(each.taxon)][classified[each.parent]] += 1
        above = {cells["Family"]: cells for cells in self._tree.values()}
        families = {name: ours.match(name, "family") for name in above}
        for name, match in families.items():
            if not match.is_known:
                order = above[name]["Order"].partition("/")[0]
                yield accepted("family", name, order)
                yield accepted("order", order, above[name]["Class"])
        for genus, tally in votes.items():
            match = families[family := tally.most_common(1)[0][0]]
            yield accepted("genus", genus, match.taxon.name if match.taxon else family)

    def _fao_names(self, ours: Resolver) -> Iterator[Entry]:
        """FAO also has codes for genera and families. Their English names are too loose to use."""
        genera = {genus_of(name) for name in self._tree}
        for cells in (cells for cells in self._rows("asfis") if cells.get("DB") == "FB"):
            scientific, taxon = text(cells, "Scientific") or "", None
            if name := self._by_code.get(cells.get("SpecCode", "")):
                taxon = Taxon("species", name)
                # "Pink(=Humpback) salmon"
                if english := " ".join(re.sub(r"\(.*?\)", " ", cells.get("English", "")).split()):
                    yield Entry(english, "english", "species", name)
            elif scientific.removesuffix(" spp") in genera:
                taxon = Taxon("genus", scientific.removesuffix(" spp"))
            elif (
                scientific.endswith("idae") and (match := ours.match(scientific, "family")).is_known
            ):
                taxon = match.taxon
            if taxon:
                yield Entry(cells["AlphaCode"], "fao_code", taxon.rank, taxon.name)


def _realm(cells: Cells) -> str | None:
    """A species of both fresh and salt water has no one realm, unless it migrates between them."""
    fresh, brackish, salt = (cells.get(name) == _TRUE for name in ("Fresh", "Brack", "Saltwater"))
    if fresh and salt:
        migrates = cells.get("AnaCat") in (
            "anadromous",
            "catadromous",
            "amphidromous",
            "diadromous",
        )
        return "diadromous" if migrates else None
    return "freshwater" if fresh else "marine" if salt or brackish else None
