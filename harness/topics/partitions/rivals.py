"""Two designs that balance the means of two arms, for the benchmark."""

import numpy as np

_ROUNDING = 1e-9


def whitened_about_the_mean(rows: np.ndarray) -> np.ndarray:
    """Centred, with orthonormal columns."""
    return np.asarray(np.linalg.qr(rows - rows.mean(axis=0))[0])


def mahalanobis(rows: np.ndarray, labels: np.ndarray) -> float:
    """(n_0 n_1 / n) d^T S^-1 d, for the difference d of the two arms' means.

    At random it averages the number of columns.
    """
    frame, count, treated = whitened_about_the_mean(rows), len(rows), int(labels.sum())
    difference = frame[labels == 1].mean(axis=0) - frame[labels == 0].mean(axis=0)
    return float((count - 1) * treated * (count - treated) / count * difference @ difference)


def rerandomization(rows: np.ndarray, draws: int, rng: np.random.Generator) -> np.ndarray:
    """Of so many random halves, the one with the least Mahalanobis imbalance."""
    splits = rng.permuted(np.tile(np.arange(len(rows)) % 2, (draws, 1)), axis=1)
    sums = splits.astype(float) @ whitened_about_the_mean(rows)
    return np.asarray(splits[(sums**2).sum(axis=1).argmin()])


def gram_schmidt_walk(rows: np.ndarray, robustness: float, rng: np.random.Generator) -> np.ndarray:
    """Walk from the centre of the cube to a corner, each step as balanced as it can be.

    `robustness` is in (0, 1): near 1 the arms are independent coin flips. A step costs m n + n^3.
    """
    frame = np.column_stack([whitened_about_the_mean(rows), np.full(len(rows), len(rows) ** -0.5)])
    ridge = robustness / (1 - robustness) * (frame**2).sum(axis=1).max()
    gram = frame.T @ frame + ridge * np.eye(frame.shape[1])
    position, is_free = np.zeros(len(rows)), np.ones(len(rows), dtype=bool)
    for pivot in rng.permutation(len(rows)):
        if not is_free[pivot]:
            continue
        is_free[pivot] = False
        gram -= np.outer(frame[pivot], frame[pivot])
        while abs(position[pivot]) < 1 - _ROUNDING:
            direction = -is_free.astype(float) * (frame @ np.linalg.solve(gram, frame[pivot]))
            direction[pivot] = 1
            moving = direction != 0
            along, speeds = (position * np.sign(direction))[moving], abs(direction[moving])
            forward, back = ((1 - along) / speeds).min(), ((1 + along) / speeds).min()
            position += direction * (forward if rng.random() < back / (forward + back) else -back)
            arrived = is_free & (abs(position) >= 1 - _ROUNDING)
            gram -= frame[arrived].T @ frame[arrived]
            is_free &= ~arrived
    return (position > 0).astype(int)
