"""A cycle cut into pieces at the borders of regions, so that each region can be solved alone.

A piece is a longest path within one region. Seen from a region, each way through the other regions
is a fixed edge. The ends of a piece know each other, so finding these ways takes one step for each
piece, and not for each node. These steps read only the ports, which are few enough for the cache.

Regions that were solved at the same time may together split the cycle, since each took the old
order of the other for granted. 2-opt moves then join the subtours.
"""

cimport cython
from libc.stdint cimport INT64_MAX

from .arena cimport Arena
from .graph cimport NONE, Graph, cost_t
from .neighbours cimport Neighbour, Neighbours

import numpy as np


cdef struct Place:
    int link[2]
    int region
    int index  # Among the nodes of its region.
    int port[2]  # For each link that crosses a border.


# One end of an edge across a border. Such edges never change. Port p ^ 1 is the edge's other end.
cdef struct Port:
    int node, region
    int far_end  # The port at the other end of the piece.


# Takes out (a, b) and (c, d), and puts in (a, c) and (b, d).
cdef struct Join:
    int a, b, c, d
    cost_t cost


@cython.final
cdef class Pieces:
    """`regions` has the nodes of each region. Together they are all nodes, each once."""

    cdef Graph graph
    cdef list regions
    cdef Place* places
    cdef Port* ports
    cdef Arena arena

    def __init__(self, Graph graph, const int[::1] cycle, list regions):
        self.graph = graph
        self.regions = regions
        self.arena = Arena()
        self.places = <Place*>self.arena.take(graph.n, sizeof(Place))
        cdef const int[::1] nodes
        cdef int r, i, before = cycle[graph.n - 1]
        for i in range(graph.n):
            self.places[before].link[1] = cycle[i]
            self.places[cycle[i]].link[0] = before
            before = cycle[i]
        for r, nodes in enumerate(regions):
            for i in range(nodes.shape[0]):
                self.places[nodes[i]].region = r
                self.places[nodes[i]].index = i
        self.number_ports()
        for nodes in regions:
            self.find_far_ends(nodes)

    def cycle(self):
        result = np.empty(self.graph.n, np.int32)
        cdef int[::1] cycle = result
        cdef int i, node = 0, before = self.places[0].link[0]
        for i in range(self.graph.n):
            cycle[i] = node
            before, node = node, beyond(self.places, before, node)
        return result

    def borders(self):
        """The nodes that end a piece."""
        result = np.empty(self.graph.n, np.uint8)
        cdef unsigned char[::1] ending = result
        cdef int a
        for a in range(self.graph.n):
            ending[a] = not (is_inside(self.places, a, 0) & is_inside(self.places, a, 1))
        return np.flatnonzero(result).astype(np.int32)

    def subproblem(self, int region):
        """The region's graph, in which the ways through other regions are fixed, and its cycle."""
        nodes = self.regions[region]
        cycle = np.empty(len(nodes), np.int32)
        leaves = np.empty(len(nodes), np.uint8)
        self.follow(nodes[0], cycle, leaves)
        graph = self.graph.select(nodes)
        ways = np.flatnonzero(leaves)
        graph.fix(cycle[ways], cycle[(ways + 1) % len(nodes)])
        return graph, cycle

    def replace(self, int region, Graph graph, const int[::1] cycle):
        """Takes the edges of a cycle of a `subproblem`. False if there are now several subtours."""
        cdef const int[::1] nodes = self.regions[region]
        cdef int i, k, a, b
        for i in range(graph.n):
            for k in range(2):
                if self.is_free(nodes[i], self.places[nodes[i]].link[k]):
                    self.places[nodes[i]].link[k] = NONE
        b = cycle[graph.n - 1]
        for i in range(graph.n):
            a, b = b, cycle[i]
            if not graph.is_fixed(a, b):
                relink(self.places, nodes[a], NONE, nodes[b])
                relink(self.places, nodes[b], NONE, nodes[a])
        self.find_far_ends(nodes)
        return not self.subtours(region).any()

    def join_subtours(self, int region, Neighbours neighbours):
        """Makes the cheapest joins in a region. Returns their cost, or None if they are too few."""
        cdef const int[::1] nodes = self.regions[region]
        cdef cost_t cost = 0
        cdef Join join
        subtours = self.subtours(region)
        for _ in range(subtours.max()):
            join = self.cheapest_join(nodes, subtours, neighbours)
            if join.a == NONE:
                self.find_far_ends(nodes)
                return None
            relink(self.places, join.a, join.b, join.c)
            relink(self.places, join.b, join.a, join.d)
            relink(self.places, join.c, join.d, join.a)
            relink(self.places, join.d, join.c, join.b)
            merged = subtours == subtours[self.places[join.c].index]
            subtours[merged] = subtours[self.places[join.a].index]
            cost += join.cost
        self.find_far_ends(nodes)
        return cost

    cdef number_ports(self):
        """Link 1 of each node must still lead forward, to link 0 of the next."""
        cdef Place* places = self.places
        cdef int a, b, count = 0
        for a in range(self.graph.n):
            count += 2 * (not is_inside(places, a, 1))
        self.ports = <Port*>self.arena.take(count, sizeof(Port))
        for a in range(self.graph.n):
            if not is_inside(places, a, 1):
                b = places[a].link[1]
                count -= 2
                places[a].port[1], places[b].port[0] = count, count + 1
                self.ports[count] = Port(a, places[a].region, NONE)
                self.ports[count + 1] = Port(b, places[b].region, NONE)

    cdef void find_far_ends(self, const int[::1] nodes) noexcept:
        cdef const Place* places = self.places
        cdef int i, k, before, node
        for i in range(nodes.shape[0]):
            for k in range(2):
                if not is_inside(places, nodes[i], k):
                    before, node = places[nodes[i]].link[k], nodes[i]
                    while places[beyond(places, before, node)].region == places[node].region:
                        before, node = node, beyond(places, before, node)
                    self.ports[places[nodes[i]].port[k]].far_end = way_out(places, before, node)

    cdef int follow(self, int first, int[::1] visited, unsigned char[::1] leaves) noexcept:
        """Follows a subtour, and returns how many nodes it has in the region of `first`.

        Writes their indices, and whether the subtour leaves the region after each.
        """
        cdef const Place* places = self.places
        cdef int region = places[first].region
        cdef int port, count = 0, node = first, before = places[first].link[0]
        while count == 0 or node != first:
            visited[count] = places[node].index
            leaves[count] = places[beyond(places, before, node)].region != region
            if leaves[count]:
                port = way_out(places, before, node) ^ 1
                while self.ports[port].region != region:
                    port = self.ports[port].far_end ^ 1
                before, node = self.ports[port ^ 1].node, self.ports[port].node
            else:
                before, node = node, beyond(places, before, node)
            count += 1
        return count

    cdef subtours(self, int region):
        """The number of the subtour, from 0, for each node of a region."""
        cdef const int[::1] nodes = self.regions[region]
        result = np.full(nodes.shape[0], NONE, np.int32)
        cdef int[::1] subtours = result, visited = np.empty_like(result)
        cdef unsigned char[::1] leaves = np.empty(nodes.shape[0], np.uint8)
        cdef int i, k, count = 0
        for i in range(nodes.shape[0]):
            if subtours[i] == NONE:
                for k in range(self.follow(nodes[i], visited, leaves)):
                    subtours[visited[k]] = count
                count += 1
        return result

    cdef Join cheapest_join(
        self, const int[::1] nodes, const int[::1] subtours, Neighbours neighbours
    ) noexcept:
        cdef Join join, best = Join(NONE, NONE, NONE, NONE, INT64_MAX)
        cdef const Neighbour* near
        cdef int i, k
        for i in range(nodes.shape[0]):
            near = neighbours.of(i)
            while near.node != NONE:
                for k in range(4 if subtours[near.node] != subtours[i] else 0):
                    join.a = nodes[i]
                    join.b = self.places[join.a].link[k % 2]
                    join.c = nodes[near.node]
                    join.d = self.places[join.c].link[k // 2]
                    if self.is_free(join.a, join.b) and self.is_free(join.c, join.d):
                        join.cost = near.cost + self.graph.cost(join.b, join.d)
                        join.cost -= self.graph.cost(join.a, join.b)
                        join.cost -= self.graph.cost(join.c, join.d)
                        if join.cost < best.cost:
                            best = join
                near += 1
        return best

    cdef inline bint is_free(self, int a, int b) noexcept:
        """Whether a region may take out this edge."""
        return self.places[a].region == self.places[b].region and not self.graph.is_fixed(a, b)


cdef inline int beyond(const Place* places, int before, int node) noexcept:
    return places[node].link[0] ^ places[node].link[1] ^ before


cdef inline int way_out(const Place* places, int before, int node) noexcept:
    """The port of the edge to the node beyond, which must be in another region."""
    return places[node].port[places[node].link[0] == before]


cdef inline bint is_inside(const Place* places, int a, int k) noexcept:
    return places[places[a].link[k]].region == places[a].region


cdef inline void relink(Place* places, int a, int old, int new) noexcept:
    places[a].link[places[a].link[0] != old] = new
