"""GRACE, BGRL, DGI and AFGRL in PyTorch Geometric: as usually written, and tuned by hand."""

import copy

import torch
import torch.nn.functional as F
from torch import nn
from torch_geometric.nn import GCNConv
from torch_geometric.utils import add_self_loops, dropout_edge

from sparse import Pattern, entries_of

EDGE_DROP, FEATURE_DROP, TEMPERATURE = (0.2, 0.4), (0.3, 0.4), 0.4


class PlainView:
    def __init__(self, x, edges):
        self.x, self.edges = x, edges

    def convolve(self, conv, h):
        return conv(self.x if h is None else h, self.edges)


class TunedView:
    """Features and adjacency as sparse products."""

    def __init__(self, features, adjacency):
        self.features, self.adjacency = features, adjacency

    def project(self, conv, h):
        return self.features(conv.lin.weight.t().contiguous()) if h is None else conv.lin(h)

    def convolve(self, conv, h):
        return self.adjacency(self.project(conv, h)) + conv.bias


def view_maker(data, tuned):
    nodes, width = data.x.shape

    def plain(edge_drop, feature_drop):
        x = data.x * (torch.rand(width) >= feature_drop)
        return PlainView(x, dropout_edge(data.edge_index, edge_drop)[0])

    if not tuned:
        return plain
    features, columns, values = entries_of(data.x)
    source, target = add_self_loops(data.edge_index, num_nodes=nodes)[0]
    adjacency, is_loop = Pattern(target, source, (nodes, nodes)), source == target

    def sparse(edge_drop, feature_drop):
        kept = ((torch.rand(len(source)) >= edge_drop) | is_loop).float()
        scale = torch.zeros(nodes).index_add_(0, target, kept).rsqrt()
        masked = values * (torch.rand(width) >= feature_drop)[columns]
        weights = scale[source] * kept * scale[target]
        return TunedView(features.filled(masked), adjacency.filled(weights))

    return sparse


def view_pairs(data, tuned):
    make = view_maker(data, tuned)
    return lambda: [make(*rates) for rates in zip(EDGE_DROP, FEATURE_DROP)]


class Encoder(nn.Module):
    def __init__(self, widths, make_finish):
        super().__init__()
        self.convs = nn.ModuleList(map(GCNConv, widths, widths[1:]))
        self.finishes = nn.ModuleList(map(make_finish, widths[1:]))

    def forward(self, view):
        h = None
        for conv, finish in zip(self.convs, self.finishes):
            h = finish(view.convolve(conv, h))
        return h


def grace(data, tuned):
    draw = view_pairs(data, tuned)
    encoder = Encoder([data.num_features, 256, 128], lambda _: nn.ReLU())
    head = nn.Sequential(nn.Linear(128, 128), nn.ELU(), nn.Linear(128, 128))

    def similarity(a, b):
        return ((a / TEMPERATURE) @ b.t()).exp()

    def one_way(within, across):
        others = within.sum(1) - within.diag() + across.sum(1)
        return (others / across.diag()).log().mean()

    def loss():
        u, v = (F.normalize(head(encoder(view))) for view in draw())
        across = similarity(u, v)
        back = across.t() if tuned else similarity(v, u)
        return (one_way(similarity(u, u), across) + one_way(similarity(v, v), back)) / 2

    return [encoder, head], loss, None


def bgrl(data, tuned):
    draw = view_pairs(data, tuned)
    widths = [data.num_features, 512, 256]
    online = Encoder(widths, lambda width: nn.Sequential(nn.BatchNorm1d(width), nn.PReLU()))
    target = copy.deepcopy(online).requires_grad_(False)
    predictor = nn.Sequential(nn.Linear(256, 512), nn.PReLU(), nn.Linear(512, 256))

    def agreement(a, b):
        return F.cosine_similarity(predictor(online(a)), target(b)).mean()

    def loss():
        a, b = draw()
        return 2 - agreement(a, b) - agreement(b, a)

    @torch.no_grad()
    def follow():
        torch._foreach_lerp_(list(target.parameters()), list(online.parameters()), 0.01)

    return [online, predictor], loss, follow


def clusterings(z, count=5, clusters=100, iterations=20):
    """Lloyd's iteration from random rows. All clusterings share one product and one sparse sum."""
    nodes = len(z)
    centres = z[torch.randint(nodes, (count * clusters,))]
    offsets = torch.arange(count) * clusters
    for left in reversed(range(iterations + 1)):
        scores = torch.addmm(centres.square().sum(1), z, centres.t(), alpha=-2)
        nearest = scores.view(nodes, count, clusters).min(2).indices
        if not left:
            return nearest
        owners = (nearest + offsets).flatten()
        sizes = torch.bincount(owners, minlength=len(centres))
        members = owners.argsort() // count
        means = F.embedding_bag(members, z, sizes.cumsum(0) - sizes, mode="mean")
        centres = torch.where(sizes[:, None] > 0, means, centres)


def afgrl(data, tuned):
    nodes, view = data.num_nodes, view_maker(data, tuned)(0, 0)

    def finish(width):
        return nn.Sequential(nn.BatchNorm1d(width), nn.PReLU())

    online = Encoder([data.num_features, 512], finish)
    target = copy.deepcopy(online).requires_grad_(False)
    predictor = nn.Sequential(nn.Linear(512, 1024), finish(1024), nn.Linear(1024, 512))
    edges = (data.edge_index[0] * nodes + data.edge_index[1]).sort().values

    @torch.no_grad()
    def positives(h, z):
        near = (F.normalize(h) @ z.t()).fill_diagonal_(2).topk(4).indices
        pairs = torch.arange(nodes)[:, None] * nodes + near
        is_edge = edges[torch.searchsorted(edges, pairs).clamp_(max=len(edges) - 1)] == pairs
        labels = clusterings(z)
        own, rank = (is_edge | (labels[near] == labels[:, None]).any(2)).nonzero(as_tuple=True)
        return own, near[own, rank]

    def loss():
        h, z = online(view), F.normalize(target(view))
        own, other = positives(h, z)
        # The targets take no gradient, so each node's are summed before the one inner product.
        ends, partners = torch.cat([own, other]), torch.cat([other, own])
        sizes = torch.bincount(ends, minlength=nodes)
        wanted = F.embedding_bag(partners[ends.argsort()], z, sizes.cumsum(0) - sizes, mode="sum")
        return 4 - 2 * (F.normalize(predictor(h)) * wanted).sum() / len(own)

    @torch.no_grad()
    def follow():
        torch._foreach_lerp_(list(target.parameters()), list(online.parameters()), 0.1)

    return [online, predictor], loss, follow


def dgi(data, tuned):
    view = view_maker(data, tuned)(0, 0)
    encoder = Encoder([data.num_features, 512], lambda _: nn.PReLU())
    critic = nn.Linear(512, 512, bias=False)
    (conv,), (activation,) = encoder.convs, encoder.finishes

    def embeddings(order):
        if not tuned:
            return encoder(view), encoder(PlainView(view.x[order], view.edges))
        h = view.project(conv, None)
        return [activation(view.adjacency(rows) + conv.bias) for rows in (h, h[order])]

    def loss():
        real, fake = embeddings(torch.randperm(data.num_nodes))
        summary = critic(real.mean(0).sigmoid())
        return (F.softplus(-(real @ summary)).mean() + F.softplus(fake @ summary).mean()) / 2

    return [encoder, critic], loss, None
