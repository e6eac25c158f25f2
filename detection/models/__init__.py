from detection.models.choices import CohortMethod
from detection.models.retrainings import LearningCurve, Retraining, Snapshot
from detection.models.runs import Chunk, Proposal, Run
from detection.models.versions import ModelVersion, Promotion

__all__ = [
    "Chunk",
    "CohortMethod",
    "LearningCurve",
    "ModelVersion",
    "Promotion",
    "Proposal",
    "Retraining",
    "Run",
    "Snapshot",
]
