"""A batched PyTorch simulator of the benchmark's model file: torch_simulate.py MODEL DAYS.

It runs one single-threaded process on each core. Like Accordion, it sorts users into blocks by
activity.
"""

import json
import multiprocessing
import os
import sys
import zipfile

import torch
from torch_network import BAG, SLATE, Network, array, fastest, fastest_product

BLOCK = 512
DRAWS = 32
CHANNELS = [0, 1, 2, 5]


def by_multinomial(weights):
    return torch.multinomial(weights, SLATE)


def by_searchsorted(weights):
    """Draws with replacement and keeps the first 20 distinct items, which is the same in law."""
    sums = weights.cumsum(1)
    drawn = torch.searchsorted(sums, torch.rand(len(sums), DRAWS) * sums[:, -1:])
    drawn.clamp_(max=weights.shape[1] - 1)
    repeat = (drawn[:, :, None] == drawn[:, None, :]).tril_(-1).any(2)
    slates = drawn.gather(1, repeat.byte().argsort(dim=1, stable=True)[:, :SLATE])
    short = repeat.sum(1) > DRAWS - SLATE
    if short.any():
        slates[short] = by_multinomial(weights[short])
    return slates


class Simulator:
    def __init__(self, path, days):
        archive = zipfile.ZipFile(path)
        self.model, self.days = json.loads(archive.read("model.json")), days
        self.offsets = array(archive, "imitators/0/offsets.f32")
        self.bias = array(archive, "selection/bias.f32")
        items = len(self.bias)
        self.state = Network(array(archive, "visits/state.f32"), items, 1)
        self.imitator = Network(array(archive, "imitators/0/network.f32"), items, items)
        self.selection = Network(array(archive, "selection/network.f32"), items, items)
        self.bags = array(archive, "users/bag.i32").long().view(-1, BAG)
        shape, rate = array(archive, "users/numbers.f64").view(len(self.bags), -1)[:, 2:4].T
        self.activity = torch.distributions.Gamma(shape.float(), rate.float()).sample()
        self.decay = torch.tensor(self.model["decay"])[CHANNELS]
        self.habit = torch.tensor([*self.model["habit"], 0.0]) * self.decay
        self.boost = array(archive, "visits/boost.f64").float() * self.decay[3]
        hidden = self.imitator(self.bags[:BLOCK])
        self.blas, self.product = fastest_product(hidden, self.imitator.output)
        samplers = {"searchsorted": by_searchsorted, "multinomial": by_multinomial}
        self.sampler, self.draw = fastest(samplers, self.offsets.exp().repeat(64, 1))

    def wait(self, own, levels, time):
        """Thins each user to their next visit, in place."""
        waiting = torch.arange(len(own))
        while len(waiting):
            base, level = own[waiting], levels[waiting]
            bound = base + level.sum(1)
            step = torch.empty_like(bound).exponential_() / bound
            level *= torch.exp(-step[:, None] * self.decay)
            levels[waiting] = level
            time[waiting] += step
            waiting = waiting[torch.rand_like(bound) * bound >= base + level.sum(1)]

    def respond(self, bags, slates, counts):
        seen, liked, expected = counts.T
        appetite = self.model["appetite"]
        a, b = appetite["positive_prior"], appetite["negative_prior"]
        ratio = (liked + a) / (expected + a) * (seen - expected + b) / (seen - liked + b)
        rows = torch.nn.functional.embedding(slates, self.selection.output)
        bias = self.bias[slates]
        logits = torch.bmm(rows, self.selection(bags)[:, :, None])[:, :, 0] + bias
        logits += appetite["weight"] * ratio.log()[:, None]
        positive = torch.rand_like(logits) < logits.sigmoid_()
        counts += torch.stack([torch.ones_like(bias), positive, bias.sigmoid()], 2).sum(1)
        return positive

    def run(self, users):
        bags, activity, share = self.bags[users], self.activity[users], self.model["state_share"]
        levels, counts = torch.zeros(len(users), 4), torch.zeros(len(users), 3)
        time, cursor = torch.zeros(len(users)), torch.zeros(len(users), dtype=torch.long)
        visits = positives = 0
        while True:
            state = (self.state(bags) @ self.state.output[0]).exp_()
            self.wait(activity * self.model["base"] * (1 - share + share * state), levels, time)
            if not (live := time < self.days).all():
                bags, activity, levels = bags[live], activity[live], levels[live]
                counts, time, cursor = counts[live], time[live], cursor[live]
                if not len(time):
                    return visits, positives
            logits = self.product(self.imitator(bags), self.imitator.output)
            slates = self.draw(logits.add_(self.offsets).exp_())
            positive = self.respond(bags, slates, counts)
            row, slot = positive.nonzero(as_tuple=True)
            places = (cursor[:, None] + positive.cumsum(1) - 1) % BAG
            bags[row, places[row, slot]] = slates[row, slot]
            cursor += positive.sum(1)
            levels += self.habit
            levels[:, 3] += (self.boost[slates] * positive).sum(1)
            visits += len(time)
            positives += len(row)


def run_block(block):
    torch.manual_seed(block)
    return simulator.run(blocks[block])


if __name__ == "__main__":
    torch.set_num_threads(1)
    torch.set_grad_enabled(False)
    torch.manual_seed(1)
    simulator = Simulator(sys.argv[1], float(sys.argv[2]))
    blocks = simulator.activity.argsort(descending=True).split(BLOCK)
    with multiprocessing.get_context("fork").Pool(os.cpu_count()) as pool:
        totals = torch.tensor(pool.map(run_block, range(len(blocks)), 1)).sum(0).tolist()
    result = {"visits": totals[0], "positives": totals[1], "torch": torch.__version__}
    print(json.dumps(result | {"blas": simulator.blas, "sampler": simulator.sampler}))
