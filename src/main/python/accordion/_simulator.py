"""Training a simulator, and asking it about recommenders."""

from __future__ import annotations

import copy
import datetime
import html
import os
import shutil
import tempfile
import weakref
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from accordion import _bridge, _policy, _remote
from accordion._arguments import Arguments
from accordion._http import PathLike
from accordion._policy import PolicyLike
from accordion._results import Backtest, Comparison, Evaluation, Sweep, write_whole
from accordion._tables import Table, is_frame, to_pandas

if TYPE_CHECKING:
    import pandas as pd

_FEATURES = ("user_features", "item_features")


def train(
    log: Table,
    *,
    until: str | datetime.date | None = None,
    seed: int | None = None,
    progress: bool = True,
    **options: Any,
) -> Simulator:
    """Learn when users visit, what they are shown and what they choose.

    Args:
        log: A row for each impression, with a time, user, item and reward: a pandas or Polars
            frame, an Arrow table or a path.
        until: Train only on earlier rows, so that later ones can test the simulator.
        seed: The default is 1.
        progress: Show bars on a terminal or in a notebook.
        options: Any flag of `accordion train`, with underscores, such as `reward="click"`.
            One that names a table also takes a frame.
    """
    simulator = Simulator("trained.model")
    simulator._log = log
    simulator._features = {key: options[key] for key in _FEATURES if key in options}
    with _arguments() as given:
        given.add(out=simulator._file, until=until, seed=seed, **options)
        simulator.description = _run("train", given, [given.text("log", log)], progress)
    return simulator


def load(path: PathLike) -> Simulator:
    """Open a model that `Simulator.save` or `accordion train` wrote."""
    simulator = Simulator(Path(path).name)
    # A copy, so that the simulator stays the same whatever happens to the file.
    shutil.copyfile(path, simulator._file)
    with _arguments() as given:
        simulator.description = _run("describe", given, [os.fspath(path)], False)
    return simulator


def backtest(track_record: Table) -> Backtest:
    """Set past predictions beside their live tests.

    Args:
        track_record: A table of `prediction`, `metric`, `lift`, `se` and perhaps `arm`, oldest
            first. A prediction is the path of a saved comparison, or in a pandas frame the
            comparison itself.
    """
    with _arguments() as given:
        report = given.folder / "report.html"
        given.add(report=report)
        table = given.text("track_record", given.with_results(track_record))
        data = _run("backtest", given, [table], False)
        page = given.wording.page(report.read_text(encoding="utf-8"))
        return Backtest(data, page, {"kind": "backtest", "format_version": 1})


