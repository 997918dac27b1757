"""The posterior over shape, rate and noise for one plate."""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from settlewatch.days import Floats
from settlewatch.forecast import shapes
from settlewatch.forecast.window import Window

MEMBERS = 160
TAU_DAYS, TAU_SPREAD = 90.0, 1.2
WHITE, NOISE_DAYS = 0.35, 12.0
MEMORY = 0.5
FLOOR = 0.04
_LOG_RATES = -np.linspace(math.log(3000), math.log(2), 19)
_STEP = _LOG_RATES[1] - _LOG_RATES[0]
_NODES = np.linspace(-2, 2, 5)
_NOISE, _WANDER = (
    a.ravel() for a in np.meshgrid(0.1 * 1.5 ** np.arange(16), 0.002 * 2.2 ** np.arange(8))
)
_NOISE_PRIOR = -2 * np.log1p(np.log(_NOISE / 3) ** 2 / 2) - 0.5 * (np.log(_WANDER / 0.02) / 2) ** 2
_Z = np.array([NormalDist().inv_cdf((i + 0.5) / MEMBERS) for i in range(MEMBERS)])
_DRAWS = [_Z[np.argsort(np.argsort((np.arange(MEMBERS) + 0.5) * p**0.5 % 1))] for p in (2, 3, 7)]


class Members(NamedTuple):
    shape: shapes.Indices
    log_rate: Floats
    level_mm: Floats
    left_mm: Floats
    noise_mm: float
    wander: float


def _rate_prior(log_rate: Floats) -> Floats:
    return -0.5 * ((log_rate + math.log(TAU_DAYS)) / TAU_SPREAD) ** 2


