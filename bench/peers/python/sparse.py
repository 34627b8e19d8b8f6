"""Sparse products for the hand-tuned peers: each pattern is sorted once, in both directions."""

import torch


class _Multiply(torch.autograd.Function):
    @staticmethod
    def forward(context, matrix, transposed, dense):
        context.transposed = transposed
        return matrix @ dense

    @staticmethod
    def backward(context, cotangent):
        return None, None, context.transposed @ cotangent.contiguous()


def _csr_layout(rows, columns, shape):
    order = torch.argsort(rows * shape[1] + columns)
    starts = torch.nn.functional.pad(torch.bincount(rows, minlength=shape[0]).cumsum(0), (1, 0))
    starts, columns = starts.int(), columns[order].int()
    return lambda values: torch.sparse_csr_tensor(starts, columns, values[order], shape)


class Pattern:
    def __init__(self, rows, columns, shape):
        self.forward = _csr_layout(rows, columns, tuple(shape))
        self.backward = _csr_layout(columns, rows, tuple(shape)[::-1])

    def filled(self, values):
        """The function that multiplies by the matrix with these entries."""
        matrix, transposed = self.forward(values), self.backward(values)
        return lambda dense: _Multiply.apply(matrix, transposed, dense)


def entries_of(x):
    """A dense matrix's pattern, the column of each entry, and the values."""
    rows, columns = x.nonzero(as_tuple=True)
    return Pattern(rows, columns, x.shape), columns, x[rows, columns]
