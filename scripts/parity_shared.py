"""What the two parity scripts share: a small graph, generated values, and the fixture format."""

import json
from pathlib import Path

import torch
import torch_geometric

FIXTURES = Path(__file__).resolve().parent.parent / "test" / "parity" / "fixtures"

torch.set_default_dtype(torch.float64)
torch.set_num_threads(1)
torch.manual_seed(0)

# Node 6 is isolated, 5 only sends, 3 has a self-loop, and 0 -> 1 is listed twice.
NODES = 7
EDGES = torch.tensor([[0, 1, 0, 1, 2, 2, 3, 3, 4, 5, 5, 0], [1, 0, 1, 2, 1, 3, 3, 4, 2, 4, 0, 4]])


def draw(*shape):
    """Normal numbers with two decimals, which keeps the fixtures short."""
    return torch.randn(shape).round(decimals=2)


def same(value):
    return value


class Weights(dict):
    """Maps Arcgrad's path of a variable to PyTorch's tensor, and a function to Arcgrad's layout."""

    def add(self, path, tensor, layout=same):
        if tensor is not None:
            self[path] = (tensor, layout)
        return self

    def linear(self, prefix, module):
        return self.add(f"{prefix}weight", module.weight, torch.t).add(f"{prefix}bias", module.bias)

    def gcn(self, prefix, module):
        return self.linear(f"{prefix}project.", module.lin).add(f"{prefix}bias", module.bias)

    def norm(self, prefix, module):
        return self.add(f"{prefix}scale", module.weight).add(f"{prefix}shift", module.bias)

    def prelu(self, prefix, module):
        return self.add(f"{prefix}slope", module.weight, torch.squeeze)

    def randomize(self):
        for tensor, _ in self.values():
            tensor.data = draw(*tensor.shape)
        return self

    def current(self):
        return {path: layout(tensor.detach().clone()) for path, (tensor, layout) in self.items()}

    def gradients(self):
        reached = {path: pair for path, pair in self.items() if pair[0].grad is not None}
        return {path: layout(tensor.grad.clone()) for path, (tensor, layout) in reached.items()}


def plain(value):
    if isinstance(value, torch.Tensor):
        return plain(value.tolist())
    if isinstance(value, dict):
        return {name: plain(each) for name, each in value.items()}
    if isinstance(value, list):
        return [plain(each) for each in value]
    return float(f"{value:.7g}") if isinstance(value, float) else value


def write(name, entries):
    """One entry on each line, so that a change shows which cases it touched."""
    versions = {"torch": torch.__version__, "torch_geometric": torch_geometric.__version__}
    lines = [
        f'"{key}":{json.dumps(plain(value), separators=(",", ":"), allow_nan=False)}'
        for key, value in {"versions": versions, **entries}.items()
    ]
    (FIXTURES / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
