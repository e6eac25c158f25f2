"""Every spike method's starter on the same recordings."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from detection.methods.backgrounds import open_people, tally
from detection.methods.examples import from_folder
from detection.methods.interface import Method, Options
from detection.methods.registry import METHODS, get_method, load_model
from detection.methods.training import patients_seen
from portal.eeg.errors import BadInput

LABELLED = "spikes"
# The choices that change what is found, and not only how fast.
COMPARED = ("svd",)


def rows(data: Path, seed: int, names: Sequence[str] = ()) -> Iterator[list[str]]:
    """The headings, then a row for each of the methods named, or else for all.

    `seed` is the one that the starters were built with, which tells who was held out.
    """
    methods = [get_method(name) for name in names or METHODS]
    if names and (others := [one.name for one in methods if one.kind != "spike"]):
        raise BadInput(f"only spike methods can be compared, not {others[0]}")
    with (
        open_people(data, np.random.default_rng(seed)) as groups,
        from_folder(data / LABELLED, "spike") as examples,
    ):
        models = [(method, load_model(method)) for method in methods if method.kind == "spike"]
        unseen = {example.patient for group in groups for example in group.test}
        for method, model in models:
            if seen := sorted(unseen & patients_seen(model)):
                raise BadInput(f"seed {seed} holds out {seen[0]}, whom {method.name} has seen")
        marked = [example for example in examples if example.marks]
        yield [
            "Method",
            *(f"Found in {example.patient}" for example in marked),
            *(f"False a minute, {group.source.folder}" for group in groups),
        ]
        for method, model in models:
            for title, options in _variants(method):
                found = [tally(method, model, [example], options) for example in marked]
                false = [tally(method, model, group.test, options) for group in groups]
                yield [
                    title,
                    *(f"{one.found} of {one.marks}" for one in found),
                    *(f"{one.false_per_min or 0:.2f}" for one in false),
                ]


def _variants(method: Method) -> list[tuple[str, Options]]:
    return [
        (method.name, {}),
        *(
            (f"{method.name} --{name} {value}", {name: value})
            for name in COMPARED
            for value in method.choices.get(name, ())[1:]
        ),
    ]
