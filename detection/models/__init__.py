from detection.models.retrainings import Retraining, Snapshot
from detection.models.runs import Chunk, Proposal, Run
from detection.models.versions import ModelVersion, Promotion

__all__ = ["Chunk", "ModelVersion", "Promotion", "Proposal", "Retraining", "Run", "Snapshot"]
