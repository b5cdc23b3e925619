"""Clients that read, fit and write at once, and the check that no write of theirs was lost."""

import random
import threading
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field

from benchmarks import synthetic
from benchmarks.serving import Answer, Client

API = "/api/v1"
RELEASE = "base"
_MOST_REQUESTS_A_CLIENT = 20_000
_PAUSE_AFTER_REFUSAL_S = 0.2
_CONTESTED_RECORDS = (1, 2, 3)


@dataclass
class Tally:
    """Appending to a list is safe across threads, so there is no lock."""

    requests: list[tuple[str, int, float]] = field(default_factory=list)  # kind, status, seconds
    added: list[tuple[int, str]] = field(default_factory=list)  # id, note
    # Record, the version that the client saw, the revision made, note.
    edits: list[tuple[int, int, int, str]] = field(default_factory=list)

    def statuses(self) -> Counter[int]:
        return Counter(status for _, status, _ in self.requests)

    def seconds_by_kind(self) -> dict[str, list[float]]:
        """Of requests that were served, sorted."""
        served = defaultdict(list)
        for kind, status, seconds in self.requests:
            if 200 <= status < 400:
                served[kind].append(seconds)
        return {kind: sorted(times) for kind, times in served.items()}


class Visitor:
    """Each kind of request is a method. Arguments vary, so that caches do not flatter."""

    def __init__(self, client: Client, seed: int, tally: Tally) -> None:
        self._client, self._tally = client, tally
        self._random = random.Random(seed)

    def visit(self, mix: Mapping["Kind", int]) -> None:
        kind = self._random.choices(list(mix), list(mix.values()))[0]
        began = time.perf_counter()
        status = kind(self).status
        self._tally.requests.append((kind.__name__, status, time.perf_counter() - began))
        if status in (0, 429, 503):
            time.sleep(_PAUSE_AFTER_REFUSAL_S)

    def _family(self) -> str:
        return f"family={synthetic.family(self._random.randrange(synthetic.FAMILIES))}"

    def _note(self) -> str:
        return f"note {self._random.getrandbits(64):x}"

    def page(self) -> Answer:
        return self._client.ask(f"{API}/records?{self._family()}&sort=-m&limit=50")

    def page_of_release(self) -> Answer:
        least = self._random.randint(1, 40)
        return self._client.ask(f"{API}/records?release={RELEASE}&tmax__gte={least}&limit=50")

    def record(self) -> Answer:
        return self._client.ask(f"{API}/records/{self._random.randint(1, 170)}")

    def facets(self) -> Answer:
        return self._client.ask(f"{API}/facets?{self._family()}")

    def csv(self) -> Answer:
        return self._client.ask(f"{API}/records.csv?{self._family()}")

    def prediction(self) -> Answer:
        tmax = self._random.randint(3, 80)
        return self._client.ask(f"{API}/predictions?tmax={tmax}&k={3 / tmax:.3f}&linf_cm=80")

    def fit(self) -> Answer:
        seed = self._random.randrange(10**6)
        return self._client.ask(f"{API}/fits/hoenig_nls?{self._family()}&bootstrap=200&seed={seed}")

    def add(self) -> Answer:
        note = self._note()
        species = synthetic.species(self._random.randrange(100))
        record = {"species": species, "m": 0.2, "tmax": 25, "method": "tagging", "notes": note}
        answer = self._client.ask(f"{API}/records", "POST", record | {"reason": "Load."})
        if answer.status == 201:
            self._tally.added.append((answer.json["id"], note))
        return answer

    def edit(self) -> Answer:
        """Clients contend for a few records; the loser of a race must get 409."""
        record_id, note = self._random.choice(_CONTESTED_RECORDS), self._note()
        seen = self._client.ask(f"{API}/records?id={record_id}")
        if seen.status != 200:
            return seen
        version = seen.json["items"][0]["version"]
        change = {"notes": note, "version": version, "reason": "Load."}
        answer = self._client.ask(f"{API}/records/{record_id}", "PATCH", change)
        if answer.status == 200:
            self._tally.edits.append((record_id, version, answer.json["revision"], note))
        return answer


Kind = Callable[[Visitor], Answer]
MIX: dict[Kind, int] = {
    Visitor.page: 25,
    Visitor.page_of_release: 10,
    Visitor.record: 20,
    Visitor.facets: 5,
    Visitor.csv: 5,
    Visitor.prediction: 20,
    Visitor.fit: 10,
    Visitor.add: 3,
    Visitor.edit: 2,
}


@contextmanager
def traffic(
    port: int, token: str, clients: int, mix: Mapping[Kind, int], longest_s: float
) -> Iterator[Tally]:
    """Clients ask without pause until the block ends, or `longest_s` has passed."""
    tally, stop, deadline = Tally(), threading.Event(), time.monotonic() + longest_s

    def keep_asking(seed: int) -> None:
        client = Client(port, token)
        visitor = Visitor(client, seed, tally)
        for _ in range(_MOST_REQUESTS_A_CLIENT):
            if stop.is_set() or time.monotonic() > deadline:
                break
            visitor.visit(mix)
        client.close()

    with ThreadPoolExecutor(clients) as pool:
        running = [pool.submit(keep_asking, seed) for seed in range(clients)]
        try:
            yield tally
        finally:
            stop.set()
    for each in running:
        each.result()


def lost_writes(port: int, tally: Tally) -> list[str]:
    """Each acknowledged write that is not stored, or that overwrote one its client never saw."""
    client = Client(port)

    def stored(record_id: int, revision: int | None = None) -> dict[str, object]:
        as_of = f"&revision={revision}" if revision else ""
        answer = client.ask(f"{API}/records?id={record_id}{as_of}")
        return next(iter(answer.json.get("items", ())), {})

    lost = [f"added {each}" for each, note in tally.added if stored(each).get("notes") != note]
    for record_id, seen, revision, note in tally.edits:
        if stored(record_id, revision).get("notes") != note:
            lost.append(f"the edit of {record_id} in revision {revision}")
        if stored(record_id, revision - 1).get("version") != seen:
            lost.append(f"the edit of {record_id} before revision {revision}")
    client.close()
    return lost
