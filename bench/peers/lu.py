#!/usr/bin/python3
"""Time MUMPS's LU on the element system that bench/cavity.ts wrote to a folder; prints one JSON line.

  mpirun -n 2 lu.py FOLDER

Needs what native.py needs. "seconds" is analysis, factorization and solve; assembly is not timed.
"""
from __future__ import annotations

import json
import sys
import time

sys.dont_write_bytecode = True
from native import PETSc  # noqa: E402

import numpy as np
import scipy.sparse as sp

CELLS_AT_ONCE = 1000


def main(folder: str) -> None:
    def read(name: str, dtype: type) -> np.ndarray:
        return np.memmap(f"{folder}/{name}", dtype=dtype, mode="r")

    fields, held = read("fields", np.int32), read("held", np.int32)
    values, unknowns = read("values", np.float64), read("unknowns", np.int32)
    width, size, world = len(values) // len(unknowns), len(fields), PETSc.COMM_WORLD
    values, unknowns = values.reshape(-1, width, width), unknowns.reshape(-1, width)
    x = np.zeros(size)
    x[held] = read("prescribed", np.float64)
    # Holding one pressure removes the constant.
    free = np.setdiff1d(np.arange(size), [*held, np.argmax(fields)])
    own = np.array_split(free, world.size)[world.rank]
    rows = sp.csr_matrix((len(own), size))
    for first in range(0, len(values), CELLS_AT_ONCE):
        block, numbers = values[first : first + CELLS_AT_ONCE], unknowns[first : first + CELLS_AT_ONCE]
        e, i, j = np.nonzero(block)
        rows += sp.csr_matrix((block[e, i, j], (numbers[e, i], numbers[e, j])), shape=(size, size))[own]
    load, rows = -(rows @ x), rows[:, free]
    rows.sort_indices()
    layout = (len(own), len(free))
    matrix = PETSc.Mat().createAIJ((layout, layout), csr=(rows.indptr, rows.indices, rows.data))
    solution, rhs = matrix.createVecs()
    rhs.array[:] = load
    # Delayed pivots need more room than MUMPS sets aside by default.
    settings = {"ksp_type": "preonly", "pc_type": "lu", "pc_factor_mat_solver_type": "mumps", "mat_mumps_icntl_14": 50}
    for key, value in settings.items():
        PETSc.Options()[key] = value
    ksp = PETSc.KSP().create()
    ksp.setOperators(matrix)
    ksp.setFromOptions()
    world.barrier()
    start = time.perf_counter()
    ksp.solve(rhs, solution)
    seconds = time.perf_counter() - start
    solution.array[fields[own] == fields.max()] = 0
    factor = ksp.getPC().getFactorMatrix()
    PETSc.Sys.Print(json.dumps({
        "seconds": seconds, "speed": float(np.hypot(solution.norm(), np.linalg.norm(x))),
        "bytes": 1e6 * factor.getMumpsInfog(22),
    }))


if __name__ == "__main__":
    main(sys.argv[1])
