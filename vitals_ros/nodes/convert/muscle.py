"""What passes to and from the muscle motion node."""

import numpy as np

import vitals_ros.msg as msg
from vitals_ros.nodes.convert.common import header_message, nan_if_none, sequence
from vitals_ros.vitals.muscle.reading import Muscle
from vitals_ros.vitals.reading import State


def muscle_message(pod_id: str, region: str, muscle: Muscle) -> msg.Muscle:
    return msg.Muscle(
        header=header_message(muscle.stamp_s, pod_id),
        pod_id=pod_id,
        track_id=int(muscle.track_id),
        region=region,
        state=int(muscle.state),
        displacement_mm=sequence(muscle.displacement_mm if muscle.state is State.OK else (), "f"),
        contractions=muscle.contractions,
        tremor_hz=nan_if_none(muscle.tremor.hz if muscle.tremor else None),
        tremor_mm=nan_if_none(muscle.tremor.rms_mm if muscle.tremor else None),
    )


def skeletons_of(message: msg.Skeletons) -> dict[int, np.ndarray]:
    return {person.track_id: np.column_stack([person.x, person.y, person.confidence]) for person in message.people}
