"""GRACE and a dense product in JAX, each under one jit."""

import itertools

import jax
import jax.numpy as jnp

from self_supervised import EDGE_DROP, FEATURE_DROP, TEMPERATURE


def matmul():
    left = jax.random.uniform(jax.random.key(0), (1024, 512))
    right = jax.random.uniform(jax.random.key(1), (512, 1024))
    multiply = jax.jit(jnp.matmul)

    def step():
        multiply(left, right).block_until_ready()

    return step


def adam_steps(parameters, loss, x):
    @jax.jit
    def update(state, count, x):
        weights, means, squares = state
        value, gradients = jax.value_and_grad(loss)(weights, x, jax.random.key(count))
        means = jax.tree.map(lambda mean, g: 0.9 * mean + 0.1 * g, means, gradients)
        squares = jax.tree.map(lambda square, g: 0.999 * square + 0.001 * g**2, squares, gradients)

        def descend(weight, mean, square):
            spread = jnp.sqrt(square / (1 - 0.999**count)) + 1e-8
            return weight - 5e-4 * mean / (1 - 0.9**count) / spread

        return (jax.tree.map(descend, weights, means, squares), means, squares), value

    zeros = jax.tree.map(jnp.zeros_like, parameters)
    state, counts = (parameters, zeros, zeros), itertools.count(1)

    def step():
        nonlocal state
        state, value = update(state, next(counts), x)
        return float(value)

    return step


def grace(data):
    nodes, width = data.x.shape
    source, target = (jnp.append(ends.numpy(), jnp.arange(nodes)) for ends in data.edge_index)
    glorot = jax.nn.initializers.glorot_uniform()
    shapes = itertools.pairwise([width, 256, 128, 128, 128])
    parameters = [
        (glorot(jax.random.key(k), shape), jnp.zeros(shape[1])) for k, shape in enumerate(shapes)
    ]

    def embed(layers, x, key, edge_drop, feature_drop):
        for_edges, for_features = jax.random.split(key)
        kept = 1.0 * ((jax.random.uniform(for_edges, source.shape) >= edge_drop) | (source == target))
        scale = jax.lax.rsqrt(jax.ops.segment_sum(kept, target, nodes))
        weights = (scale[source] * kept * scale[target])[:, None]
        h = x * (jax.random.uniform(for_features, (width,)) >= feature_drop)
        for weight, bias in layers[:2]:
            h = jax.nn.relu(jax.ops.segment_sum((h @ weight)[source] * weights, target, nodes) + bias)
        (inner, inner_bias), (outer, outer_bias) = layers[2:]
        h = jax.nn.elu(h @ inner + inner_bias) @ outer + outer_bias
        return h * jax.lax.rsqrt((h**2).sum(1, keepdims=True) + 1e-12)

    def similarity(a, b):
        return jnp.exp((a / TEMPERATURE) @ b.T)

    def loss(layers, x, key):
        views = zip(jax.random.split(key), EDGE_DROP, FEATURE_DROP)
        u, v = (embed(layers, x, *view) for view in views)
        across, itself = similarity(u, v), jnp.exp(1 / TEMPERATURE)
        from_u = similarity(u, u).sum(1) - itself + across.sum(1)
        from_v = similarity(v, v).sum(1) - itself + across.sum(0)
        return (jnp.log(from_u * from_v) / 2 - (u * v).sum(1) / TEMPERATURE).mean()

    return adam_steps(parameters, loss, jnp.asarray(data.x.numpy()))
