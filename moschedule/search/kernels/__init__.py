"""The search's inner loops, compiled by Numba.

A kernel is a short function over one named tuple of arrays, `layout.Work`. Python calls only a few
of them: `decoding.decode` turns a genome into a plan, `scoring.score` scores a plan,
`annealing.anneal` improves it by simulated annealing, `serial_generation.generate_serially`
rebuilds it by serial schedule generation, and `branching` serves the beam search. The rest are
inlined into those.

Kernels allocate nothing and release the GIL. Each thread has its own `Work`, and each task its own
seed, so results do not depend on the number of threads.
"""
