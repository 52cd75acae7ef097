"""Gymnasium environments. An episode is one user's visits up to the horizon, a step one visit.

The action is a slate of item indices, best first, and the reward its number of positives. With
`reward`, it is the sum of that outcome instead, or of several times their weights.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import gymnasium
import numpy as np
from gymnasium import spaces
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space
from numpy.typing import NDArray

from accordion._client import Client, Id
from accordion._stepping import Environment, Seats

__all__ = ["VectorVisitEnv", "VisitEnv"]

Observation = dict[str, NDArray[Any]]
Action = NDArray[np.int64]
Reward = str | Mapping[str, float]

_SEEDS = 2**63
_MOST = np.finfo(np.float32).max


class VisitEnv(gymnasium.Env[Observation, Action]):
    """One random user in each episode. `options` are those of `simulate`, such as `days`."""

    def __init__(
        self,
        client: Client,
        model: Id,
        slate_size: int | None = None,
        *,
        render_mode: str | None = None,
        reward: Reward = "positives",
        **options: Any,
    ) -> None:
        _check_render_mode(render_mode)
        self._remote = client.environment(model, 1, endless=True, **options)
        self._weights = _weights(self._remote, reward)
        self._over = True
        self.items = self._remote.items
        self.observation_space, self.action_space = _spaces(self._remote, slate_size)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        super().reset(seed=seed)
        seats = self._remote.reset(int(self.np_random.integers(_SEEDS)))
        self._over = False
        return _first(_observation(seats)), {"user": seats.user[0]}

    def step(self, action: Action) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        if self._over:
            raise gymnasium.error.ResetNeeded("No episode is under way. Call reset().")
        seats = self._remote.step(np.asarray(action)[np.newaxis])
        self._over = bool(seats.slots[0] == 0)
        info = {"user": seats.user[0], "responses": seats.responses[0], "waited": seats.waited[0]}
        reward = float(_rewards(seats, self._weights)[0])
        return _first(_observation(seats)), reward, self._over, False, info

    def close(self) -> None:
        self._remote.close()


class VectorVisitEnv(VectorEnv[Observation, Action, NDArray[Any]]):
    """`num_envs` users, stepped in one request. An episode's end resets on the next step."""

    def __init__(
        self,
        client: Client,
        model: Id,
        num_envs: int,
        slate_size: int | None = None,
        *,
        render_mode: str | None = None,
        reward: Reward = "positives",
        **options: Any,
    ) -> None:
        _check_render_mode(render_mode)
        self._remote = client.environment(model, num_envs, endless=True, **options)
        self._weights = _weights(self._remote, reward)
        self.metadata = {"autoreset_mode": AutoresetMode.NEXT_STEP}
        self.num_envs = num_envs
        self.items = self._remote.items
        self.single_observation_space, self.single_action_space = _spaces(self._remote, slate_size)
        self.observation_space = batch_space(self.single_observation_space, num_envs)
        self.action_space = batch_space(self.single_action_space, num_envs)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        if options and "reset_mask" in options:
            raise ValueError("Seats cannot be reset one by one. Each resets when its episode ends.")
        super().reset(seed=seed)
        seats = self._remote.reset(int(self.np_random.integers(_SEEDS)))
        return _observation(seats), self._infos(user=np.array(seats.user, object))

    def step(
        self, actions: Action
    ) -> tuple[Observation, NDArray[Any], NDArray[Any], NDArray[Any], dict[str, Any]]:
        seats = self._remote.step(actions)
        infos = self._infos(
            user=np.array(seats.user, object), responses=seats.responses, waited=seats.waited
        )
        truncated = np.zeros(self.num_envs, bool)
        rewards = _rewards(seats, self._weights)
        return _observation(seats), rewards, seats.slots == 0, truncated, infos

    def close_extras(self, **kwargs: Any) -> None:
        self._remote.close()

    def _infos(self, **columns: NDArray[Any]) -> dict[str, Any]:
        # Gymnasium pairs each key with a mask of the environments that have it.
        return columns | {f"_{name}": np.ones(self.num_envs, bool) for name in columns}


def _check_render_mode(mode: str | None) -> None:
    if mode is not None:
        raise ValueError(f"There is nothing to render, so render_mode must be None, not {mode!r}.")


def _spaces(
    remote: Environment, slate_size: int | None
) -> tuple[spaces.Space[Any], spaces.Space[Any]]:
    items = len(remote.items)
    size = min(remote.max_slots, items) if slate_size is None else slate_size
    if size < 1:
        remote.close()
        raise ValueError(f"slate_size must be 1 or more, not {size}.")
    observation = spaces.Dict(
        day=spaces.Box(0, np.float32(remote.days), (1,), np.float32),
        slots=spaces.Box(0, remote.max_slots, (1,), np.int64),
        liked=spaces.Box(-1, items - 1, (remote.history,), np.int64),
        impressions=spaces.Box(0, _MOST, (1,), np.float32),
        positives=spaces.Box(0, _MOST, (1,), np.float32),
    )
    return observation, spaces.MultiDiscrete(np.full(size, items))


def _observation(seats: Seats) -> Observation:
    return {
        "day": seats.day[:, np.newaxis].astype(np.float32),
        "slots": seats.slots[:, np.newaxis],
        "liked": seats.liked,
        "impressions": seats.impressions[:, np.newaxis].astype(np.float32),
        "positives": seats.positives[:, np.newaxis].astype(np.float32),
    }


def _first(batch: Observation) -> Observation:
    return {name: column[0] for name, column in batch.items()}


def _weights(remote: Environment, reward: Reward) -> dict[str, float]:
    weights = {reward: 1.0} if isinstance(reward, str) else dict(reward)
    known = ["positives", *remote.outcomes]
    if not weights or not set(weights) <= set(known):
        remote.close()
        raise ValueError(f"reward must name some of {', '.join(known)}, not {reward!r}.")
    return weights


def _rewards(seats: Seats, weights: dict[str, float]) -> NDArray[np.float64]:
    sums = {"positives": np.count_nonzero(seats.responses == 1, axis=1), **seats.outcomes}
    return np.asarray(sum(weight * sums[name] for name, weight in weights.items()), np.float64)


gymnasium.register(
    "accordion/Visits-v0",
    entry_point="accordion.gym:VisitEnv",
    vector_entry_point="accordion.gym:VectorVisitEnv",
)
