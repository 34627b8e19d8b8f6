"""Writes test/parity/fixtures/relational.json: PyG's RGCNConv on the union of a typed graph."""

import torch
from parity_shared import Weights, draw, write
from torch_geometric.nn import RGCNConv

# Paper 3 has no author, author 2 has no paper, and two relations join paper 0 to author 0.
FIRST = {"paper": 0, "author": 4}
NODES, INPUTS, OUTPUTS = 7, 3, 4
RELATIONS = [
    {"name": "writes", "from": "paper", "to": "author", "source": [0, 0, 1, 2], "target": [0, 1, 1, 1]},
    {"name": "reviews", "from": "paper", "to": "author", "source": [0, 2], "target": [0, 0]},
    {"name": "cites", "from": "paper", "to": "paper", "source": [0, 1, 3, 3], "target": [1, 2, 1, 2]},
]


def ends(relation):
    source = torch.tensor(relation["source"]) + FIRST[relation["from"]]
    return torch.stack([source, torch.tensor(relation["target"]) + FIRST[relation["to"]]])


def case(bases, inverse):
    kinds = [(f"along.{each['name']}", ends(each)) for each in RELATIONS]
    if inverse:
        kinds += [(f"against.{each['name']}", ends(each).flip(0)) for each in RELATIONS]
    edges = torch.cat([pairs for _, pairs in kinds], dim=1)
    types = torch.cat([torch.full((pairs.shape[1],), k) for k, (_, pairs) in enumerate(kinds)])

    layer = RGCNConv(INPUTS, OUTPUTS, len(kinds), num_bases=bases)
    weights = Weights().add("own.weight", layer.root).add("own.bias", layer.bias)
    if bases:
        weights.add("bases", layer.weight)
    for k, (path, _) in enumerate(kinds):
        weights.add(f"{path}.weight", layer.comp if bases else layer.weight, lambda w, k=k: w[k])
    weights.randomize()

    x, cotangent = draw(NODES, INPUTS).requires_grad_(), draw(NODES, OUTPUTS)
    output = layer(x, edges, types)
    (output * cotangent).sum().backward()
    return {
        "options": {"inverse": inverse, **({"bases": bases} if bases else {})},
        "x": x.detach(),
        "weights": weights.current(),
        "cotangent": cotangent,
        "output": output.detach(),
        "gradients": {"x": x.grad, **weights.gradients()},
    }


cases = {"plain": case(None, True), "one way": case(None, False), "with bases": case(2, True)}
write("relational", {"relations": RELATIONS, **cases})
