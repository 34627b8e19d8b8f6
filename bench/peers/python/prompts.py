"""Prompt tuning on a frozen ResNet-20 in PyTorch."""

import torch
import torch.nn.functional as F
from torch import nn
from torch.nn.utils import fuse_conv_bn_eval

BATCH_SIZE, CLASSES = 128, 10
# How many parts of the network come before the prompt, and the prompt's shape.
SITES = {"activation-prompt": (8, (64, 8, 8)), "input-prompt": (0, (3, 32, 32))}


def normed_convolution(inputs, outputs, folded, stride=1):
    pair = nn.Sequential(nn.Conv2d(inputs, outputs, 3, stride, 1, bias=False), nn.BatchNorm2d(outputs))
    return fuse_conv_bn_eval(*pair.eval()) if folded else pair


class Block(nn.Module):
    def __init__(self, inputs, outputs, folded):
        super().__init__()
        self.margin = (outputs - inputs) // 2
        self.first = normed_convolution(inputs, outputs, folded, 2 if self.margin else 1)
        self.second = normed_convolution(outputs, outputs, folded)

    def forward(self, x):
        y = self.second(self.first(x).relu_())
        if self.margin:
            pixels = x.permute(0, 2, 3, 1)[:, ::2, ::2]
            x = F.pad(pixels, (self.margin, self.margin)).permute(0, 3, 1, 2)
        return y.add_(x).relu_()


def resnet20(folded):
    widths = [16] * 4 + [32] * 3 + [64] * 3
    stem = nn.Sequential(normed_convolution(3, 16, folded), nn.ReLU(inplace=True))
    blocks = [Block(a, b, folded) for a, b in zip(widths, widths[1:])]
    return nn.Sequential(stem, *blocks).eval().requires_grad_(False)


def prompt_step(workload, peer):
    """
    "torch-tuned" has channels last, batch norm folded into the weights, and fused Adam.
    "torch-compiled" compiles that, with the layers before the prompt frozen into constants.
    """
    tuned = peer != "torch"
    layout = torch.channels_last if tuned else torch.contiguous_format
    cut, shape = SITES[workload]
    network = resnet20(tuned).to(memory_format=layout)
    prefix, suffix = network[:cut], network[cut:]
    images = torch.randn(BATCH_SIZE, 3, 32, 32).contiguous(memory_format=layout)
    labels = torch.arange(BATCH_SIZE) % CLASSES
    delta = nn.Parameter(torch.zeros(1, *shape).contiguous(memory_format=layout))
    head = nn.Linear(64, CLASSES)
    optimizer = torch.optim.Adam([delta, *head.parameters()], 1e-3, fused=tuned)

    def loss_of(z):
        return F.cross_entropy(head(suffix(z + delta).mean((2, 3))), labels)

    if peer == "torch-compiled":
        prefix = torch.compile(prefix, options={"freezing": True}) if cut else prefix
        loss_of = torch.compile(loss_of)

    def step():
        optimizer.zero_grad()
        with torch.no_grad():
            z = prefix(images)
        loss = loss_of(z)
        loss.backward()
        optimizer.step()
        return loss.item()

    return step
