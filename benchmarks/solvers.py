"""Other solvers for dx/dt = x (r + A x). Each maker gives a function solve(start, tolerance).

SciPy's get a NumPy right-hand side, as their users write it. The compiled ones get a compiled,
sparse one.
"""

import warnings
from functools import partial

import numba
import numpy as np
from scipy.integrate import odeint, solve_ivp

T_END, ABSOLUTE = 1000.0, 1e-3  # the absolute tolerance, as a share of the relative one


def scipy_solver(method, community):
    growth, matrix = community.growth, community.interactions

    def rates(t, x):
        return x * (growth + matrix.dot(x))

    def solve(start, tolerance):
        errors = {"rtol": tolerance, "atol": ABSOLUTE * tolerance}
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            if method == "odeint":
                return odeint(rates, start, [0, T_END], tfirst=True, mxstep=10**6, **errors)[-1]
            return solve_ivp(rates, (0, T_END), start, method=method, **errors).y[:, -1]

    return solve


def _compiled_rates(community):
    size, growth, strengths = len(community.growth), community.growth, community.strengths
    rows, columns = community.rows.astype(np.uint32), community.columns.astype(np.uint32)

    @numba.njit(fastmath=True)
    def rates(t, x, change):
        for i in range(size):
            change[i] = growth[i]
        for k in range(len(rows)):
            change[rows[k]] += strengths[k] * x[columns[k]]
        for i in range(size):
            change[i] *= x[i]

    return rates


def cyrk_solver(method, community):
    import CyRK

    rates = _compiled_rates(community)
    callback = CyRK.cyjit(lambda change, t, x, _: rates(t, x, change))

    @numba.njit
    def solve_compiled(start, tolerance, address):
        found = CyRK.nbsolve2_ivp(
            address,
            (0.0, T_END),
            start,
            method=method,
            t_eval=np.array([T_END]),
            rtol=tolerance,
            atol=ABSOLUTE * tolerance,
        )
        final = found.y[:, -1].copy() if found.success else start * np.nan
        found.free()
        return final

    return lambda start, tolerance: solve_compiled(start, tolerance, callback.address)


def diffrax_solver(community):
    import diffrax
    import jax

    jax.config.update("jax_enable_x64", True)
    growth, matrix = community.growth, community.interactions
    term = diffrax.ODETerm(lambda t, x, _: x * (growth + matrix @ x))

    @jax.jit
    def solve(start, tolerance):
        control = diffrax.PIDController(rtol=tolerance, atol=ABSOLUTE * tolerance)
        return diffrax.diffeqsolve(
            term,
            diffrax.Dopri8(),
            0.0,
            T_END,
            None,
            start,
            stepsize_controller=control,
            max_steps=10**5,
            throw=False,
        ).ys[-1]

    return lambda start, tolerance: np.asarray(solve(start, tolerance))


def sundials_solver(community):
    from sksundae.cvode import CVODE

    compiled = _compiled_rates(community)

    def rates(t, x, change):
        compiled(t, x, change)

    def solve(start, tolerance):
        solver = CVODE(
            rates, method="Adams", rtol=tolerance, atol=ABSOLUTE * tolerance, max_num_steps=10**6
        )
        return solver.solve(np.array([0, T_END / 2, T_END]), start).y[-1]

    return solve


SCIPY = {
    f"SciPy {method}": partial(scipy_solver, method) for method in ("odeint", "LSODA", "DOP853")
}
PEERS = {f"CyRK {method}": partial(cyrk_solver, method) for method in ("DOP853", "VERN8", "LSODA")}
PEERS |= {"diffrax Dopri8": diffrax_solver, "scikit-sundae CVODE": sundials_solver}
