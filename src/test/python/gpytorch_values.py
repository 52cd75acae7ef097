"""Prints GPyTorch's posterior and marginal likelihood at fixed hyperparameters.

Usage: python gpytorch_values.py > ../resources/accordion/tune/gpytorch.json
"""

import json

import gpytorch
import torch
from gpytorch.kernels import IndexKernel, RBFKernel
from torch import Tensor

LENGTHSCALES = [0.3, 0.7, 1.4]
# Rows: the online task and three simulator batches.
LOADINGS = [[0.9, 0.5], [1.3, 0.0], [1.1, 0.0], [1.6, 0.0]]
LEVELS = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.2], [0.0, 1.0, -0.3], [0.0, 1.0, 0.1]]


def index_kernel(factor: list[list[float]]) -> IndexKernel:
    kernel = IndexKernel(num_tasks=len(factor), rank=len(factor[0]))
    kernel.covar_factor.data = torch.tensor(factor)
    kernel.raw_var.data.fill_(-100)
    return kernel


class Model(gpytorch.models.ExactGP):
    def __init__(self, x: Tensor, task: Tensor, y: Tensor, noise: Tensor) -> None:
        super().__init__((x, task), y, gpytorch.likelihoods.FixedNoiseGaussianLikelihood(noise))
        self.space = RBFKernel(ard_num_dims=len(LENGTHSCALES))
        self.space.lengthscale = torch.tensor(LENGTHSCALES)
        self.tasks = index_kernel(LOADINGS)
        self.levels = index_kernel(LEVELS)

    def forward(self, x: Tensor, task: Tensor) -> gpytorch.distributions.MultivariateNormal:
        covariance = self.space(x).to_dense() * self.tasks(task).to_dense()
        covariance = covariance + self.levels(task).to_dense()
        return gpytorch.distributions.MultivariateNormal(torch.zeros(len(x)), covariance)


def main() -> None:
    torch.set_default_dtype(torch.double)
    torch.manual_seed(1)
    x, at = torch.rand(24, 3), torch.rand(6, 3)
    x[1] = x[4] = x[0]
    task = (torch.arange(len(x)) % len(LOADINGS)).unsqueeze(-1)
    noise = 0.001 + 0.05 * torch.rand(len(x))
    y = torch.sin(5 * x[:, 0]) + x[:, 1] + 0.3 * task[:, 0] + noise.sqrt() * torch.randn(len(x))
    model = Model(x, task, y, noise)
    with torch.no_grad(), gpytorch.settings.fast_computations(False, False, False):
        log_likelihood = model.likelihood(model(x, task)).log_prob(y)
        posterior = model.eval()(at, torch.zeros(len(at), 1, dtype=torch.long))
        values = {
            "gpytorch": gpytorch.__version__,
            "lengthscales": LENGTHSCALES,
            "task_covariance": model.tasks.covar_matrix.to_dense().tolist(),
            "level_covariance": model.levels.covar_matrix.to_dense().tolist(),
            "x": x.tolist(),
            "task": task[:, 0].tolist(),
            "y": y.tolist(),
            "noise": noise.tolist(),
            "at": at.tolist(),
            "log_likelihood": log_likelihood.item(),
            "mean": posterior.mean.tolist(),
            "covariance": posterior.covariance_matrix.tolist(),
        }
    print("{\n" + ",\n".join(f'  "{k}": {json.dumps(v)}' for k, v in values.items()) + "\n}")


if __name__ == "__main__":
    main()