class Simulator:
    """A trained simulator, from `train` or `load`.

    Wherever a method takes a policy, it takes whatever `accordion.policy` does. Further keywords
    are the flags of the command of the same name, such as `users=10_000` or `replicates=4`.
    """

    def __init__(self, name: str) -> None:
        folder = tempfile.mkdtemp(prefix="accordion-")
        weakref.finalize(self, _remove, folder, os.getpid())
        self._file = Path(folder) / name
        self._features: dict[str, Table] = {}
        self._log: Table | None = None
        self.description: dict[str, Any] = {}
        """What `accordion describe --json` prints."""

    def save(self, path: PathLike) -> Path:
        """Write the model file, for `load` and the command line."""
        return write_whole(path, lambda file: shutil.copyfile(self._file, file))

    def export(self, path: PathLike, *, to: str = "onnx", without_users: bool = False) -> Path:
        """Write the simulator for use elsewhere.

        Args:
            path: A folder for "onnx", and else a file.
            to: "onnx", "dl4j" or "accordion".
            without_users: Leave out the users' ids, features and histories.
        """
        with _arguments() as given:
            given.add(to=to, out=path, without_users=without_users)
            _run("export", given, [str(self._file)], False)
        return Path(path)

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds the model and its tables of features, but no frame of the log."""
        log = None if is_frame(self._log) else self._log
        return {**vars(self), "_log": log, "_file": (self._file.name, self._file.read_bytes())}

    def __setstate__(self, state: dict[str, Any]) -> None:
        name, content = state["_file"]
        Simulator.__init__(self, name)
        self._file.write_bytes(content)
        vars(self).update(state, _file=self._file)

    def __copy__(self) -> Simulator:
        made = Simulator.__new__(Simulator)
        made.__setstate__({**self.__getstate__(), "_log": self._log})
        return made

    def __deepcopy__(self, memo: dict[int, Any]) -> Simulator:
        made = self.__copy__()
        made.description = copy.deepcopy(self.description, memo)
        return made

    def update(self, log: Table, *, progress: bool = True, **options: Any) -> Simulator:
        """Return a simulator that is carried over the rows of `log` after this one's end.

        Its `description["update"]` has this one's `forecast` of those rows, and in `retrain` the
        reasons to train afresh, which are also warnings.
        """
        updated = Simulator("updated.model")
        updated._log = log
        updated._features = self._features | {k: options[k] for k in _FEATURES if k in options}
        with _arguments() as given:
            given.add(out=updated._file, **options)
            files = [str(self._file), given.text("log", log)]
            updated.description = _run("update", given, files, progress)
        return updated

    def evaluate(self, log: Table, *, progress: bool = True, **options: Any) -> Evaluation:
        """Score the simulator on the rows of `log` that come after its training."""
        with _arguments() as given:
            given.add(save=given.result, **options)
            data = _run("evaluate", given, [str(self._file), given.text("log", log)], progress)
            return Evaluation(data, *given.saved())

    def compare(
        self,
        control: PolicyLike = "logged",
        treatment: PolicyLike | Sequence[PolicyLike] | Mapping[str, PolicyLike] = None,
        *,
        days: float = 28,
        metric: str | None = None,
        guardrail: str | Sequence[str] | None = None,
        detect: float | None = None,
        segment: str | None = None,
        held_out: Table | None = None,
        premium: tuple[float, float] | None = None,
        track_record: Table | None = None,
        seed: int | None = None,
        progress: bool = True,
        **options: Any,
    ) -> Comparison:
        """Predict an A/B test.

        Args:
            control: The policy to beat.
            treatment: The policy to try, a list of them, or a dict of them by name.
            days: The length of the test.
            metric: What the decision is by, such as "retention". The default is "positives".
            guardrail: Bounds on other metrics. With "retention:-0.005" it must not fall by more
                than 0.5%, and with "hide:0.1" not rise by more than 10%.
            detect: Size the live test for this lift, and not for the predicted one.
            segment: Also give the lift for each group of users, such as by "activity".
            held_out: A log that goes on after training. If the model fails on it, every decision
                is unclear. A ranker with `rerank` is replayed on its later rows, which corrects
                the lift, so it must not have been fitted on them.
            premium: Bounds on what production knew beyond the log, in log-odds. (0, 0) says that
                it used nothing else.
            track_record: Past predictions with their live results, as for `backtest`. They
                calibrate this one, and its decision.
            seed: The default is 1.
            progress: Show bars on a terminal or in a notebook.
        """
        if isinstance(treatment, Mapping):
            arms = [self._policy(one, name=name) for name, one in treatment.items()]
        else:
            several = treatment if isinstance(treatment, list | tuple) else [treatment]
            arms = [self._policy(one) for one in several if one is not None]
        if not arms:
            raise TypeError("compare needs a policy to try, as in compare(treatment=ranker).")
        first = self._policy(control)
        options |= dict(days=days, metric=metric, segment=segment, held_out=held_out, seed=seed)
        options |= dict(premium=premium, guardrail=guardrail, detect=detect)
        call = _call("compare", control=first, treatment=arms, **options)
        options = self._with_log(options, first, *arms)
        with _arguments() as given:
            given.add(control=given.spec(first), save=given.result, **options)
            given.add(track_record=given.with_results(track_record))
            for arm in arms:
                given.add(treatment=given.spec(arm))
            data = _run("compare", given, [str(self._file)], progress, call)
            return Comparison(data, *given.saved())

    def sweep(
        self,
        policy: PolicyLike,
        setting: str,
        values: Sequence[float | str],
        *,
        days: float = 28,
        metric: str | None = None,
        guardrail: str | Sequence[str] | None = None,
        seed: int | None = None,
        progress: bool = True,
        **options: Any,
    ) -> Sweep:
        """Run a policy at several values of a setting: `sweep(ranker, "epsilon", [0, 0.1])`.

        `metric` and `guardrail` are as in `compare`, with the logged recommender as the control.
        """
        options |= dict(metric=metric, guardrail=guardrail)
        with _arguments() as given:
            param = f"{setting.replace('_', '-')}={given.text(setting, values)}"
            made = self._policy(policy)
            spec, options = given.spec(made), self._with_log(options, made)
            given.add(policy=spec, param=param, days=days, seed=seed, save=given.result, **options)
            data = _run("sweep", given, [str(self._file)], progress)
            return Sweep(data, *given.saved())

    def simulate(
        self,
        policy: PolicyLike = "logged",
        *,
        days: float = 28,
        seed: int | None = None,
        progress: bool = True,
        **options: Any,
    ) -> pd.DataFrame:
        """Play the users' future under a policy, and return a row for each impression."""
        with _arguments() as given:
            out = given.folder / "rows.parquet"
            made = self._policy(policy)
            spec, options = given.spec(made), self._with_log(options, made)
            given.add(policy=spec, days=days, seed=seed, out=out, **options)
            _run("simulate", given, [str(self._file)], progress)
            return to_pandas(out)

    def query(
        self,
        *,
        user: str | int | None = None,
        policy: PolicyLike = None,
        seed: int | None = None,
        progress: bool = True,
        **question: Any,
    ) -> pd.DataFrame:
        """Give a probability, as in `query(no_visit=True, within=7)`.

        Args:
            user: Whom to ask about. By default the frame has a row for every user.
            policy: The recommender meanwhile. The default is the logged one.
            seed: The default is 1.
            progress: Show bars on a terminal or in a notebook.
            question: The flags of `accordion query`, such as `hit=["item1"], within=14`.
        """
        import pandas as pd

        with _arguments() as given:
            out = given.folder / "answers.parquet" if user is None else None
            spec = None if policy is None else given.spec(self._policy(policy))
            given.add(user=user, policy=spec, seed=seed, out=out, **question)
            answer = _run("query", given, [str(self._file)], progress)
            return to_pandas(out) if out else pd.DataFrame([{"user": user, **answer}])

    def _with_log(self, options: dict[str, Any], *policies: _policy.Policy) -> dict[str, Any]:
        """`rescore` joins its candidates to the training log, unless another is given."""
        rescores = any(one._spec.startswith("rescore") for one in policies)
        return {"log": self._log} | options if rescores else options

    def _policy(self, ranker: PolicyLike, name: str | None = None) -> _policy.Policy:
        """A bare model predicts from the tables that the simulator was trained with."""
        features: Any = self._features if _policy.predicts(ranker) else {}
        return _policy.policy(ranker, name=name, **features)

    def __repr__(self) -> str:
        made = self.description["provenance"]
        return (
            f"<Simulator of {made['users']:,} users, trained on {made['rows']:,} impressions "
            f"from {made['start'][:10]} to {made['end'][:10]}>"
        )

    def _repr_html_(self) -> str:
        return f"<p>{html.escape(repr(self)[1:-1])}.</p>"


@contextmanager
def _arguments() -> Iterator[Arguments]:
    with tempfile.TemporaryDirectory(prefix="accordion-") as folder:
        yield Arguments(Path(folder))


def _run(
    command: str, given: Arguments, files: list[str], progress: bool, call: str = ""
) -> dict[str, Any]:
    words = [*given.flags, "--", *files]
    return _bridge.run(command, words, given.rankers, call, progress, given.wording)


def _call(method: str, **options: Any) -> str:
    """The call as a report repeats it."""

    def shown(value: Any) -> str:
        if is_frame(value):
            return "<frame>"
        return repr(_remote.public(value) if _remote.is_remote(value) else value)

    words = (f"{key}={shown(value)}" for key, value in options.items() if value is not None)
    return f"simulator.{method}({', '.join(words)})"


def _remove(folder: str, owner: int) -> None:
    # A forked child shares the folder, and must leave it.
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)