def draw(window: Window) -> Members:
    age, y = window.age_days, window.settlement_mm
    n, last = len(age), window.last_age_days
    log_age = np.log(np.maximum(age, 1e-6))
    prior = shapes.shapes().log_prior
    every = np.arange(len(prior))
    # pilot curve
    nodes = np.append(age, last * np.array([1, 1.2, 1.5, 2, 3, 5]))
    pilot = (1 + np.exp(_LOG_RATES)[:, None] * nodes / 3) ** -3.0
    d = np.diff(pilot[:, :n]) / np.sqrt(np.diff(age))
    dy = np.diff(y) / np.sqrt(np.diff(age))
    dd, ddy = (d * d).sum(1), d @ dy
    best = np.argmax(ddy**2 / dd)
    steps = np.diff(pilot[best]) * ddy[best] / dd[best]
    x = np.log((nodes[1:] + nodes[:-1]) / 2 + 0.15 * last)
    k = np.exp(-np.abs(x[:, None] - x) / MEMORY) * steps * steps[:, None]
    wander = np.zeros((len(nodes), len(nodes)))
    wander[1:, 1:] = k.cumsum(0).cumsum(1)
    noise = (1 - WHITE) * np.exp(-np.abs(age[:, None] - age) / NOISE_DAYS)
    noise.flat[:: n + 1] = WHITE / window.counts + (1 - WHITE) / (
        1 + window.widths_days / (3 * NOISE_DAYS)
    )
    contrast = np.eye(n)[:-1] - np.eye(n)[-1]
    white = np.linalg.solve(np.linalg.cholesky(contrast @ noise @ contrast.T), contrast)
    eig, vec = np.linalg.eigh(white @ wander[:n, :n] @ white.T)
    eig = np.maximum(eig, 0)
    rot = vec.T @ white
    z = -(rot @ y)
    precision = 1 / (_NOISE**2 + _WANDER**2 * eig[:, None])
    # coarse
    w = 1 / (9 + 0.03**2 * eig)
    f = (rot * np.sqrt(w)[:, None]) @ shapes.roughly_left(_LOG_RATES[:, None] + log_age)
    zw = z * np.sqrt(w)
    ff = np.einsum("bns,bns->bs", f, f) + 1e-200
    sse = zw @ zw - np.maximum(zw @ f, 0) ** 2 / ff
    scale = max(sse.min() / n, 0.5)
    cost = sse / scale - 2 * _rate_prior(_LOG_RATES)[:, None]
    p = np.exp(-0.5 * (cost - cost.min(0)))
    p /= p.sum(0)
    mean = _LOG_RATES @ p
    sd = np.sqrt(np.maximum(_LOG_RATES**2 @ p - mean**2, 0))
    centre = mean
    w = w / scale
    for it in range(2):
        r, s = shapes.left_and_slope(every[:, None], centre[:, None] + log_age)
        f, g = r @ rot.T, s @ rot.T
        ff = (f * f) @ w + 1e-200
        a = f @ (w * z) / ff
        g = (g - f * ((f * g) @ w / ff)[:, None]) * a[:, None]
        res = z - a[:, None] * f
        info = (g * g) @ w + TAU_SPREAD**-2
        step = ((g * res) @ w - (centre + math.log(TAU_DAYS)) / TAU_SPREAD**2) / info
        step = np.clip(step, -_STEP, _STEP)
        centre = centre + step
        if it == 0:
            res = res - step[:, None] * g
            b = np.argsort((res * res) @ w - 2 * _rate_prior(centre))[:12]
            score = (res[b] ** 2) @ precision + np.log(
                ((f[b] ** 2) @ precision / ff[b, None] + 1e-200) * (g[b] ** 2 @ precision + 1)
            )
            base = _NOISE_PRIOR + 0.5 * np.log(precision).sum(0)
            score = base - 0.5 * score.min(0)
            keep = np.argsort(-score)[:10]
            q = np.exp(score[keep] - score[keep[0]])
            w = 1 / ((1 / precision[:, keep]) @ (q / q.sum()))
    width = np.maximum(info**-0.5, np.where(sd > 0.25, sd, 0))
    log_rate = (centre[:, None] + width[:, None] * _NODES).ravel()
    shape = np.repeat(every, len(_NODES))
    r = shapes.left(shape[:, None], log_rate[:, None] + np.append(log_age, math.log(last)))
    r = r / np.maximum(r[:, 0] - r[:, -1], 1e-20)[:, None]
    f = r[:, :n] @ rot.T
    pk = precision[:, keep]
    ff = (f * f) @ pk + 1e-200
    fz = f @ (pk * z[:, None])
    a = fz / ff
    logp = 0.5 * (np.maximum(a, 0) * fz - np.log(ff)) + (base[keep] - 0.5 * (z * z) @ pk)
    logp += (_rate_prior(log_rate) + (prior + np.log(width))[shape])[:, None]
    p = np.exp(logp - logp.max())
    order = np.argsort(a[:, 0] * r[:, -1])
    total = p[order].cumsum()
    pick = total.searchsorted((np.arange(MEMBERS) + 0.5) / MEMBERS * total[-1])
    c, m = order[pick // len(keep)], pick % len(keep)
    gain = np.abs(np.maximum(a[c, m], 0) + _DRAWS[0] / np.sqrt(ff[c, m]))
    res = (gain[:, None] * f[c] - z) * pk.T[m]
    s2, e2 = _NOISE[keep][m] ** 2, _WANDER[keep][m] ** 2
    kn = rot @ noise[:, n - 1]
    noise_last = s2 * (res @ kn)
    level = y[-1] - noise_last + gain * (r[c, n - 1] - r[c, n])
    level_var = s2 * noise[-1, -1] - s2**2 * (kn**2 @ pk)[m]
    level_var += e2 * (wander[n, n] - 2 * wander[n, n - 1] + wander[n - 1, n - 1])
    level += e2 * (res @ (rot @ (wander[:n, n] - wander[:n, n - 1])))
    level += np.sqrt(np.maximum(level_var, 0)) * _DRAWS[1]
    ahead = abs(steps[n:].sum()) + 1e-9
    kf = rot @ (wander[:n, -1] - wander[:n, n]) / ahead
    var = e2 * k[n:, n:].sum() / ahead**2 - e2**2 * (kf**2 @ pk)[m]
    factor = np.clip(e2 * (res @ kf), -1, 1) + np.sqrt(np.maximum(var, 0) + FLOOR**2) * _DRAWS[2]
    left = gain * r[c, n] * np.exp(factor)
    return Members(shape[c], log_rate[c], level, left, math.sqrt(s2.mean()), math.sqrt(e2.mean()))
