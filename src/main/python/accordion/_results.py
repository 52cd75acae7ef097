"""Results: frames, the report, and the command's JSON."""

from __future__ import annotations

import html
import json
import uuid
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from accordion._http import PathLike

if TYPE_CHECKING:
    import pandas as pd

_ESTIMATE = ["estimate", "low", "high"]
_FORMAT_VERSION = 1


def write_whole(path: PathLike, write: Callable[[Path], object]) -> Path:
    """Write the file whole or not at all."""
    target = Path(path)
    if not target.parent.is_dir():
        raise FileNotFoundError(f"Cannot write {target}: there is no folder {target.parent}.")
    partial = target.with_name(f".accordion-{uuid.uuid4().hex}.partial")
    try:
        write(partial)
        return partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def _frame(rows: Mapping[Any, Any], *index: str) -> pd.DataFrame:
    import pandas as pd

    labels = pd.Index(list(rows))
    frame = pd.DataFrame(list(rows.values()), index=labels)
    return frame.rename_axis(index=list(index)) if rows else frame


class Result:
    """In a notebook it shows its report. `result[key]` reads the command's JSON."""

    def __init__(self, data: dict[str, Any], report: str, origin: dict[str, Any]) -> None:
        self.data = data
        """What the command prints under `--json`."""
        self.report = report
        """One self-contained HTML page."""
        self.origin = origin
        """Its `kind`, `date`, `command`, `seed`, `model`, and the `provenance` with the log."""

    def __getitem__(self, key: str) -> Any:
        return self.data[key]

    def save(self, path: PathLike) -> Path:
        """Write the whole result, for `load_result`, to a .json file, and else the report."""
        text = self.report
        if Path(path).suffix.lower() == ".json":
            text = json.dumps({**self.data, "saved": {**self.origin, "report": self.report}})
        return write_whole(path, lambda file: file.write_text(text, encoding="utf-8"))

    def _repr_html_(self) -> str:
        return (
            f'<iframe title="Report" sandbox="allow-scripts" srcdoc="{html.escape(self.report)}" '
            'style="width: 100%; height: 760px; border: 0; resize: vertical"></iframe>'
        )


class Evaluation(Result):
    """How a simulator did on data that it was not trained on."""

    @property
    def verdict(self) -> pd.DataFrame:
        """A row for each finding: `grade`, `finding`, `evidence`."""
        return _frame(dict(enumerate(self.data["verdict"])), "")

    @property
    def totals(self) -> pd.DataFrame:
        """For positives and each outcome: `observed`, and the forecast with its interval."""
        rows = {
            name: {"observed": total["observed"], **total["forecast"]}
            for name, total in self.data.get("totals", {}).items()
        }
        return _frame(rows, "metric")

    def __repr__(self) -> str:
        return "\n".join(
            f"{one['grade']:8}{one['finding']} {one['evidence']}" for one in self.data["verdict"]
        )


class Treatment:
    """What one treatment does, against the control. A lift of 0.04 is +4%."""

    def __init__(self, arm: dict[str, Any], control: dict[str, float]) -> None:
        self._arm = arm
        self._control = control
        self.name: str = arm["name"]
        self.decision: str = arm["decision"]
        """`better`, `worse` or `unclear`, by the metric's range; `mixed` if a guardrail breaks."""
        self.harms: list[str] = arm["harms"]
        """The other metrics whose whole range is below zero."""
        self.chance_best: float | None = arm.get("chance_best")
        """Of beating the control and every other treatment."""
        self.reasons: list[str] = arm["reasons"]
        """Why the range is wide, and what would narrow it."""
        self.sample_size: dict[str, int] = arm["sample_size"]
        """By metric, the users per arm with which a live test would detect the lift."""
        self.unscored_users: int = arm.get("unscored_users", 0)
        """The users of a run who visit with no scores, and so get what `logged` shows."""
        self.requests: dict[str, Any] | None = arm.get("requests")
        """With `rescore`: the `overlap` with production's slates, any `leak`, and what `joined`."""
        self.replay_note: str | None = arm.get("replay_detail", {}).get("note")
        """With `held_out`: what was replayed, or why nothing was."""

    @property
    def lift(self) -> pd.DataFrame:
        """By metric: `estimate`, and `low` and `high` of its 95% interval."""
        return _frame(self._arm["lift"], "metric")[_ESTIMATE]

    @property
    def calibrated(self) -> pd.DataFrame:
        """By metric of `track_record`, the live lift to expect. Empty without one."""
        return _frame(self._arm.get("calibrated", {}), "metric")

    @property
    def guardrails(self) -> pd.DataFrame:
        """A row for each: `metric`, `margin`, and `state`: `held`, `broken` or `unclear`."""
        return _frame(dict(enumerate(self._arm["guardrails"])), "")

    @property
    def range(self) -> pd.DataFrame:
        """By metric, `low` and `high`: the interval, widened by what the log cannot tell."""
        return _frame({key: self._arm["range"][key] for key in self._arm["lift"]}, "metric")

    @property
    def replay(self) -> pd.DataFrame:
        """By metric, the lift per impression that the held-out rows give with no model.

        Beside `estimate`, `low` and `high` is what the model `predicted` for the same rows.
        Empty without `held_out`, and where `replay_note` says that it does not apply.
        """
        rows = {
            key: {**lift, "predicted": self._arm["replay_detail"]["predicted"][key]}
            for key, lift in self._arm.get("replay", {}).items()
        }
        return _frame(rows, "metric")

    @property
    def means(self) -> pd.DataFrame:
        """By metric: `control` and `treatment`."""
        own = self._arm["treatment"]
        rows = {key: {"control": self._control[key], "treatment": own[key]} for key in own}
        return _frame(rows, "metric")

    @property
    def by_week(self) -> pd.DataFrame:
        """The lift by week, from 1, and metric."""
        weeks = enumerate(self._arm["by_week"], 1)
        rows = {(week, key): lift[key] for week, lift in weeks for key in lift}
        return _frame(rows, "week", "metric")

    @property
    def segments(self) -> pd.DataFrame:
        """The lift by segment and metric. Empty unless `segment` was given."""
        rows = {
            (value, key): lift
            for value, segment in self._arm.get("segments", {}).items()
            for key, lift in segment["lift"].items()
        }
        return _frame(rows, "segment", "metric")

    @property
    def retention_curve(self) -> pd.DataFrame:
        """By week, the share of users who visit in it: `control` and `treatment`."""
        weeks = _frame(dict(enumerate(self._arm["retention_curve"], 1)), "week")
        return weeks[["control", "treatment"]]

    def __repr__(self) -> str:
        table = self.lift.join(self.range.add_prefix("range "))
        if self._arm.get("calibrated"):
            table = table.join(self.calibrated["estimate"].rename("calibrated"))
        if "replay" in self._arm:
            table = table.join(self.replay["estimate"].rename("replay"))
        harms = f" (lowers {', '.join(self.harms)})" if self.harms else ""
        lines = [
            f"{self.name}: {self.decision}{harms}",
            *(f"- {reason}" for reason in self.reasons),
        ]
        lines.append(table.to_string(float_format="{:+.1%}".format, na_rep=""))
        return "\n".join([*lines, self.replay_note] if self.replay_note else lines)


