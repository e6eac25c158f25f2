from detection.admin import retrainings, versions

__all__ = ["retrainings", "versions"]
