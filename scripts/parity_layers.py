"""Writes the values and gradients of PyTorch's and PyG's layers, for test/parity/layers.test.ts.

python scripts/parity_layers.py      (needs torch and torch_geometric)
"""

import torch
import torch.nn.functional as F
from parity_shared import EDGES, NODES, Weights, draw, write
from torch import nn
from torch_geometric import nn as pyg
from torch_geometric.utils import scatter, softmax

FEATURES, WIDTH = 3, 4
X, OTHER = 2 * draw(NODES, FEATURES), draw(NODES, FEATURES)
LABELS = torch.tensor([0, 2, 1, 1, 0, 2, 2])
SHARES = torch.rand(NODES, FEATURES).round(decimals=2)
# Arcgrad gives a dropped edge the weight 0; PyG takes it off the list.
KEPT = torch.tensor([1, 1, 1, 0, 1, 1, 1, 0, 1, 1, 1, 1]).bool()
LIVE = EDGES[:, KEPT]
# The self-loop weighs 1, as the one that Arcgrad puts in its place.
EDGE_WEIGHTS = torch.tensor([0.5, 2, 1, 0.25, 3, 1.5, 1, 0.75, 1, 2, 0.1, 4])
# A row of zeros meets the kink of each activation.
WITH_ZEROS = X * (torch.arange(NODES) != 2)[:, None]

cases = {}


def case(name, function, weights=None, x=WITH_ZEROS):
    weights = (weights or Weights()).randomize()
    x = x.clone().requires_grad_()
    output = function(x)
    cotangent = torch.arange(1, output.numel() + 1.0).sin().reshape(output.shape)
    output.backward(cotangent)
    gradients = {"x": x.grad, **weights.gradients()}
    cases[name] = {"x": x, "weights": weights.current(), "output": output, "gradients": gradients}


