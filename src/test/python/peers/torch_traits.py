"""The traits that the PyTorch simulator plays. Each does nothing if the model file lacks it."""

import math

import torch
from torch.nn import functional
from torch_network import SLATE, array


def optional(archive, name):
    return array(archive, name).float() if name in archive.namelist() else torch.zeros(0)


def column(archive, name, width):
    """[users, width] with zeros for what a user lacks."""
    sizes = array(archive, f"users/{name}-first.i32").long().diff()
    values = torch.zeros(len(sizes), width or int(sizes.max()))
    values[torch.arange(values.shape[1]) < sizes[:, None]] = array(archive, f"users/{name}.f32")
    return values


class Clusters:
    """Each user's own chances of clusters of items, mixed into the softmax."""

    def __init__(self, archive):
        self.share = optional(archive, "imitators/0/cluster-shares.f32")
        if len(self.share):
            self.cluster = array(archive, "imitators/0/clusters.i32").long()
            entries = column(archive, "clusters", 0).unflatten(1, (-1, 3))
            self.own = torch.zeros(len(entries), int(self.cluster.max()) + 1)
            self.own.scatter_add_(1, entries[:, :, 1].long(), entries[:, :, 2])

    def start(self, origin):
        return {"clusters": self.own[origin]} if len(self.share) else {}

    def mix(self, users, weights):
        if not len(self.share):
            return weights
        own = users["clusters"]
        own = own * weights.sum(1, keepdim=True) / (1 - own.sum(1, keepdim=True))
        return weights.addcmul_(own.index_select(1, self.cluster), self.share)


class Topic:
    """Four fading sums of the items' directions. Those of positives make the slots sequential."""

    def __init__(self, archive, items):
        self.weights = optional(archive, "response/topic/weights.f64")
        self.exists = bool(self.weights.any())
        if self.exists:
            self.limit = array(archive, "response/topic/limit.f32")
            self.directions = array(archive, "response/directions.f32").view(items, -1)
            self.stored = column(archive, "topic", 1 + 4 * self.directions.shape[1])

    def start(self, origin):
        if not self.exists:
            return {}
        stored = self.stored[origin]
        return {"topic_day": stored[:, 0], "topic": stored[:, 1:].unflatten(1, (4, -1))}

    def score(self, similar, first):
        """Of [..., 2] products with the sums from this one on."""
        own, squares = slice(first, first + 2), slice(4 + first, 6 + first)
        linear = similar.clamp(-self.limit[own], self.limit[own]) @ self.weights[own]
        return (
            linear + similar.relu().square_().minimum(self.limit[squares]) @ self.weights[squares]
        )

    def add(self, users, slates, appeal, thresholds):
        """Adds its log-odds to the appeal, where a slot is a positive above its threshold."""
        if not self.exists:
            return None
        by_days = torch.exp((users["topic_day"] - users["time"]) * (math.log(2) / 10))
        users["topic"][:, 0::2] *= 0.75
        users["topic"][:, 1::2] *= by_days[:, None, None]
        users["topic_day"] = users["time"].clone()
        directions = functional.embedding(slates, self.directions)
        similar = torch.bmm(directions, users["topic"].transpose(1, 2))
        earlier = torch.bmm(directions, directions.transpose(1, 2)).tril_(-1)
        appeal += self.score(similar[:, :, :2] + 0.15 * earlier.sum(2, keepdim=True), 0)
        liked = torch.zeros_like(appeal)
        for slot in range(SLATE):
            appeal[:, slot] += self.score(similar[:, slot, 2:] + liked[:, slot, None], 2)
            liked.addcmul_(
                earlier[:, :, slot], (appeal[:, slot] > thresholds[:, slot])[:, None], value=0.4
            )
        return directions

    def observe(self, users, directions, shown, positive):
        if self.exists:
            factors = torch.stack([0.15 * shown, 0.15 * shown, 0.4 * positive, 0.4 * positive], 1)
            users["topic"].baddbmm_(factors, directions)


class Satiation:
    """Three running means of a visit's positives."""

    KEPT = torch.tensor([0, 0.6, 0.85])

    def __init__(self, archive):
        self.weights = optional(archive, "response/satiation/weights.f64")
        self.exists = bool(self.weights.any())
        if self.exists:
            self.limit = array(archive, "response/satiation/limit.f32")
            self.stored = column(archive, "satiation", 3)

    def start(self, origin):
        return {"satiation": self.stored[origin]} if self.exists else {}

    def score(self, users):
        if not self.exists:
            return 0
        excess = torch.cat([users["satiation"] - knot for knot in range(3)], 1).relu_()
        return (excess.minimum(self.limit) @ self.weights)[:, None]

    def observe(self, users, positive):
        if self.exists:
            users["satiation"].mul_(self.KEPT).add_((1 - self.KEPT) * positive.sum(1)[:, None])


class Scrolling:
    """The hazard of stopping after each slot."""

    def __init__(self, archive):
        self.weights = optional(archive, "scrolling/slate/weights.f64")
        if len(self.weights):
            self.stored = column(archive, "scrolling", 4)
            unknown = ~self.stored.any(1)
            self.stored[unknown, 1] = float(array(archive, "scrolling/scales.f64")[0])

    def start(self, origin):
        if not len(self.weights):
            return {}
        own = self.stored[origin]
        return {"stopping": own[:, 0] + own[:, 1] * torch.randn(len(own))}

    def shown(self, users, positive):
        if not len(self.weights):
            return torch.ones_like(positive)
        latest, weights = positive.float(), self.weights
        own = users["stopping"] + weights[2] * users["taste"][:, 0] + weights[3] + weights[68]
        logits = weights[0] * latest + weights[1] * (latest.cumsum(1) - latest).log1p_()
        stops = (
            torch.rand_like(logits) < (logits + own[:, None] + weights[4 : 4 + SLATE]).sigmoid_()
        )
        return stops.cumsum(1) == stops


class Satisfaction:
    """A running mean of what visits were worth, which scales the base rate."""

    def __init__(self, archive):
        self.weights = optional(archive, "visits/satisfaction/signals/weights.f64")
        self.exists = bool(self.weights.any())
        if self.exists:
            self.stored = array(archive, "users/satisfaction.f64").float()[0::2]
            self.memory = float(array(archive, "visits/satisfaction/memory.f64"))
            self.usual = float(array(archive, "visits/satisfaction/usual.f64")[0])
            self.effects = array(archive, "visits/satisfaction/item-effects.f32")

    def start(self, origin):
        return {"satisfaction": self.stored[origin]} if self.exists else {}

    def factor(self, users):
        return users["satisfaction"].exp() if self.exists else 1

    def observe(self, users, slates, appeal, others, shown, positive):
        if self.exists:
            worth = self.weights[0] * (appeal - users["taste"][:, :1] - self.usual)
            worth += self.weights[1] * (positive.float() - (appeal + others).sigmoid_())
            worth += self.effects[slates]
            users["satisfaction"].lerp_((worth * shown).sum(1) / shown.sum(1), 1 - self.memory)
