"""The compiled core: short functions over one named tuple of arrays, `layout.Work`.

Kernels allocate nothing and release the GIL. Each thread has its own `Work`, and each child its own
seed, so results do not depend on the number of threads.
"""
