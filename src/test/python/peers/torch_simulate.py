"""A batched PyTorch simulator of the benchmark's model file: torch_simulate.py MODEL DAYS COPIES.

It plays each user COPIES times, with one single-threaded process on each core, and sorts users into
blocks by activity. It takes the clock as flat, skips terms that have no weight, and ends every
visit by its twentieth slot.
"""

import json
import multiprocessing
import os
import sys
import zipfile

import torch
from torch.nn import functional
from torch_network import BAG, SLATE, array, fastest, fastest_product
from torch_traits import Clusters, Satiation, Satisfaction, Scrolling, Topic

BLOCK = 512
DRAWS = 32
TERMS = {"item", "taste", "slot", "trend", "topic", "satiation", "targeting"}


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
        self.clusters, self.topic = Clusters(archive), Topic(archive, items)
        self.satiation, self.scrolling = Satiation(archive), Scrolling(archive)
        self.satisfaction = Satisfaction(archive)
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
        self.users = {
            "time": torch.zeros(len(origin)),
            "bags": bags[origin],
            "liked": sizes[origin],
            "taste": taste,
            "seen": numbers[:, 4],
            "levels": numbers[:, 9:],
            "activity": self.activity,
        }
        for trait in (self.clusters, self.topic, self.satiation, self.scrolling, self.satisfaction):
            self.users |= trait.start(origin)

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

    def show(self, users):
        hidden = torch.cat([self.imitator(users["bags"], users["liked"]), users["taste"]], 1)
        weights = self.product(hidden, self.output).add_(self.offsets).exp_()
        return self.draw(self.clusters.mix(users, weights))

    def respond(self, users, slates):
        """Which slots are shown, and which of those get a positive."""
        rows = functional.embedding(slates, self.loadings)
        appeal = torch.bmm(rows, users["taste"][:, :, None])[:, :, 0] + self.bias[slates]
        appeal += self.gap["level"] + self.gap["growth"] * users["seen"].log1p()[:, None]
        others = self.slots + self.satiation.score(users)
        thresholds = torch.rand_like(appeal).logit_() - others
        directions = self.topic.add(users, slates, appeal, thresholds)
        positive = appeal > thresholds
        shown = self.scrolling.shown(users, positive)
        positive &= shown
        self.topic.observe(users, directions, shown, positive)
        self.satiation.observe(users, positive)
        self.satisfaction.observe(users, slates, appeal, others, shown, positive)
        return shown, positive

    def run(self, block):
        users = {name: column[block] for name, column in self.users.items()}
        share = self.model["state_share"]
        visits = positives = 0
        while True:
            state = (self.state(users["bags"], users["liked"]) @ self.state.output[0]).exp_()
            base = (
                self.model["base"] * (1 - share + share * state) * self.satisfaction.factor(users)
            )
            self.wait(users["activity"] * base, users["levels"], users["time"])
            if not (live := users["time"] < self.days).all():
                users = {name: column[live] for name, column in users.items()}
                if not live.any():
                    return visits, positives
            slates = self.show(users)
            shown, positive = self.respond(users, slates)
            row, slot = positive.nonzero(as_tuple=True)
            chosen = slates[row, slot]
            places = (users["liked"][:, None] + positive.cumsum(1) - 1) % BAG
            users["bags"][row, places[row, slot]] = chosen
            users["liked"] += positive.sum(1)
            users["seen"] += shown.sum(1)
            users["levels"] += self.habit
            places = row, self.channel[chosen]
            users["levels"].index_put_(places, self.boost[chosen], accumulate=True)
            visits += len(slates)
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
