"""A GAT on one graph and a GIN on batches, in PyTorch Geometric."""

import itertools
from pathlib import Path

import torch
import torch.nn.functional as F
from torch import nn
from torch_geometric.data import Batch
from torch_geometric.data.separate import separate
from torch_geometric.io import read_tu_data
from torch_geometric.nn import GATConv, GINConv, global_add_pool
from torch_geometric.utils import add_self_loops

from sparse import Pattern, entries_of

DROPOUT, BATCH_SIZE, GIN_LAYERS, GIN_WIDTH = 0.6, 128, 5, 64


def gat(data, tuned):
    """The tuned form drops out and projects sparse features, and adds the self-loops once."""
    classes = int(data.y.max()) + 1
    settings = {"dropout": DROPOUT, "add_self_loops": not tuned}
    first = GATConv(data.num_features, 8, heads=8, **settings)
    second = GATConv(64, classes, **settings)
    edges = add_self_loops(data.edge_index)[0] if tuned else data.edge_index
    pattern, _, values = entries_of(data.x)
    weight = nn.ParameterList([first.lin.weight.detach().t().contiguous()] if tuned else [])
    if tuned:
        first.lin = nn.Identity()

    def inputs():
        if tuned:
            return pattern.filled(F.dropout(values, DROPOUT))(weight[0])
        return F.dropout(data.x, DROPOUT)

    def loss():
        logits = second(F.dropout(F.elu(first(inputs(), edges)), DROPOUT), edges)
        return F.cross_entropy(logits[data.train_mask], data.y[data.train_mask])

    return [first, second, weight], loss, None


def batches_of(folder: Path):
    """Full batches in file order, joined beforehand."""
    data, slices, _ = read_tu_data(str(folder), folder.name)
    graphs = [separate(type(data), data, k, slices, decrement=False) for k in range(len(data.y))]
    starts = range(0, len(graphs) - BATCH_SIZE + 1, BATCH_SIZE)
    return [Batch.from_data_list(graphs[start : start + BATCH_SIZE]) for start in starts]


def gin(batches, tuned):
    """The tuned form aggregates by a sparse product that is prepared for each batch beforehand."""

    def make_layer(inputs):
        hidden = [nn.Linear(inputs, GIN_WIDTH), nn.ReLU(), nn.Linear(GIN_WIDTH, GIN_WIDTH)]
        return GINConv(nn.Sequential(*hidden))

    def adjacency_of(batch):
        source, target = add_self_loops(batch.edge_index, num_nodes=batch.num_nodes)[0]
        return Pattern(target, source, (batch.num_nodes,) * 2).filled(torch.ones(len(source)))

    widths = [batches[0].num_features] + [GIN_WIDTH] * (GIN_LAYERS - 1)
    layers = nn.ModuleList(map(make_layer, widths))
    norms = nn.ModuleList(nn.BatchNorm1d(GIN_WIDTH) for _ in widths)
    classify = nn.Linear(GIN_WIDTH, 2)
    stream = itertools.cycle([(batch, tuned and adjacency_of(batch)) for batch in batches])

    def loss():
        batch, adjacency = next(stream)
        h = batch.x
        for layer, norm in zip(layers, norms):
            h = norm(layer.nn(adjacency(h)) if tuned else layer(h, batch.edge_index)).relu()
        pooled = global_add_pool(h, batch.batch, batch.num_graphs)
        return F.cross_entropy(classify(pooled), batch.y)

    return [layers, norms, classify], loss, None
