"""How often intervals hold the exact value, which Graphillion computed."""

import weakspot
from benchmarks.harness import header, reference, row

_SEEDS, _PROOF_SEEDS = 400, 100
_EPSILON, _DELTA = 0.01, 0.05


def main() -> None:
    """Print the share of seeds that meet each promise, and the error of the pairs lost."""
    header(
        "network",
        "p",
        "default covers",
        "5,000 samples cover",
        "within ε = 1%",
        "worst error of pairs lost",
        "slowest default, s",
    )
    for case in reference("exact.csv"):
        network, truth = (
            weakspot.read(case["network"], probability=float(case["p"])),
            float(case["epc"]),
        )
        usual = [weakspot.evaluate(network, seed=seed) for seed in range(_SEEDS)]
        fixed = [weakspot.evaluate(network, samples=5000, seed=seed) for seed in range(_SEEDS)]
        proofs = [
            weakspot.evaluate(network, epsilon=_EPSILON, delta=_DELTA, seed=seed)
            for seed in range(_PROOF_SEEDS)
        ]
        within = sum(abs(proof.estimate.value / truth - 1) <= _EPSILON for proof in proofs)
        error = max(abs(found.lost.value / (found.full - truth) - 1) for found in usual)
        covered = (_coverage(usual, truth), _coverage(fixed, truth), f"{within / _PROOF_SEEDS:.0%}")
        row(
            case["network"],
            case["p"],
            *covered,
            f"{error:.1%}",
            f"{max(found.seconds for found in usual[1:]):.2f}",
        )


def _coverage(results: list[weakspot.Evaluation], truth: float) -> str:
    estimates = [result.estimate for result in results]
    if all(found.exact and abs(found.value / truth - 1) < 1e-12 for found in estimates):
        return "exact"
    return f"{sum(found.low <= truth <= found.high for found in estimates) / len(estimates):.1%}"
