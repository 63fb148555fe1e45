"""Turns Python into vector code, which runs one copy of it in each lane of the processor. It knows nothing of gait.

    interpreter (flow, cells, library, source) -> values, functions -> graph -> program (skipping) -> codegen -> kernel

A *cell* is one number of a lane's state, and has an address. A *phase* is a traced function that loads and stores
cells. A *ring* holds the values that were sent in the last steps. `MJWALK_PRINT=operations` or `llvm` prints what
is generated.
"""
