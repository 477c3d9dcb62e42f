"""For `mypy --strict`, which also fails if a line that is marked as wrong is accepted."""

import wta_verify as wta


def place(live: dict[str, int]) -> dict[int, list[str]]:
    return {0: sorted(live)}


def uses() -> None:
    wta.verify(sorted, w=3, t=4, threads=2, memory="1G").assert_holds()
    wta.membership(place, backends={"a": 1, "b": 2}, keys=range(1), eligible={0: {"a"}}, against=place)
    ring = wta.Ring[set[str]](
        new=set, add=lambda r, name, _: r.add(name), remove=set.remove, lookup=lambda r, _: min(r)
    )
    wta.membership(ring, backends=["a", "b"], keys=[0], history=2)
    wta.verify("sorted", w="3", t=4)  # type: ignore[arg-type]
    wta.verify("sorted", w=3, t=4, max_cots=2)  # type: ignore[call-arg]
