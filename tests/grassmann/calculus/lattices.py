"""Actions on graphs as a user would type them, and answers that are found without the algebra."""

from itertools import combinations, product

import numpy as np

import grassmann as gr


def grid_edges(n):
    sites = np.arange(n * n).reshape(n, n)
    rows = zip(sites[:, :-1].ravel().tolist(), sites[:, 1:].ravel().tolist(), strict=True)
    return [*rows, *zip(sites[:-1].ravel().tolist(), sites[1:].ravel().tolist(), strict=True)]


def tree_edges(sites):
    return [((child - 1) // 2, child) for child in range(1, sites)]


def cubic_edges(sites, seed=0):
    """A random graph with three edges at each site."""
    rng = np.random.default_rng(seed)
    while True:
        ends = np.sort(rng.permutation(3 * sites).reshape(-1, 2) // 3).tolist()
        edges = sorted({(i, j) for i, j in ends if i != j})
        if len(edges) == len(ends):
            return edges


def laplacian(sites, edges):
    matrix = np.zeros((sites, sites), int)
    for i, j in edges:
        matrix[[i, j, i, j], [i, j, j, i]] += [1, 1, -1, -1]
    return matrix


def matchings(sites, edges, monomer=1, dimer=1):
    bar, theta = gr.pairs("site", sites)
    n = [bar[i] * theta[i] for i in range(sites)]
    action = monomer * sum(n) + dimer * sum(n[i] * n[j] for i, j in edges)
    return gr.integrate(gr.exp(action), *gr.measure(bar, theta))


def forests(sites, edges):
    bar, theta = gr.pairs("site", sites)
    n = [bar[i] * theta[i] for i in range(sites)]
    links = sum((bar[i] - bar[j]) * (theta[i] - theta[j]) - n[i] * n[j] for i, j in edges)
    return gr.integrate(gr.exp(sum(n) + links), *gr.measure(bar, theta))


def tree_matchings(sites):
    """By the recurrence on a full binary tree, for its root left free and for any matching."""
    free = total = 1
    for _ in range(sites.bit_length() - 1):
        free, total = total**2, total**2 + 2 * free * total
    return total


def grid_matchings(n, monomer=1, dimer=1, kind=float):
    """A transfer matrix, site by site. A bit says that a site is covered from above or the left."""
    ways = np.zeros(2**n, kind)
    ways[0] = 1
    for _, column in product(range(n), repeat=2):
        old = ways.reshape(2**column, 2, -1)
        ways = np.empty_like(ways)
        new = ways.reshape(old.shape)
        np.add(old[:, 1], old[:, 0] if monomer == 1 else old[:, 0] * monomer, out=new[:, 0])
        new[:, 1] = old[:, 0] if dimer == 1 else old[:, 0] * dimer
        if column + 1 < n:
            half = new.shape[2] // 2
            new[:, 0, half:] += new[:, 1, :half]
    return ways[0]


def hopping(sites, step):
    """1 − εh for an open chain at half filling, with t = 1 and U = 2."""
    return (1 + step) * np.eye(sites) + step * (np.eye(sites, k=1) + np.eye(sites, k=-1))


def hubbard(sites, slices, step=1 / 32):
    """The coherent-state path integral for Tr Tᴺ, with T = :exp(−εH):."""
    bar, psi = gr.pairs("psi", 2 * sites * slices)
    action = -(bar @ psi)
    for t in range(slices):
        now, before = (2 * sites * (k % slices) for k in (t, t - 1))
        for spin in (0, sites):
            these, those = (slice(start + spin, start + spin + sites) for start in (now, before))
            action += (1 if t else -1) * bar[these] @ hopping(sites, step) @ psi[those]
        for i in range(sites):
            up, down = (bar[now + k] * psi[before + k] for k in (i, i + sites))
            action -= 2 * step * up * down
    return gr.integrate(gr.exp(action), *gr.measure(bar, psi))


def hubbard_trace(sites, slices, step=1 / 32):
    """The same on Fock space, where T is a mean over Ising fields of matrices of minors."""

    def minors(matrix, particles):
        states = np.array([*combinations(range(sites), particles)], int)
        return np.linalg.det(matrix[states[:, None, :, None], states[None, :, None, :]])

    free = hopping(sites, step)
    fields = [np.sqrt(2 * step) * np.diag(s) for s in product((1, -1), repeat=sites)]
    trace = 0
    for up, down in product(range(sites + 1), repeat=2):
        block = sum(np.kron(minors(free + s, up), minors(free - s, down)) for s in fields)
        trace += np.trace(np.linalg.matrix_power(block / len(fields), slices))
    return trace
