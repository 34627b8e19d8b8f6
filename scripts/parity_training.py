"""Writes PyTorch's steps of each optimiser, BGRL and GRACE, for test/parity/training.test.ts.

python scripts/parity_training.py      (needs torch and torch_geometric)
"""

import math

import torch
import torch.nn.functional as F
from parity_shared import EDGES, NODES, Weights, draw, write
from torch import nn, optim
from torch_geometric.nn import GCNConv

SEED, STEPS, FEATURES = 5, 3, 6
X = draw(NODES, FEATURES).clamp(min=0) * (torch.arange(NODES) != 2)[:, None]
VIEWS = {"edgeDrop": [0.2, 0.4], "featureDrop": [0.3, 0.1]}


def mix(word):
    for shift, factor in [(16, 0x7FEB352D), (15, 0x846CA68B)]:
        word = (word ^ word >> shift) * factor % 2**32
    return word ^ word >> 16


def hashed(counter, low, high):
    return mix(mix((counter + low) % 2**32) ^ high)


def key_at(*path):
    """randomKey(SEED), folded with each number in turn, as src/dsl/random.ts does it."""
    low, high = hashed(0, SEED, 1), hashed(1, SEED, 2)
    for number in path:
        low = hashed(number, high, low)
        high = hashed(high, low, number)
    return low, high


def kept(count, rate, key):
    uniform = [((hashed(at, *key) >> 9) + 0.5) / 2**23 for at in range(count)]
    return torch.tensor(uniform) >= rate


def views(step):
    """A key's path is the phase, the step, the view, and 0 for edges or 1 for features."""
    for view, (edge_drop, feature_drop) in enumerate(zip(*VIEWS.values())):
        edges = kept(EDGES.shape[1], edge_drop, key_at(0, step, view, 0))
        features = kept(FEATURES, feature_drop, key_at(0, step, view, 1))
        yield F.normalize(X, p=1) * features, EDGES[:, edges]


class Encoder(nn.Module):
    def __init__(self, widths, make_norm, make_activation):
        super().__init__()
        self.layers = nn.ModuleList(map(GCNConv, [FEATURES, *widths], widths))
        self.norms = nn.ModuleList(map(make_norm, widths))
        self.activations = nn.ModuleList(make_activation() for _ in widths)

    def forward(self, x, edges):
        for layer, norm, activation in zip(self.layers, self.norms, self.activations):
            x = activation(norm(layer(x, edges)))
        return x

    def name(self, weights, prefix):
        for k, (layer, norm, activation) in enumerate(
            zip(self.layers, self.norms, self.activations)
        ):
            weights.gcn(f"{prefix}layers.{k}.", layer)
            if isinstance(norm, nn.BatchNorm1d):
                weights.norm(f"{prefix}after.{k}.norm.", norm)
                weights.prelu(f"{prefix}after.{k}.activation.", activation)


def record(options, weights, step):
    start, losses = weights.current(), [step(0)]
    gradients = weights.gradients()
    losses += [step(k) for k in range(1, STEPS)]
    ends = {"start": start, "gradients": gradients, "end": weights.current()}
    return {"options": options, "losses": losses, **ends}


def descend(optimizer, loss):
    optimizer.zero_grad()
    loss.backward()
    optimizer.step()
    return loss.item()