class Comparison(Result, Treatment):
    """A predicted A/B test. Its own figures are those of the first treatment."""

    def __init__(self, data: dict[str, Any], report: str, origin: dict[str, Any]) -> None:
        Result.__init__(self, data, report, origin)
        Treatment.__init__(self, data["arms"][0], data["control"])
        self.arms = {arm["name"]: Treatment(arm, data["control"]) for arm in data["arms"]}
        """Every treatment, by name."""

    def __repr__(self) -> str:
        return "\n\n".join([*map(repr, self.arms.values()), *self.data["notes"]])


class Sweep(Result):
    """One policy at several values of a setting."""

    def __init__(self, data: dict[str, Any], report: str, origin: dict[str, Any]) -> None:
        super().__init__(data, report, origin)
        self.leader: float | str = data["leader"]
        """The value that is highest in the metric, among those that break no guardrail."""
        self.best: float | str | None = data["best"]
        """The same, but only if it is ahead of every other beyond doubt."""

    @property
    def means(self) -> pd.DataFrame:
        """By value and metric: `estimate`, `low`, `high`."""
        rows = {
            (arm["value"], key): figure
            for arm in self.data["arms"]
            for key, figure in arm.items()
            if key != "value"
        }
        return _frame(rows, self.data["parameter"], "metric")

    @property
    def differences(self) -> pd.DataFrame:
        """By value, the paired lift in the metric over the leader, on which `best` rests."""
        values = (arm["value"] for arm in self.data["arms"])
        rows = dict(zip(values, self.data["differences"], strict=True))
        return _frame(rows, self.data["parameter"])

    @property
    def guardrails(self) -> pd.DataFrame:
        """By value and metric: `margin` and `state`, against the logged recommender."""
        rows = {
            (arm["value"], one["metric"]): {"margin": one["margin"], "state": one["state"]}
            for arm, own in zip(self.data["arms"], self.data["guardrails"], strict=True)
            for one in own
        }
        return _frame(rows, self.data["parameter"], "metric")

    def __repr__(self) -> str:
        verdict = "is best" if self.best is not None else "leads, but not beyond doubt"
        table = self.means["estimate"].unstack(sort=False).to_string()
        warnings = "".join(f"\n- {warning}" for warning in self.data["warnings"])
        return f"{self.data['parameter']} = {self.leader} {verdict}.{warnings}\n{table}"


class Backtest(Result):
    """Past predictions beside their live tests."""

    @property
    def metrics(self) -> pd.DataFrame:
        """By metric: `tests`, `same_sign`, `correlation`, `covered`, `slope`, `offset` and more."""
        rows = {
            name: {**own, "slope": own["slope"]["estimate"], "offset": own["offset"]["estimate"]}
            for name, own in self.data["metrics"].items()
        }
        return _frame(rows, "metric")

    def __repr__(self) -> str:
        return self.metrics.to_string()


def load_result(path: PathLike) -> Result:
    """Open what `result.save("name.json")`, `--save` or the service wrote."""
    try:
        data = json.loads(Path(path).read_bytes())
        origin = data.pop("saved")
        version, report = origin["format_version"], origin.pop("report")
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise ValueError(f'{path} is not a saved result, as from save("name.json").') from error
    kinds = {"compare": Comparison, "sweep": Sweep, "evaluate": Evaluation, "backtest": Backtest}
    if version > _FORMAT_VERSION or origin.get("kind") not in kinds:
        raise ValueError(f"{path} was saved by a later release. Upgrade Accordion.")
    result: Result = kinds[origin["kind"]](data, report, origin)
    return result
