"""What the two PyTorch peers share: Accordion's network, and the arrays of its archives."""

import time

import numpy as np
import torch
from torch.nn import functional

BAG = 32
SLATE = 20
TYPES = {"f32": "<f4", "f64": "<f8", "i32": "<i4"}


def array(archive, name):
    return torch.from_numpy(np.frombuffer(archive.read(name), TYPES[name[-3:]]).copy())


class Network(torch.nn.Module):
    """An embedding bag with a softsign, and a table of outputs. Bags are always full."""

    def __init__(self, flat, items, outputs):
        super().__init__()
        rows = flat.view(items + 1 + outputs, -1)
        self.bag = torch.nn.EmbeddingBag.from_pretrained(
            rows[:items].clone(), freeze=False, mode="sum"
        )
        self.bias = torch.nn.Parameter(rows[items].clone())
        self.output = torch.nn.Parameter(rows[items + 1 :].clone())

    def forward(self, bags):
        return functional.softsign(torch.add(self.bias, self.bag(bags), alpha=(BAG + 1) ** -0.5))


def onednn_linear(hidden, table):
    return torch.ops.mkldnn._linear_pointwise(hidden, table, None, "none", [], "")


def fastest(candidates, *arguments):
    """The name and the function of the candidate that is quickest on these arguments."""

    def seconds(name):
        candidates[name](*arguments)
        start = time.perf_counter()
        for _ in range(5):
            candidates[name](*arguments)
        return time.perf_counter() - start

    best = min(candidates, key=seconds)
    return best, candidates[best]


def fastest_product(hidden, table):
    """MKL is PyTorch's default, but oneDNN can be much faster on non-Intel processors."""
    return fastest({"mkl": functional.linear, "onednn": onednn_linear}, hidden, table)