def bgrl():
    steps, warmup, rate, decay, widths = 4, 1, 0.05, 0.8, [5, 4]
    online, target = [
        Encoder(widths, lambda n: nn.BatchNorm1d(n, momentum=0.01), nn.PReLU) for _ in "ab"
    ]
    predict = nn.Sequential(nn.Linear(4, 6), nn.PReLU(), nn.Linear(6, 4))
    weights = (
        Weights().linear("predict.layers.0.", predict[0]).linear("predict.layers.1.", predict[2])
    )
    online.name(weights.prelu("predict.after.0.activation.", predict[1]), "online.")
    target.name(weights, "target.average.")
    weights.randomize()
    for k, norm in enumerate(online.norms):
        # Arcgrad's running statistics start at 0, and are corrected when they are read.
        weights.add(f"online.after.{k}.norm.running.variance", norm.running_var.zero_())
    optimizer = optim.AdamW([*online.parameters(), *predict.parameters()], weight_decay=0.5)

    def step(k):
        falling = (1 + math.cos(math.pi * (k - warmup) / (steps - warmup))) / 2
        optimizer.param_groups[0]["lr"] = rate * (k / warmup if k < warmup else falling)
        a, b = views(k)
        pairs = [(predict(online(*a)), target(*b)), (predict(online(*b)), target(*a))]
        loss = descend(
            optimizer, 2 - sum(F.cosine_similarity(z, t.detach()).mean() for z, t in pairs)
        )
        pull = (1 - decay) * (1 + math.cos(math.pi * k / steps)) / 2
        for average, learned in zip(target.parameters(), online.parameters()):
            average.data.lerp_(learned.data, pull)
        return loss

    options = {"steps": steps, "rate": rate, "weightDecay": 0.5, "warmupShare": warmup / steps}
    options |= {"widths": widths, "predictorWidth": 6, "targetDecay": decay, **VIEWS}
    return record(options, weights, step)


def grace():
    temperature, widths = 0.4, [5, 4]
    encode = Encoder(widths, nn.Identity, nn.ReLU)
    project = nn.Sequential(nn.Linear(4, 4), nn.ELU(), nn.Linear(4, 4))
    weights = (
        Weights().linear("project.layers.0.", project[0]).linear("project.layers.1.", project[2])
    )
    encode.name(weights, "encode.")
    optimizer = optim.Adam([*encode.parameters(), *project.parameters()], 0.05, weight_decay=0.01)

    def one_way(u, v):
        across, within = [(u @ other.t() / temperature).exp() for other in [v, u]]
        return -(across.diag() / (across.sum(1) + within.sum(1) - within.diag())).log()

    def step(k):
        u, v = [F.normalize(project(encode(*view))) for view in views(k)]
        return descend(optimizer, (one_way(u, v) + one_way(v, u)).mean() / 2)

    options = {"rate": 0.05, "weightDecay": 0.01, "widths": widths, "temperature": temperature}
    return record({**options, "activation": "relu", **VIEWS}, weights.randomize(), step)


def optimizers():
    """Five steps on Σ a⁴ + Σ a Σ sin b, from one start."""
    makers = {
        "sgd": lambda p: optim.SGD(p, 0.02),
        "sgd with momentum": lambda p: optim.SGD(p, 0.02, momentum=0.9, weight_decay=0.3),
        "clipped sgd": lambda p: optim.SGD(p, 0.2),
        "adam": lambda p: optim.Adam(p, 0.1),
        "adam with options": lambda p: optim.Adam(p, 0.1, (0.5, 0.8), 0.1, weight_decay=0.3),
        "adamW": lambda p: optim.AdamW(p, 0.1),
        "adamW on a cosine": lambda p: optim.AdamW(p, 0.1, weight_decay=0.3),
    }
    start, ends = {"a": draw(3), "b": draw(3)}, {}
    for name, make in makers.items():
        a, b = parameters = [value.clone().requires_grad_() for value in start.values()]
        optimizer = make(parameters)
        cosine = optim.lr_scheduler.CosineAnnealingLR(optimizer, 5)
        for _ in range(5):
            optimizer.zero_grad()
            (a.pow(4).sum() + a.sum() * b.sin().sum()).backward()
            if name == "clipped sgd":
                nn.utils.clip_grad_norm_(parameters, 1.5)
            optimizer.step()
            if name == "adamW on a cosine":
                cosine.step()
        ends[name] = {"a": a, "b": b}
    return {"start": start, "ends": ends}


given = {"seed": SEED, "features": X, "source": EDGES[0], "target": EDGES[1]}
write("training", {"given": given, "optimizers": optimizers(), "bgrl": bgrl(), "grace": grace()})
