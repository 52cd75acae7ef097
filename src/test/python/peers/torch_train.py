"""Trains the imitator as EpochSpeed does: torch_train.py ARCHIVE TRAINING_ROWS RATE DECAY."""

import json
import sys
import time
import zipfile

import torch
from torch_network import BAG, SLATE, Network, array, fastest_product

BATCH = 512
KEEP = 1e-3


class SlateLoss(torch.autograd.Function):
    """The output layer fused with the likelihood of ordered slates, on the fastest product."""

    @staticmethod
    def forward(context, hidden, table, slates):
        weights = product(hidden, table).add_(offsets).softmax(1)
        picked = weights.gather(1, slates)
        taken = (1 - KEEP) * picked
        inverse = 1 / (1 - taken.cumsum(1) + taken)
        total = inverse.sum(1, keepdim=True)
        weights.mul_(total).scatter_add_(1, slates, -1 - taken * (total - inverse.cumsum(1)))
        context.save_for_backward(hidden, table, weights)
        return -(picked * inverse).log().sum()

    @staticmethod
    def backward(context, scale):
        hidden, table, gradient = context.saved_tensors
        by_table = product(hidden.T.contiguous(), gradient.T).T
        return product(gradient, table.T) * scale, by_table * scale, None


def loss(rows):
    return SlateLoss.apply(network(bags[rows]), network.output, slates[rows])


archive = zipfile.ZipFile(sys.argv[1])
training, rate, decay = int(sys.argv[2]), float(sys.argv[3]), float(sys.argv[4])
bags = array(archive, "bags.i32").long().view(-1, BAG)
slates = array(archive, "slates.i32").long().view(-1, SLATE)
offsets = array(archive, "offsets.f32")
network = Network(array(archive, "start.f32"), len(offsets), len(offsets))
with torch.no_grad():
    blas, product = fastest_product(network(bags[:BATCH]), network.output)
for _ in range(2):
    start = time.perf_counter()
    adam = torch.optim.Adam(network.parameters(), eps=1e-6, weight_decay=decay, fused=True)
    for first in range(0, training, BATCH):
        adam.param_groups[0]["lr"] = rate * (1 - 0.9 * first / training)
        adam.zero_grad()
        (loss(slice(first, min(training, first + BATCH))) / BATCH).backward()
        adam.step()
    seconds = time.perf_counter() - start
with torch.no_grad():
    held_out = loss(slice(training, None)).item() / slates[training:].numel()
print(json.dumps({"seconds": seconds, "loss": held_out, "blas": blas, "torch": torch.__version__}))
