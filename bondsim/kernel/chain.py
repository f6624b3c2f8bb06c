"""The joint as a chain of nodes, with bond stress lumped at each: the trapezium rule."""

from __future__ import annotations

from bondsim.kernel.compiler import inlined, kernel
from bondsim.kernel.data import Bond, Structs


def _in_use(bond: Bond) -> Structs:
    """Return the indices of the nodes in use, from the loaded end."""
    return bond.order[: bond.layout["count"]]


# It is pasted into its callers: without numba's runtime, no compiled function may return a slice.
in_use = kernel(_in_use, inline="always")


@inlined
def scales(bond: Bond) -> tuple[float, float]:
    """Return the slip and the load against which errors are measured."""
    setup, summary = bond.setup, bond.summary
    slip = max(setup["slip_floor"], summary["largest_slip"], abs(bond.nodes[0]["slip"]))
    return slip, max(setup["load_floor"], summary["largest_load"], abs(bond.trial["load"]))


@kernel
def link_nodes(bond: Bond) -> None:
    """Place the nodes that the layout names, and join them by elements, but for the region."""
    setup, layout, nodes = bond.setup, bond.layout, bond.nodes
    compliance = setup["rod_compliance"] + setup["host_compliance"]
    index = count = 0
    while index <= layout["last"]:
        node = nodes[index]
        node["x"] = index * setup["spacing"]
        if index == layout["front"] or index == layout["back"]:
            node["x"] = bond.trial["start"] if index == layout["front"] else bond.trial["end"]
        node["weight"] = node["pull"] = node["spring"] = node["share"] = 0.0
        node["link"] = node["flexibility"] = 0.0
        if index > 0 and index != layout["back"]:
            left = nodes[index - 1]
            span = node["x"] - left["x"]
            middle = setup["host_start"] + setup["host_slope"] * (left["x"] + 0.5 * span)
            node["share"] = node["host_share"] = middle * setup["host_compliance"] / compliance
            node["weight"] = node["pull"] = 0.5 * setup["perimeter"] * span
            left["flexibility"], left["link"] = compliance * span, 1.0 / (compliance * span)
            left["share"] -= node["share"]
            left["weight"] += node["weight"]
            left["pull"] += node["weight"]
        bond.order[count], count = index, count + 1
        index = layout["back"] if index == layout["front"] else index + 1
    layout["count"] = count
