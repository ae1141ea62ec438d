"""The planner node's end of the inference service. It needs no torch."""

from __future__ import annotations

import time
from functools import cache, partial

import numpy as np
import rclpy
from rclpy.executors import SingleThreadedExecutor

from ambush.compiled import Array
from ambush.scenario import Scenario
from ambush.team import Plan, WorldState
from ambush_learning.nare.guide import NeuralGuide, guided
from ambush_learning.ros.conversions import SERVICE, tensor_from_ros, tensor_to_ros
from ambush_msgs.srv import Infer
from ambush_planner.nodes.planner import PlannerNode

EMBEDDING_PATIENCE = 6  # times the usual: a map is a far larger request than a search's
DISCOVERY_PATIENCE = 10.0  # s for the inference node to show on the graph, which may be after the first plan
LOADING_PATIENCE = 60.0  # s for the inference node to import torch
REST = 1.0  # s without requests after a failure, so that a stuck service costs little of the planner's time


class RemoteOracle:
    """An `Oracle` that gives no answer, and says why in the node's diagnostics, whenever the service fails it."""

    def __init__(self, node: PlannerNode) -> None:
        self.guide = NeuralGuide(self)
        self._warnings, self._weights, self._rest_until = node.warnings, "", 0.0
        self._figures = node.figures
        self._figures |= {"inference_wanted": 0, "inference_answered": 0}
        self._patience = node.positive("inference_patience", 0.05, "Seconds that a search waits for the networks")
        # The searching thread spins a node of its own, for the planner's executor may be waiting for that very search.
        caller = rclpy.create_node(
            f"{node.get_name()}_inference_client", namespace=node.get_namespace(), context=node.context,
            use_global_arguments=False, start_parameter_services=False, enable_rosout=False,
        )  # fmt: skip
        self._caller = caller
        self._client = caller.create_client(Infer, node.resolve_service_name(SERVICE))
        self._executor = SingleThreadedExecutor(context=node.context)
        self._executor.add_node(caller)

    def wait_while_it_loads(self) -> None:
        """The inference node is on the graph long before it serves. With no such node there is nothing to wait for."""
        began, server, found = time.monotonic(), ("inference", self._caller.get_namespace()), False
        while (waited := time.monotonic() - began) < LOADING_PATIENCE and not self._client.wait_for_service(0.25):
            if server in self._caller.get_node_names_and_namespaces():
                found, self._warnings["nare"] = True, "the inference node is loading its networks"
            elif found or waited > DISCOVERY_PATIENCE:
                break
            else:
                self._warnings["nare"] = "looking for the inference node"
        self._rest_until = 0.0
        self._warnings.pop("nare", None)

    def embed(self, vertices: Array, links: Array, edges: Array) -> Array | None:
        return self._ask(Infer.Request.EMBED, vertices, links, edges)

    def rank(self, rows: Array, places: Array, replaces: Array) -> Array | None:
        return self._ask(Infer.Request.RANK, rows, places, replaces)

    def evaluate(self, rows: Array, places: Array, replaces: Array, teams: Array) -> Array | None:
        return self._ask(Infer.Request.EVALUATE, rows, places, replaces, teams)

    def _ask(self, function: str, *inputs: Array) -> Array | None:
        self._figures["inference_wanted"] += 1
        if time.monotonic() < self._rest_until:
            return None
        try:
            output = self._answer(function, inputs)
        except ConnectionError as fault:
            self._warnings["nare"] = f"the inference service {fault}, so the search uses rollouts"
            self._rest_until = time.monotonic() + REST
            return None
        self._warnings.pop("nare", None)
        self._figures["inference_answered"] += 1
        return output

    def _answer(self, function: str, inputs: tuple[Array, ...]) -> Array:
        if not self._client.service_is_ready():
            raise ConnectionError("is absent")
        embedding = function == Infer.Request.EMBED
        future = self._client.call_async(Infer.Request(function=function, inputs=list(map(tensor_to_ros, inputs))))
        deadline = time.monotonic() + self._patience * (EMBEDDING_PATIENCE if embedding else 1)
        # Jazzy's spin_until_future_complete leaves ever more tasks behind, so that each call is slower than the last.
        while not future.done() and (left := deadline - time.monotonic()) > 0:
            self._executor.spin_once(left)
        if not future.done():
            self._client.remove_pending_request(future)
            raise ConnectionError("does not answer in time")
        response = future.result()
        if response.error:
            raise ConnectionError(f"refused a request ({response.error})")
        if response.weights != self._weights:
            self._weights = response.weights
            self.guide.forget_maps()
            if not embedding:
                raise ConnectionError("has changed its weights")
        output = tensor_from_ros(response.output)
        if not np.isfinite(output).all():
            raise ConnectionError("gave an answer that is not finite")
        return output


_oracle_of = cache(RemoteOracle)  # a node makes a planner for each round, and all of them share its client


class RemoteNare:
    """A `Planner` that holds back its first plan, and so the mission, until the inference node has loaded."""

    def __init__(self, name: str, node: PlannerNode, scenario: Scenario, seed: int) -> None:
        self._oracle = _oracle_of(node)
        self._planner = guided(name, self._oracle.guide)(scenario, seed)
        self._must_wait = scenario.search.nodes != 1  # with one node there is no choice to guide

    def limit_search_time(self, share: float) -> None:
        self._planner.limit_search_time(share)

    def inherit(self, earlier: object) -> None:
        if isinstance(earlier, RemoteNare):
            self._planner.inherit(earlier._planner)

    def whereabouts(self) -> Array:
        return self._planner.whereabouts()

    def plan(self, state: WorldState) -> Plan:
        plan = self._planner.plan(state)
        if self._must_wait:
            self._oracle.wait_while_it_loads()
            self._must_wait = False
        return plan


nare, paper_nare = partial(RemoteNare, "nare"), partial(RemoteNare, "paper-nare")
