"""worker.py WORKLOAD PEER [DATA]: for each line "N" of input, times N steps."""

import ctypes
import json
import resource
import sys
import time
import warnings
from pathlib import Path

import torch
from torch_geometric.io import read_planetoid_data

import prompts
import self_supervised
import supervised


def keep_freed_memory():
    """By default glibc unmaps large buffers, and the page faults slow the peers up to threefold."""
    if sys.platform == "linux":
        trim_threshold, mmap_max, arena_max = -1, -4, -8
        for setting in {trim_threshold: 2**31 - 1, mmap_max: 0, arena_max: 1}.items():
            ctypes.CDLL(None).mallopt(*setting)


def read_graph(folder):
    data = read_planetoid_data(str(folder), folder.name)
    data.x = torch.nn.functional.normalize(data.x, p=1)
    return data


def torch_step(workload, tuned, folder):
    build = getattr(self_supervised, workload, None) or getattr(supervised, workload)
    data = supervised.batches_of(folder) if workload == "gin" else read_graph(folder)
    modules, loss, after_step = build(data, tuned)
    optimizer = torch.optim.Adam(torch.nn.ModuleList(modules).parameters(), 5e-4, fused=tuned)

    def step():
        optimizer.zero_grad()
        value = loss()
        value.backward()
        optimizer.step()
        if after_step:
            after_step()
        return value.item()

    return step


def make_step(workload, peer, folder=None):
    if workload in prompts.SITES:
        return prompts.prompt_step(workload, peer)
    if peer != "jax":
        return torch_step(workload, peer == "pyg-tuned", Path(folder))
    import jax_steps

    return jax_steps.matmul() if workload == "matmul" else jax_steps.grace(read_graph(Path(folder)))


def main():
    warnings.filterwarnings("ignore")
    keep_freed_memory()
    torch.manual_seed(0)
    step = make_step(*sys.argv[1:])
    for line in sys.stdin:
        times = []
        for _ in range(int(line)):
            start = time.perf_counter()
            loss = step()
            times.append(1e3 * (time.perf_counter() - start))
        unit = 2**20 if sys.platform == "darwin" else 2**10
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // unit
        print(json.dumps({"ms": times, "loss": loss, "peakMb": peak}), flush=True)


if __name__ == "__main__":
    main()
