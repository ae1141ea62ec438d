"""NARE's inference service."""

import time

import numpy as np

from ambush.scenario import InputError
from ambush_learning import NEEDS_EXTRA, has_extra
from ambush_learning.ros.conversions import SERVICE, tensor_from_ros, tensor_to_ros
from ambush_msgs.srv import Infer
from ambush_planner.node import OK, AmbushNode, run_node


class InferenceNode(AmbushNode):
    """Serves ambush/infer. It needs no scenario, so one node can serve several planners."""

    def __init__(self) -> None:
        super().__init__("inference")
        if not has_extra():
            raise InputError(NEEDS_EXTRA)
        from ambush_learning.nare.inference import load_inference

        inference = load_inference(self.parameter("weights", "", "A weights file, in place of the shipped one"))
        self._functions = {  # each with the inputs that are indices
            Infer.Request.EMBED: (inference.embed, {1}),
            Infer.Request.RANK: (inference.rank, {2}),
            Infer.Request.EVALUATE: (inference.evaluate, {2, 3}),
        }
        self._weights, self._answered, self._busy = inference.digest, 0, 0.0
        self.create_service(Infer, SERVICE, self._serve)
        self.every(0.5, self._report)

    def _serve(self, request: Infer.Request, response: Infer.Response) -> Infer.Response:
        began, response.weights = time.perf_counter(), self._weights
        if request.function not in self._functions:
            response.error = f"function: should be one of {', '.join(self._functions)}"
            return response
        function, indices = self._functions[request.function]
        try:
            inputs = [
                tensor_from_ros(m).astype(np.int64 if k in indices else np.float32)
                for k, m in enumerate(request.inputs)
            ]
            response.output = tensor_to_ros(function(*inputs))  # type: ignore[operator]
        except (ValueError, IndexError, TypeError, RuntimeError, AssertionError) as error:
            response.error = f"inputs: do not fit the networks: {error!s:.200}"
        else:
            self._answered, self._busy = self._answered + 1, self._busy + time.perf_counter() - began
        return response

    def _report(self) -> None:
        answer_ms = round(1e3 * self._busy / max(self._answered, 1), 2)
        self.report(OK, "serving", weights=self._weights, answered=self._answered, answer_ms=answer_ms)


def main() -> int:
    return run_node(InferenceNode)
