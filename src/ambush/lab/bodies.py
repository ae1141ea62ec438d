"""Find the fleet's robots among the rigid bodies of a frame."""

import natnet

from ambush.lab.packets import Frame
from ambush.lab.tracking import UntrustedPose


def find_body(wanted: int | str, frame: Frame, names: dict[int, str] | None) -> natnet.RigidBody:
    """The tracked rigid body with this name or streaming id, or UntrustedPose."""
    known = names or {}
    matches = [body for body in frame.rigid_bodies if wanted in (body.id_num, known.get(body.id_num))]
    if not matches and names is None:
        raise UntrustedPose("Motive has not sent its rigid bodies' names yet")
    if not matches:
        seen = ", ".join(f"{known.get(body.id_num, '?')!r} (id {body.id_num})" for body in frame.rigid_bodies)
        raise UntrustedPose(f"expected rigid body {wanted!r}, but Motive streams {seen or 'none'}")
    if len(matches) > 1:
        raise UntrustedPose(f"{len(matches)} rigid bodies match {wanted!r}; give each its own name and streaming id")
    if not matches[0].tracking_valid:  # it stays in the frame, with a plausible pose
        raise UntrustedPose(f"Motive is not tracking rigid body {wanted!r}")
    return matches[0]
