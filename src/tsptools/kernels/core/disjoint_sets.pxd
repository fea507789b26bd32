# Union-find in one array: parent[a] == a marks the root that stands for a set.


cdef inline void separate(int* parent, int count) noexcept nogil:
    cdef int a
    for a in range(count):
        parent[a] = a


cdef inline int root_of(int* parent, int a) noexcept nogil:
    while parent[a] != a:
        parent[a] = parent[parent[a]]
        a = parent[a]
    return a


cdef inline bint unite(int* parent, int a, int b) noexcept nogil:
    # False if the two were in one set already. The lower root stays a root.
    a = root_of(parent, a)
    b = root_of(parent, b)
    parent[max(a, b)] = min(a, b)
    return a != b
