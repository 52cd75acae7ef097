"""Stepping: the caller picks the slates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from accordion._http import Http


@dataclass(frozen=True)
class Seats:
    """What a step did, and what is now known of each seat's user. Arrays have a row a seat."""

    user: list[str]
    responses: NDArray[np.int8]
    """For each entry of the slates: 1 for a positive, 0 for none, -1 if it was not shown."""
    waited: NDArray[np.float64]
    """Days from the start of the last visit, or of the run, until `day`."""
    day: NDArray[np.float64]
    """When the next visit starts; the horizon for a user who is done."""
    slots: NDArray[np.int64]
    """How many items the user will look at in that visit; 0 for one who is done."""
    liked: NDArray[np.int64]
    """The latest items with a positive, oldest first, padded with -1."""
    impressions: NDArray[np.int64]
    positives: NDArray[np.int64]
    totals: dict[str, int]
    """Users, visits, impressions and positives since the last reset."""
    finished: bool
    """Whether every user of the run is done."""
    outcomes: dict[str, NDArray[np.float64]] = field(default_factory=dict)
    """For each of the model's outcomes, its sum over each seat's last slate."""


class Environment:
    """A batch of seats on the service. Open one with `Client.environment`."""

    def __init__(self, http: Http, request: dict[str, Any]) -> None:
        opened = http.json("POST", "/environments", request)
        self._http = http
        self._path = f"/environments/{opened['id']}"
        self._closed = False
        self.seats: int = opened["seats"]
        self.days: float = opened["days"]
        self.items: list[str] = opened["items"]
        """The ids behind the indices in slates and in `Seats.liked`."""
        self.max_slots: int = opened["max_slots"]
        """A slate of this many distinct items fills any visit."""
        self.history: int = opened["history"]
        """The width of `Seats.liked`."""
        self.outcomes: list[str] = opened["outcomes"]
        """The keys of `Seats.outcomes`."""

    def reset(self, seed: int | None = None) -> Seats:
        """Fill every seat anew: from the start under `seed`, or else with the next replicate."""
        return _seats(self._http.json("POST", f"{self._path}/reset", {"seed": seed}))

    def step(self, slates: NDArray[np.integer[Any]] | Sequence[Sequence[int]]) -> Seats:
        """Play one visit in each seat. A seat whose user is done takes the next user instead.

        `slates` has one row of item indices for each seat, best first; -1 pads a short one.
        """
        body = {"slates": np.asarray(slates)}
        return _seats(self._http.json("POST", f"{self._path}/step", body))

    def close(self) -> None:
        if not self._closed:
            self._closed = True
            self._http.json("DELETE", self._path)

    def __enter__(self) -> Environment:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def _seats(columns: dict[str, Any]) -> Seats:
    return Seats(
        user=columns["user"],
        responses=np.array(columns["responses"], np.int8),
        waited=np.array(columns["waited"], np.float64),
        day=np.array(columns["day"], np.float64),
        slots=np.array(columns["slots"], np.int64),
        liked=np.array(columns["liked"], np.int64),
        impressions=np.array(columns["impressions"], np.int64),
        positives=np.array(columns["positives"], np.int64),
        totals=columns["totals"],
        finished=columns["finished"],
        outcomes={name: np.array(sums, np.float64) for name, sums in columns["outcomes"].items()},
    )