def graph_layers():
    gcn = pyg.GCNConv(FEATURES, WIDTH)
    case("gcnLayer", lambda x: gcn(x, LIVE), Weights().gcn("", gcn))
    gcn.zero_grad()
    case("weighted gcnLayer", lambda x: gcn(x, EDGES, EDGE_WEIGHTS), Weights().gcn("", gcn))

    sage = pyg.SAGEConv(FEATURES, WIDTH)
    weights = Weights().linear("own.", sage.lin_r).add("own.bias", sage.lin_l.bias)
    weights.add("neighbours.weight", sage.lin_l.weight, torch.t)
    case("sageLayer", lambda x: sage(x, LIVE), weights)

    update = nn.Sequential(nn.Linear(FEATURES, WIDTH), nn.ReLU(), nn.Linear(WIDTH, WIDTH))
    gin = pyg.GINConv(update, train_eps=True)
    weights = Weights().linear("update.layers.0.", update[0]).linear("update.layers.1.", update[2])
    case("ginLayer", lambda x: gin(x, LIVE), weights.add("epsilon", gin.eps, torch.squeeze))

    for name, width, concat in [("gatLayer", WIDTH // 2, True), ("mean gatLayer", WIDTH, False)]:
        gat = pyg.GATConv(FEATURES, width, heads=2, concat=concat)
        weights = Weights().add("weight", gat.lin.weight, lambda w: w.t().reshape(FEATURES, 2, -1))
        weights.add("sender", gat.att_src, torch.squeeze).add(
            "receiver", gat.att_dst, torch.squeeze
        )
        case(name, lambda x: gat(x, LIVE), weights.add("bias", gat.bias))


def segments():
    source, target = EDGES
    for reducer in ["sum", "mean", "max", "min"]:
        case(f"{reducer}By", lambda x: scatter(x[source], target, 0, NODES, reducer), x=X)

    def attention(x):
        shares = softmax(x[LIVE[0]], LIVE[1], num_nodes=NODES)
        return torch.zeros(len(KEPT), FEATURES).index_put((KEPT,), shares)

    case("edgeSoftmax", attention)


def dense_layers():
    linear = nn.Linear(FEATURES, WIDTH)
    case("linear", linear, Weights().linear("", linear))

    mlp = nn.Sequential(nn.Linear(FEATURES, 5), nn.LayerNorm(5), nn.GELU(), nn.Linear(5, WIDTH))
    weights = Weights().linear("layers.0.", mlp[0]).norm("after.0.norm.", mlp[1])
    case("mlp", mlp, weights.linear("layers.1.", mlp[3]))

    for name, norm in [
        ("layerNorm", nn.LayerNorm(FEATURES)),
        ("batchNorm", nn.BatchNorm1d(FEATURES)),
    ]:
        case(name, norm, Weights().norm("", norm), x=X)

    frozen = nn.BatchNorm1d(FEATURES).eval()
    frozen.running_mean, frozen.running_var = draw(FEATURES), draw(FEATURES).abs()
    case("evaluating batchNorm", frozen, Weights().norm("", frozen))
    statistics = {"mean": frozen.running_mean, "variance": frozen.running_var, "weight": 1}
    for name, value in statistics.items():
        cases["evaluating batchNorm"]["weights"][f"running.{name}"] = value


def activations():
    functions = {"relu": F.relu, "leakyRelu": F.leaky_relu, "elu": F.elu, "gelu": F.gelu}
    functions |= {"silu": F.silu, "softplus": F.softplus, "tanh": torch.tanh}
    for name, function in {**functions, "sigmoid": torch.sigmoid}.items():
        case(name, function)
    prelu = nn.PReLU()
    case("prelu", prelu, Weights().prelu("", prelu))
    case("softmax", lambda x: x.softmax(-1))
    case("logSoftmax", lambda x: x.log_softmax(-1), x=50 * X)
    case("normalize", F.normalize, x=X)


def info_nce(x, temperature):
    u, v = F.normalize(x), F.normalize(OTHER)
    within = (u @ u.t()).masked_fill(torch.eye(NODES).bool(), -torch.inf)
    logits = torch.cat([u @ v.t(), within], 1) / temperature
    return F.cross_entropy(logits, torch.arange(NODES), reduction="none")


def losses():
    case("cosine", lambda x: F.cosine_similarity(x, OTHER), x=X)
    case("crossEntropy", lambda x: F.cross_entropy(x, LABELS, reduction="none"))
    case("maskedMean", lambda x: F.cross_entropy(x, LABELS, ignore_index=1))
    for name, targets in [("0", 0 * SHARES), ("1", 0 * SHARES + 1), ("shares", SHARES)]:
        loss = nn.BCEWithLogitsLoss(reduction="none")
        case(f"binaryCrossEntropy with {name}", lambda x: loss(x, targets), x=20 * WITH_ZEROS)
    case("infoNce", lambda x: info_nce(x, 0.4), x=X)
    case("cold infoNce", lambda x: info_nce(x, 0.01), x=X)


def edge_layers():
    """The gradient reaches the edge features through x, from which they are made."""

    def rows(x):
        return (x[EDGES[0]] * x[EDGES[1]] + EDGE_WEIGHTS[:, None])[KEPT, :2]

    update = nn.Sequential(nn.Linear(FEATURES, WIDTH), nn.ReLU(), nn.Linear(WIDTH, WIDTH))
    gine = pyg.GINEConv(update, train_eps=True, edge_dim=2)
    weights = Weights().linear("update.layers.0.", update[0]).linear("update.layers.1.", update[2])
    weights.linear("edges.", gine.lin).add("epsilon", gine.eps, torch.squeeze)
    case("gineLayer", lambda x: gine(x, LIVE, rows(x)), weights)

    for name, width, concat, edge_dim in [
        ("gatv2Layer", WIDTH // 2, True, None),
        ("gatv2Layer with edge features", WIDTH // 2, True, 2),
        ("mean gatv2Layer with edge features", WIDTH, False, 2),
    ]:
        gat = pyg.GATv2Conv(FEATURES, width, heads=2, concat=concat, edge_dim=edge_dim)
        weights = Weights().add("attention", gat.att, torch.squeeze).add("bias", gat.bias)
        by_head = lambda w: w.t().unflatten(-1, (2, -1))
        for end, part in [("sender", gat.lin_l), ("receiver", gat.lin_r)]:
            weights.add(f"{end}.weight", part.weight, by_head).add(f"{end}.bias", part.bias, by_head)
        weights.add("edges", gat.lin_edge and gat.lin_edge.weight, by_head)
        case(name, lambda x: gat(x, LIVE, edge_dim and rows(x)), weights)

    case("softmaxBy", lambda x: softmax(x, LABELS))


for section in [graph_layers, segments, dense_layers, activations, losses, edge_layers]:
    section()
given = {"source": EDGES[0], "target": EDGES[1], "kept": KEPT.int(), "weight": EDGE_WEIGHTS}
write("layers", {"given": {**given, "other": OTHER, "labels": LABELS, "shares": SHARES}, **cases})
