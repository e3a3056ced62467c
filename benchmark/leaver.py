"""The peer for high precision: Leaver's continued fraction with Nollert's remainder, on gmpy2.

Schwarzschild, gravitational, 2M = 1, rho = -i omega. It is given every advantage that a careful user
would give it: starting values good to 12 digits, a working precision that doubles with each secant step,
and a depth and order of the remainder that are tuned to the precision. It estimates no error.
"""

import math
from typing import Any

import gmpy2

Number = Any


def _remainder(lags: list[tuple[Number, Number]], root: Number, order: int, depth: int) -> Number:
    """a_{n+1} / a_n at n = depth, from its series r = sum c_j y^j in y = n^(-1/2).

    With (b, c) standing for n^2 + b n + c, the recurrence is (alpha r(n) + beta) r(n - 1) + gamma = 0.
    Its order y^(j+1) is linear in c_j and free of the later ones.
    """
    (alpha_1, alpha_0), (beta_1, beta_0), (_, gamma_0) = lags
    zero = gmpy2.mpc(0)
    here = [zero + 1, -root] + [zero] * order
    before = [zero + 1, -root] + [zero] * order
    factor = [zero - 1, -root, alpha_1 + beta_1] + [zero] * order
    for top in range(3, order + 2):
        weight, shifted = gmpy2.mpfr(1), zero
        for r in range(1, (top + 1) // 2):
            weight = weight * (top - 2 * r) / (2 * r)
            shifted += weight * here[top - 2 * r]
        before[top] = shifted
        factor[top] = alpha_1 * here[top - 2] + (alpha_0 * here[top - 4] if top >= 4 else 0)
        factor[top] += beta_0 if top == 4 else 0
        residual = sum((factor[j] * before[top - j] for j in range(top + 1)), gamma_0 if top == 4 else zero)
        found = residual / (2 * root)
        here[top - 1] = found
        before[top - 1] += found
        factor[top - 1] += found
    y, ratio = 1 / gmpy2.sqrt(depth), zero
    for coefficient in reversed(here[: order + 1]):
        ratio = ratio * y + coefficient
    return ratio


def _fraction(rho: Number, ell: int, inversion: int, digits: float, size: complex) -> Number:
    """The continued fraction, inverted so that its most stable root is the overtone wanted."""
    lags = [
        (2 * rho + 2, 2 * rho + 1),
        (-8 * rho - 2, 3 - ell * (ell + 1) - 8 * rho * rho - 4 * rho),
        (4 * rho, 4 * rho * rho - 4),
    ]
    (alpha_1, alpha_0), (beta_1, beta_0), (gamma_1, gamma_0) = lags
    order, depth = _plan(digits, size)
    ratio = _remainder(lags, gmpy2.sqrt(2 * rho), order, depth)
    for n in range(depth, inversion, -1):
        ratio = -((n + gamma_1) * n + gamma_0) / (
            (beta_1 - 2 * n) * n + beta_0 + ((n + alpha_1) * n + alpha_0) * ratio
        )
    head = 0
    for n in range(inversion):
        head = ((n + alpha_1) * n + alpha_0) / (
            (beta_1 - 2 * n) * n + beta_0 - ((n + gamma_1) * n + gamma_0) * head
        )
    n = inversion
    return (
        (beta_1 - 2 * n) * n
        + beta_0
        + ((n + alpha_1) * n + alpha_0) * ratio
        - ((n + gamma_1) * n + gamma_0) * head
    )


def _plan(digits: float, rho: complex) -> tuple[int, int]:
    """The cheapest order and depth whose truncation, damped on the way down, is below 10^-digits."""
    size, damping = abs(2 * rho), ((2 * rho) ** 0.5).real

    def depth(order: int) -> int:
        onset = max(2 * size, (order / (4 * math.e)) ** 2 / size)
        trial = 20.0
        while order / 2 * math.log(trial / onset) + 4 * damping * trial**0.5 < (digits + 2) * math.log(10):
            trial *= 1.1
        return int(trial)

    order = min(range(8, int(2 * digits), 8), key=lambda order: 14 * depth(order) + 2 * order**2)
    return order, depth(order)


def frequency(ell: int, n: int, guess: complex, digits: int) -> Number:
    """M omega to `digits`, from a guess at it."""
    targets = [digits + 2.0]
    while targets[-1] > 21:
        targets.append(targets[-1] / 2 + 1.5)
    start = complex(2 * guess.imag, 2 * guess.real)
    rho = gmpy2.mpc(start)
    for target in reversed(targets):
        with gmpy2.context(precision=int(3.33 * (target + 6))):
            step = gmpy2.mpfr(10) ** -int(target / 2 + 1)
            here, there = (_fraction(point, ell, n, target, start) for point in (rho + 0, rho + step))
            rho = rho + step * here / (here - there)
    with gmpy2.context(precision=4 * digits):
        return gmpy2.mpc(rho.imag / 2, rho.real / 2)
