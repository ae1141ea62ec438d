"""Tells prompt reports from late, repeated and reordered ones, by stamps from a clock that need not be ours."""

import math

from ambush.lab.tracking import UntrustedPose

MAX_LAG = 0.2  # s by which a report may be later than the promptest one
DRIFT = 1e-3  # s/s allowed between the source's clock and ours
RESTART_SILENCE = 1.0  # s without a report, after which stamps may begin anew


class SourceClock:
    """A constant offset between the clocks does no harm. It cannot be told from a constant delay."""

    def __init__(self) -> None:
        self._newest = self._received = math.nan
        self._offset = math.nan  # our time minus the source's, for the promptest report
        self._leap = math.nan  # the offset of the report before, if its stamp leapt ahead

    def lag(self, stamp: float, received: float, agrees: bool = False) -> float:
        """Seconds by which the report was late, or UntrustedPose. `agrees` says that it is current by our own clock."""
        if not math.isfinite(stamp):
            raise UntrustedPose("its stamp is not a time")
        offset, elapsed, silence = received - stamp, stamp - self._newest, received - self._received
        leap, self._leap, self._received = self._leap, math.nan, received
        set_back = elapsed < -MAX_LAG and (agrees or silence > RESTART_SILENCE)
        if math.isnan(elapsed) or set_back:
            self._newest, self._offset = stamp, offset
            raise UntrustedPose("it has sent only one pose")  # which a hung driver may repeat for ever
        if elapsed <= 0:
            raise UntrustedPose("its stamps repeat or run backwards; restart its driver")
        if offset < self._offset - MAX_LAG and not abs(offset - leap) < MAX_LAG:
            self._leap = offset  # one wild stamp must not make all later ones look old
            raise UntrustedPose("its stamps leap ahead")
        self._newest, self._offset = stamp, min(self._offset + DRIFT * elapsed, offset)
        if offset - self._offset > MAX_LAG:
            raise UntrustedPose(f"its poses come over {MAX_LAG:g} s late; lower their rate, or mend the network")
        return offset - self._offset
