"""The propagators that `auto` adds once all is posted. They only repeat what several constraints say together."""

from cspsolver.build.base.builder import Builder
from cspsolver.model.instance import Instance


def post_redundant(b: Builder, instance: Instance, objective: int | None) -> None:
    """`objective` is the index of the variable that holds it. Each module is imported only if it may have work."""
    if not b.faithful and not b.net.wiped_out:
        if b.short_sums:
            from cspsolver.build.implied.differences import post_on_differences

            post_on_differences(b)
        if b.resources:
            from cspsolver.build.implied.energy import post_energy

            post_energy(b, instance, objective)
        if any(constraint.kind == "sum" for constraint in instance.constraints):
            from cspsolver.build.implied.knapsacks import post_knapsacks

            post_knapsacks(b, instance, objective)
    b.short_sums.clear()
    b.unequal_pairs.clear()
