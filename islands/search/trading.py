"""The search for a trade-off: each child is a parent, perhaps crossed, after a walk of simulated annealing."""

import math

import numpy as np

from decoder.kernels.decoding import decode_routed
from decoder.kernels.layout import FORWARD, Array, Chromosome, Instance
from decoder.kernels.ordering import arrange
from decoder.kernels.schedule import Schedule
from islands.search import wire
from islands.search.annealing import Aim, anneal
from islands.search.island import Island, assign
from islands.search.moves import new_moves
from islands.search.population import enrol_in
from islands.search.repair import repair
from islands.search.rules import Rules
from islands.search.strategy import KNOBS as K, Strategy
from islands.search.walker import new_walker


class Trading(Strategy):
    def __init__(self, instance: Instance) -> None:
        super().__init__(instance, int(np.clip(120_000 // len(instance.tasks), 8, 100)))
        self.rules, self.walker, self.moves = Rules(instance, self.schedule), new_walker(instance), new_moves()

        self.polishing_share = K.get("polish", 0.2)

    def prepare(self, island: Island) -> None:
        self.walker.lowest_steps[:], self.walker.highest_steps[:] = island.block
        resources, needs = self.instance.resources, self.instance.needs
        limits = (resources["capacity"] + resources["step"] * island.block[0]) * resources["renewable"]
        self.walker.standing["modes_may_misfit"] = (needs["units"] > limits[needs["resource"]]).any()
        island.memory.setdefault("age", 0)
        self.walker.standing["tidiness"] = K.get("tidy", 0.1)
        island.memory.setdefault("merit", [1.0] * len(self.moves))

    def evaluate(self, island: Island, slots: Array) -> None:
        for slot in slots:
            excess = repair(self.instance, island.chromosome(slot), self.schedule, island.dice)
            duration, cost, _ = (0, 0.0, 0) if excess else self.decode(island.chromosome(slot)).totals[0].tolist()
            enrol_in(self.population, slot, duration, cost, excess)
        island.spent += len(slots)

    def decode(self, chromosome: Chromosome) -> Schedule:
        decode_routed(self.instance, chromosome, self.schedule)
        return self.schedule

    def breed(self, island: Island) -> None:
        before = island.spent
        if island.memory["age"] < K.get("rules", 60) or not len(island.best()):
            slots = island.free_slots(min(8, self.batch, island.left()))
            for slot in slots:
                steps = island.random_steps() if len(island.best()) else island.block[1]
                island.put(slot, self.rules.build(steps, island.random))
            self.evaluate(island, slots)
        else:
            if "walk" not in island.memory:
                self._set_out(island)
            if "walk" in island.memory and island.left():
                self._walk_on(island)
        island.memory["age"] += island.spent - before

    def _set_out(self, island: Island) -> None:
        random, members, best = island.random, self.population.members, island.best()
        durations, costs = members["duration"][best], members["cost"][best]
        merged = island.merged if len(island.merged) else np.stack([durations, costs], axis=1)
        tasks = len(self.instance.tasks)
        scale = (abs(costs[-1]) + self.instance.modes["cost"].mean() * tasks) / 2 or 1.0
        lag = durations[0] / max(1, merged[0, 0]) - 1
        top = (island.block[1] == self.instance.resources["highest_step"]).all()
        p_fast = K.get("ptop", 0.35) if top else K.get("pfast", 0.15) * math.exp(-max(0, lag) / K.get("lag", 0.1))
        hurry = island.memory.get("hurried", 0) < p_fast * island.memory["age"] and (merged[0, 0] if top else durations[0]) > island.bound
        pace = max(1, self.instance.modes["length"].mean())
        heat = scale / tasks * 10 ** random.uniform(K.get("t0", -1.2), K.get("t1", -0.5))
        if hurry:
            parent = best[0]
            price = scale / max(1, durations[0]) * 10 ** random.uniform(*((1, 2) if top else (K.get("f0", 0), K.get("f1", 0.7))))
            aim = Aim(int(durations[0] - 1 - random.random() * pace * K.get("fd", 0.5)), price / 2, price)
            heat = price * durations[0] / tasks * 10 ** random.uniform(K.get("h0", -0.8), K.get("h1", 0))
        else:
            picks = island.ranked()[random.integers(island.living, size=(K.get("picks", 3), 2)).min(axis=1)]
            picks = picks[members["excess"][picks] == 0]
            picks = picks if len(picks) else best
            at = np.maximum(0, np.searchsorted(merged[:, 0], members["duration"][picks], side="right") - 1)
            gaps = (members["cost"][picks] - merged[at, 1]) / scale + random.exponential(
                K.get("gap", 0.003), len(picks)
            )
            gaps += np.maximum(0, members["duration"][picks] / max(1, merged[-1, 0]) - 1) * 0.05
            parent = picks[gaps.argmin()]
            duration = members["duration"][parent]
            width = max(pace / 4, (merged[-1, 0] - merged[0, 0]) * 0.15)
            around = np.interp([duration - width, duration + width], merged[:, 0], merged[:, 1])
            slope = max((around[0] - around[1]) / (2 * width), scale / max(1, duration) * 0.01)
            slope *= math.exp(random.normal(0, K.get("sn", 0.6)))
            heat *= (1 + slope * duration / scale) ** K.get("hs", 1) / 2 ** K.get("hs", 1)
            kink = K.get("kink", 0.3)
            if duration >= merged[-1, 0] - width / 4 and random.random() < 0.5:
                slope *= 0.05
            aim = Aim(int(duration + random.normal(0, width * K.get("dn", 0.3))), slope * (1 - kink), slope * kink * 3)
        start = island.chromosome(parent)
        if random.random() < K.get("cross", 0.2) and island.left() > 1:
            slots = island.free_slots(1)
            mate = island.ranked()[random.integers(island.living)]
            island.put(slots[0], self._cross(start, island.chromosome(mate), random))
            self.evaluate(island, slots)
            if members["excess"][slots[0]] > 0:
                return
            start = island.chromosome(slots[0])
        length = max(100, min(island.memory["age"] * K.get("grow", 0.05), tasks * K.get("len", 300)))
        length = int(length * 10 ** random.uniform(K.get("l0", -0.5), 0))
        if hurry:
            length *= K.get("flen", 6) if top else 2
            island.memory["hurried"] = island.memory.get("hurried", 0) + length
        packed = wire.to_bytes(start)
        island.memory["walk"] = {
            "aim": [aim[0], float(aim[1]), float(aim[2])], "heat": float(heat), "length": length, "done": 0,
            "current": packed, "best": packed, "value": math.inf,
        }  # fmt: skip

    def _cross(self, mother: Chromosome, father: Chromosome, random: np.random.Generator) -> Chromosome:
        tasks = self.instance.tasks
        mine, theirs = np.argsort(mother.order), np.argsort(father.order)
        if len(self.instance.projects) > 2 and random.random() < 0.5:
            his = (random.random(len(self.instance.projects)) < random.random() / 2)[tasks["project"]]
            keys = np.where(his, theirs, mine)
        else:
            his = mine >= random.integers(len(tasks))
            keys = np.where(his, len(tasks) + theirs, mine)
        order = mother.order.copy()
        self.walker.scratch.keys[:] = keys
        arrange(self.instance, order, FORWARD, self.walker.scratch)
        return Chromosome(order, np.where(his, father.genes, mother.genes), mother.steps)

    def _walk_on(self, island: Island) -> None:
        walk, walker, moves = island.memory["walk"], self.walker, self.moves
        assign(walker.current, wire.from_bytes(self.instance, walk["current"]))
        assign(walker.best, wire.from_bytes(self.instance, walk["best"]))
        walker.standing["best_value"] = walk["value"]
        merit = np.array(island.memory["merit"])
        moves["odds"] = np.cumsum(merit / merit.sum() + K.get("floor", 0.15) / len(merit))
        moves["tries"] = moves["gain"] = 0
        count = min(max(self.batch, 30), island.left(), walk["length"] - walk["done"])
        cooled = K.get("cool", 0.4) ** (np.array([walk["done"], walk["done"] + count]) / walk["length"])
        heat = float(walk["heat"] * cooled[0]), float(walk["heat"] * cooled[1])
        anneal(
            self.instance, walker, self.schedule, self.population, moves, Aim(*walk["aim"]), heat, count, island.dice
        )
        island.spent += count
        if moves["gain"].sum() > 0:
            rates = moves["gain"] / moves["gain"].sum() * count / np.maximum(moves["tries"], 1)
            weight = 1 - np.exp(-moves["tries"] / K.get("mem", 400))
            island.memory["merit"] = (merit + weight * (rates - merit)).tolist()
        walk["done"] += count
        walk["current"], walk["best"] = wire.to_bytes(walker.current), wire.to_bytes(walker.best)
        walk["value"] = float(walker.standing["best_value"][0])
        if walk["done"] >= walk["length"] - 1:
            del island.memory["walk"]
            slots = island.free_slots(min(1, island.left()))
            for slot in slots:
                island.put(slot, walker.best)
            self.evaluate(island, slots)
