"""BoTorch on the loop of HartmannBenchmark. Prints one CSV row for each seed given.

Usage: python botorch_hartmann.py SEED...
Columns: seed, best feasible true value among the online points, CPU seconds per suggestion.
"""

import sys
import time
import warnings

import torch
from botorch.acquisition.logei import qLogNoisyExpectedImprovement
from botorch.acquisition.objective import GenericMCObjective
from botorch.fit import fit_gpytorch_mll
from botorch.models import ModelListGP, MultiTaskGP
from botorch.optim import optimize_acqf
from botorch.sampling import SobolQMCNormalSampler
from botorch.test_functions import Hartmann
from gpytorch.mlls import ExactMarginalLogLikelihood
from torch import Tensor
from torch.quasirandom import SobolEngine

DIMENSIONS, NOISE, LIMIT = 6, 0.1, 1.25
ONLINE, OFFLINE, ROUNDS = 5, 20, 3
SAMPLES, RAW_SAMPLES, RESTARTS, ITERATIONS, FIT_ITERATIONS = 64, 128, 2, 15, 60


def truth(x: Tensor) -> Tensor:
    return torch.stack([Hartmann(dim=DIMENSIONS).evaluate_true(x), x.norm(dim=-1)], dim=-1)


def measure(x: Tensor, online: bool) -> Tensor:
    value = truth(x)
    if not online:
        middle = torch.tensor([-0.35, LIMIT])
        slope = torch.where(value < middle, torch.tensor([1.5, 0.8]), torch.tensor([6.0, 4.0]))
        value = middle + slope * (value - middle)
    return value + NOISE * torch.randn_like(value)


def fit(xs: list[Tensor], ys: list[Tensor]) -> tuple[ModelListGP, Tensor]:
    """A model per metric, each task standardised apart, and the limit on that scale."""
    x = torch.cat([torch.nn.functional.pad(x, (0, 1), value=task) for task, x in enumerate(xs)])
    y = torch.cat([(y - y.mean(0)) / y.std(0) for y in ys])
    variance = torch.cat([((NOISE / y.std(0)) ** 2).expand_as(y) for y in ys])
    models = []
    for metric in range(2):
        model = MultiTaskGP(
            x,
            y[:, [metric]],
            task_feature=-1,
            train_Yvar=variance[:, [metric]],
            output_tasks=[0],
            outcome_transform=None,
        )
        fit_gpytorch_mll(
            ExactMarginalLogLikelihood(model.likelihood, model),
            optimizer_kwargs={"options": {"maxiter": FIT_ITERATIONS}},
        )
        models.append(model)
    return ModelListGP(*models), (LIMIT - ys[0][:, 1].mean()) / ys[0][:, 1].std()


def improve(xs: list[Tensor], ys: list[Tensor]) -> Tensor:
    model, limit = fit(xs, ys)
    acquisition = qLogNoisyExpectedImprovement(
        model,
        X_baseline=xs[0],
        sampler=SobolQMCNormalSampler(torch.Size([SAMPLES])),
        objective=GenericMCObjective(lambda samples, X=None: -samples[..., 0]),
        constraints=[lambda samples: samples[..., 1] - limit],
    )
    batch, _ = optimize_acqf(
        acquisition,
        torch.stack([torch.zeros(DIMENSIONS), torch.ones(DIMENSIONS)]),
        q=OFFLINE,
        num_restarts=RESTARTS,
        raw_samples=RAW_SAMPLES,
        options={"maxiter": ITERATIONS},
        sequential=True,
        retry_on_optimization_warning=False,
    )
    return batch


def thompson(xs: list[Tensor], ys: list[Tensor], pool: Tensor) -> Tensor:
    model, limit = fit(xs, ys)
    chosen: list[int] = []
    with torch.no_grad():
        for draw in model.posterior(pool).rsample(torch.Size([ONLINE])):
            loss = torch.where(draw[:, 1] <= limit, draw[:, 0], 1e6 + draw[:, 1])
            loss[chosen] = torch.inf
            chosen.append(int(loss.argmin()))
    return pool[chosen]


def search(seed: int) -> float:
    torch.manual_seed(seed)
    xs = [
        SobolEngine(DIMENSIONS, scramble=True, seed=2 * seed + task).draw(size, dtype=torch.double)
        for task, size in enumerate([ONLINE, OFFLINE])
    ]
    ys = [measure(xs[0], online=True), measure(xs[1], online=False)]
    for _ in range(ROUNDS):
        pool = improve(xs, ys)
        xs[1], ys[1] = torch.cat([xs[1], pool]), torch.cat([ys[1], measure(pool, online=False)])
        live = thompson(xs, ys, pool)
        xs[0], ys[0] = torch.cat([xs[0], live]), torch.cat([ys[0], measure(live, online=True)])
    value = truth(xs[0])
    return float(torch.where(value[:, 1] <= LIMIT, value[:, 0], 0).min())


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    torch.set_num_threads(1)
    torch.set_default_dtype(torch.double)
    for argument in sys.argv[1:]:
        start = time.process_time()
        best = search(int(argument))
        seconds = (time.process_time() - start) / (ROUNDS * (ONLINE + OFFLINE))
        print(f"{argument},{best:.4f},{seconds:.4f}", flush=True)
