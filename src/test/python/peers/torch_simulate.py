"""A batched PyTorch simulator of the benchmark's model file: torch_simulate.py MODEL DAYS COPIES.

It plays each user COPIES times, with one single-threaded process on each core, and sorts users into
blocks by activity. It takes the benchmark's clock as flat, and skips terms that have no weight.
"""

import json
import multiprocessing
import os
import sys
import zipfile

import torch
from torch.nn import functional
from torch_network import BAG, SLATE, array, fastest, fastest_product

BLOCK = 512
DRAWS = 32
TERMS = {"item", "taste", "slot", "targeting"}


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


class BagNetwork:
    """Bags are padded with the index one past the items."""

    def __init__(self, flat, items, outputs):
        rows = flat.view(items + 1 + outputs, len(flat) // (items + 1 + outputs))
        self.table, self.bias, self.output = (
            rows[: items + 1].clone(),
            rows[items],
            rows[items + 1 :],
        )
        self.table[items] = 0

    def __call__(self, bags, sizes):
        if not len(self.bias):
            return torch.zeros(len(bags), 0)
        sums = functional.embedding_bag(bags, self.table, mode="sum")
        weight = (sizes.clamp(max=BAG) + 1.0).rsqrt()[:, None]
        return functional.softsign(torch.addcmul(self.bias, sums, weight))


def refuse_other_models(archive):
    for term in set(json.loads(archive.read("response/terms.json"))["terms"]) - TERMS:
        if array(archive, f"response/{term}/weights.f64").any():
            sys.exit(f"The peer does not play the term {term}.")
    hidden = (
        array(archive, "visits/mood.f64")[2] or "visits/churn/weights.f64" in archive.namelist()
    )
    if hidden or array(archive, "imitators/again.f64").tolist() != [1]:
        sys.exit("The peer plays one source, with no mood, churn or rule on repeats.")


def padded_bags(archive, items):
    sizes = array(archive, "users/bag-first.i32").long().diff()
    bags = torch.full((len(sizes), BAG), items)
    bags[torch.arange(BAG) < sizes[:, None]] = array(archive, "users/bag.i32").long()
    return bags, sizes


class Simulator:
    def __init__(self, path, days, copies):
        archive = zipfile.ZipFile(path)
        refuse_other_models(archive)
        self.model, self.days = json.loads(archive.read("model.json")), days
        self.gap = json.loads(archive.read("response/targeting.json"))["imitation_gap"]
        self.offsets = array(archive, "imitators/0/offsets.f32")
        self.bias = array(archive, "response/item/bias.f32")
        items = len(self.bias)
        self.loadings = array(archive, "response/taste/loadings.f32").view(items, -1)
        self.slots = functional.pad(array(archive, "response/slot/weights.f64"), (1, 0))[
            :SLATE
        ].float()
        self.state = BagNetwork(array(archive, "visits/state.f32"), items, 1)
        self.imitator = BagNetwork(array(archive, "imitators/0/network.f32"), items, items)
        exposure = array(archive, "imitators/0/loadings.f32").view(self.loadings.shape)
        self.output = torch.cat([self.imitator.output, exposure], 1)
        self.decay = torch.tensor(self.model["decay"])
        self.habit = functional.pad(torch.tensor(self.model["habit"]), (0, 5)) * self.decay
        self.channel = array(archive, "visits/channel.i32").long()
        self.boost = array(archive, "visits/boost.f64").float() * self.decay[self.channel]
        self.draw_users(archive, copies)
        hidden = torch.rand(BLOCK, self.output.shape[1])
        self.blas, self.product = fastest_product(hidden, self.output)
        samplers = {"searchsorted": by_searchsorted, "multinomial": by_multinomial}
        self.sampler, self.draw = fastest(samplers, self.offsets.exp().repeat(64, 1))

    def draw_users(self, archive, copies):
        items, rank = self.loadings.shape
        bags, sizes = padded_bags(archive, items)
        origin = torch.arange(len(bags)).repeat(copies)
        numbers = array(archive, "users/numbers.f64").view(len(bags), -1).float()[origin]
        belief = array(archive, "users/taste.f32").view(len(bags), rank + 1, rank)[origin]
        taste = belief[:, 0] + (belief[:, 1:] @ torch.randn(len(origin), rank, 1))[:, :, 0]
        self.activity = torch.distributions.Gamma(numbers[:, 2], numbers[:, 3]).sample()
        self.users = (
            bags[origin],
            sizes[origin],
            taste,
            numbers[:, 4],
            numbers[:, 9:],
            self.activity,
        )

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

    def respond(self, taste, seen, slates):
        rows = functional.embedding(slates, self.loadings)
        logits = torch.bmm(rows, taste[:, :, None])[:, :, 0] + self.bias[slates] + self.slots
        logits += self.gap["level"] + self.gap["growth"] * seen.log1p()[:, None]
        return torch.rand_like(logits) < logits.sigmoid_()

    def run(self, block):
        users = [torch.zeros(len(block)), *(column[block] for column in self.users)]
        share = self.model["state_share"]
        visits = positives = 0
        while True:
            time, bags, liked, taste, seen, levels, activity = users
            state = (self.state(bags, liked) @ self.state.output[0]).exp_()
            self.wait(activity * self.model["base"] * (1 - share + share * state), levels, time)
            if not (live := time < self.days).all():
                users = [column[live] for column in users]
                time, bags, liked, taste, seen, levels, activity = users
                if not len(time):
                    return visits, positives
            logits = self.product(torch.cat([self.imitator(bags, liked), taste], 1), self.output)
            slates = self.draw(logits.add_(self.offsets).exp_())
            positive = self.respond(taste, seen, slates)
            row, slot = positive.nonzero(as_tuple=True)
            chosen = slates[row, slot]
            places = (liked[:, None] + positive.cumsum(1) - 1) % BAG
            bags[row, places[row, slot]] = chosen
            liked += positive.sum(1)
            seen += SLATE
            levels += self.habit
            levels.index_put_((row, self.channel[chosen]), self.boost[chosen], accumulate=True)
            visits += len(time)
            positives += len(row)


def run_block(block):
    torch.manual_seed(block)
    return simulator.run(blocks[block])


if __name__ == "__main__":
    torch.set_num_threads(1)
    torch.set_grad_enabled(False)
    torch.manual_seed(1)
    simulator = Simulator(sys.argv[1], float(sys.argv[2]), int(sys.argv[3]))
    blocks = simulator.activity.argsort(descending=True).split(BLOCK)
    with multiprocessing.get_context("fork").Pool(os.cpu_count()) as pool:
        totals = torch.tensor(pool.map(run_block, range(len(blocks)), 1)).sum(0).tolist()
    result = {"visits": totals[0], "positives": totals[1], "torch": torch.__version__}
    print(json.dumps(result | {"blas": simulator.blas, "sampler": simulator.sampler}))
