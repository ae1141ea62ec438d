"""Tells prompt reports from late, repeated and reordered ones, by stamps from a clock that need not be ours."""

import math

from ambush.lab.tracking import UntrustedPose

MAX_LAG = 0.2  # s by which a report may be later than the promptest one
DRIFT = 1e-3  # s/s allowed between the source's clock and ours
RESTART_SILENCE = 1.0  # s without a report, or of steady stamps since a step back, after which stamps begin anew


class SourceClock:
    """A constant offset between the clocks does no harm. It cannot be told from a constant delay."""

    def __init__(self) -> None:
        self._newest = self._received = math.nan
        self._offset = math.nan  # our time minus the source's, for the promptest report
        self._leap = math.nan  # the offset of the report before, if its stamp leapt ahead
        self._step_back = (math.nan, math.nan)  # the offset since the stamps last stepped back, and when they did

    def lag(self, stamp: float, received: float, agrees: bool = False) -> float:
        """Seconds by which the report was late, or UntrustedPose. `agrees` says that it is current by our own clock."""
        if not math.isfinite(stamp):
            raise UntrustedPose("its stamp is not a time")
        offset, elapsed, silence = received - stamp, stamp - self._newest, received - self._received
        leap, self._leap, self._received = self._leap, math.nan, received
        set_back = elapsed < -MAX_LAG and (agrees or silence > RESTART_SILENCE)
        if math.isnan(elapsed) or set_back or self._runs_on_after_a_step(offset, elapsed, received):
            self._newest, self._offset, self._step_back = stamp, offset, (math.nan, math.nan)
            raise UntrustedPose("it has sent only one pose")  # which a hung driver may repeat for ever
        if elapsed <= 0:
            raise UntrustedPose("its stamps repeat or run backwards; restart its driver")
        if offset < self._offset - MAX_LAG and not abs(offset - leap) < MAX_LAG:
            self._leap = offset  # one wild stamp must not make all later ones look old
            raise UntrustedPose("its stamps leap ahead")
        self._newest, self._offset = stamp, min(self._offset + DRIFT * elapsed, offset)
        if offset - self._offset > MAX_LAG:
            raise UntrustedPose(f"its poses come over {MAX_LAG:g} s late; lower their rate, or mend the network")
        self._step_back = (math.nan, math.nan)
        return offset - self._offset

    def _runs_on_after_a_step(self, offset: float, elapsed: float, received: float) -> bool:
        """Whether the source's clock was set back, and has kept time since. A delay never sets a stamp back."""
        if abs(offset - self._step_back[0]) < MAX_LAG:
            return received - self._step_back[1] > RESTART_SILENCE
        if elapsed < 0:
            self._step_back = (offset, received)
        return False
