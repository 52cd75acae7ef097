"""Predicts what a recommender does to engagement and retention, from a log.

    simulator = accordion.train(frame)
    result = simulator.compare(treatment=ranker, days=28)
    result.save("report.html")

`Client` talks to a shared service. The Gymnasium environments are in `accordion.gym`.
"""

from accordion._answers import slates
from accordion._client import Client, Stored
from accordion._http import AccordionError
from accordion._job import Job
from accordion._local import serve
from accordion._policy import Policy, policy, rescore, vectors
from accordion._results import Backtest, Comparison, Evaluation, Sweep, Treatment, load_result
from accordion._simulator import Simulator, backtest, load, train
from accordion._stepping import Environment, Seats
from accordion._visits import History, Visits

__all__ = [
    "AccordionError",
    "Backtest",
    "Client",
    "Comparison",
    "Environment",
    "Evaluation",
    "History",
    "Job",
    "Policy",
    "Seats",
    "Simulator",
    "Stored",
    "Sweep",
    "Treatment",
    "Visits",
    "backtest",
    "load",
    "load_result",
    "policy",
    "rescore",
    "serve",
    "slates",
    "train",
    "vectors",
]
