"""Checkpoints of earlier formats, brought up to the present one. Their plans, counts and settings are kept."""

import json
import zlib
from typing import Any

import msgpack
import msgspec
import numpy as np

from decoder.formats import from_data
from decoder.model.network import unlinked_nodes
from decoder.scheduling.packed_plans import MOVE, PackedPlan
from decoder.scheduling.schedule import DIRECT, FROM_POOL
from islands.archipelago.front import Elite, key_of
from islands.archipelago.snapshot import Identity, Ledger, Snapshot


def search_of_format_1(search: dict[str, Any], problem_text: bytes, source: str) -> bytes:
    nodes = unlinked_nodes(from_data(json.loads(problem_text), source))
    # Format 1 numbered the modes of all tasks in a row, each task's by length.
    modes = np.array([row for node in nodes for row in sorted((n, at) for at, n in enumerate(node.lengths))], "i8")
    settings, (rounds, epochs, improved_at, notable_at) = search["settings"], search["counters"]
    front = []
    for elite in search["front"]:
        plan = _plan_of_format_1(elite["packed"], modes)
        figures, packed = (elite["duration"], elite["cost"], plan.duration, tuple(plan.levels)), plan.to_bytes()
        front.append(Elite(*figures, elite["island"], improved_at, packed, key_of(packed)))
    identity = Identity(settings["method"], int(settings["seed"]), settings["islands"], settings["held_steps"])
    ledgers = [Ledger(ledger["evaluations"], ledger["sent"], ledger["accepted"]) for ledger in search["ledgers"]]
    counts = rounds, epochs, improved_at, notable_at
    return msgspec.msgpack.encode(Snapshot(identity, *counts, front, search["step_fronts"], ledgers, None))


def _plan_of_format_1(packed: bytes, modes: Any) -> PackedPlan:
    data = msgpack.unpackb(zlib.decompress(packed))
    starts, (lengths, positions) = np.frombuffer(data["starts"], "<i8"), modes[np.frombuffer(data["modes"], "<i4")].T
    moves = np.zeros(len(data["units"]) // 8, MOVE)
    moves["quantity"] = np.frombuffer(data["units"], "<i8")
    for column in ("resource", "source", "to"):
        moves[column] = np.frombuffer(data[column], "<i4")
    moves["way"] = np.where(moves["source"] < 0, FROM_POOL, DIRECT)
    edges = np.column_stack([starts, starts + lengths]).astype("<i8").tobytes()
    figures = data["duration"], data["cost"], data["steps"], data["overheads"]
    return PackedPlan(*figures, edges, positions.astype("<i4").tobytes(), moves.tobytes())
