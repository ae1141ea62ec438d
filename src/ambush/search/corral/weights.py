"""The corral's weights, and their file.

The file is safetensors of the format `ambush-corral`. Its notes name the features and terms that it was trained with,
and any that were added since get weights of zero. A file with no notes has the features and terms of the first release.
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ambush.compiled import Array, by_reference
from ambush.scenario import InputError
from ambush.search.corral.feature_groups import OPPONENT_FEATURES, POLICY_FEATURES, VALUE_FEATURES
from ambush.search.corral.hideouts import Prospect
from ambush.search.corral.potentials import Potentials
from ambush.search.corral.strides import Stride
from ambush.search.game import Rules
from ambush.tensors import check_shapes, read_tensors, write_tensors

SHIPPED = Path(__file__).with_name("weights.safetensors")
SHIPPED_DIFFERENTIAL = Path(__file__).with_name("differential.safetensors")
VARIABLE = "AMBUSH_CORRAL_WEIGHTS"

# An option's cost is a weighted sum of these: the potentials' slopes, nearness to the last aim, a constant for
# each kind of option but a stride, a hideout's prospect, and a stride's own terms.
TERMS = (
    *Potentials._fields, "same_aim", "waiting", "striking",
    *(f"hideout.{name}" for name in Prospect._fields), *(f"stride.{name}" for name in Stride._fields),
)  # fmt: skip

_NAMES = {"policy_features": POLICY_FEATURES, "value_features": VALUE_FEATURES, "terms": TERMS}
_FIRST_NAMES = {
    "policy_features": POLICY_FEATURES[:48],
    "value_features": POLICY_FEATURES[:48] + OPPONENT_FEATURES[:10],
    "terms": (*TERMS[:13], "same_aim", "waiting", "striking"),
}
_FILE_KEYS = ("sensing", "blending", "foreseeing", "pondering", "forecasting")  # for the fields of `Weights`


@by_reference
class Weights(NamedTuple):
    """Each is float32 (outputs, inputs). One feature is always 1, so there are no biases."""

    policy_hidden: Array  # from the policy's features to hidden units
    policy_output: Array  # from both of those to the weight of each of `TERMS`
    value_hidden: Array  # from the value's features, through two hidden layers, to the paces until the capture
    value_second: Array
    value_output: Array


def default_weights(rules: Rules) -> Weights:
    """Those of the file that AMBUSH_CORRAL_WEIGHTS names, or else the shipped ones for that kind of team."""
    differential = rules.bases.any(axis=1).mean() >= 0.5
    return weights_in(os.environ.get(VARIABLE) or (SHIPPED_DIFFERENTIAL if differential else SHIPPED))


def save_weights(path: Path, weights: Weights, **notes: object) -> None:
    write_tensors(path, "corral", dict(zip(_FILE_KEYS, weights, strict=True)), 1, **_NAMES, **notes)


def load_weights(path: str | os.PathLike) -> Weights:
    arrays, notes = read_tensors(path, "corral", allow_bare=True)
    policy, value, terms = (_positions(path, key, notes.get(key, _FIRST_NAMES[key])) for key in _NAMES)
    hidden, first, second = (len(np.atleast_1d(arrays.get(_FILE_KEYS[k], ()))) for k in (0, 2, 3))
    shapes = (
        (hidden, len(policy)),
        (len(terms), len(policy) + hidden),
        (first, len(value)),
        (second, first),
        (1, second),
    )
    check_shapes(path, arrays, dict(zip(_FILE_KEYS, shapes, strict=True)))
    stored, width = Weights(*(arrays[key].astype(np.float32) for key in _FILE_KEYS)), len(POLICY_FEATURES)
    inputs = [*policy, *range(width, width + hidden)]
    return stored._replace(
        policy_hidden=_widened(stored.policy_hidden, range(hidden), policy, (hidden, width)),
        policy_output=_widened(stored.policy_output, terms, inputs, (len(TERMS), width + hidden)),
        value_hidden=_widened(stored.value_hidden, range(first), value, (first, len(VALUE_FEATURES))),
    )


weights_in = cache(load_weights)


def _positions(path: str | os.PathLike, key: str, names: object) -> list[int]:
    """Where each of the file's names stands among today's."""
    if not isinstance(names, list | tuple):
        raise InputError(f"{path}: {key}: should be a list of names")
    for name in names:
        if name not in _NAMES[key]:
            raise InputError(f"{path}: {key}: this release does not know {name!r:.40}")
    return [_NAMES[key].index(name) for name in names]


def _widened(matrix: Array, rows: Sequence[int], columns: Sequence[int], shape: tuple[int, int]) -> Array:
    wide = np.zeros(shape, np.float32)
    wide[np.ix_(rows, columns)] = matrix
    return wide
